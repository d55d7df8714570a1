"""How much memory a process holds, and how much it and its node may hold."""

from __future__ import annotations

import math
import os
import resource
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple


class Usage(NamedTuple):
    """One process, in bytes. What the system does not tell counts as 0."""

    node: str
    private: int
    # Under the tighter of `ulimit -v` and `ulimit -d`: the limit, and what already counts to it.
    limit: float
    mapped: int


def _cgroup_limit_files() -> list[Path]:
    """Where a batch system or a container caps the memory of this process and its parents."""
    files = []
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controller, group = line.split(":", 2)
            name = {"": "memory.max", "memory": "memory.limit_in_bytes"}.get(controller)
            below = Path(group.lstrip("/"))
            if name:
                files += [
                    Path("/sys/fs/cgroup", controller, g, name) for g in (below, *below.parents)
                ]
    return files


def node_memory() -> int:
    """Bytes that the ranks on this node may use between them."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for file in _cgroup_limit_files():
        with suppress(OSError, ValueError):
            limits.append(int(file.read_text()))
    return min(limits)


def usage() -> Usage:
    sizes: dict[bytes, int] = {}
    with suppress(OSError):
        lines = map(bytes.split, Path("/proc/self/status").read_bytes().splitlines())
        sizes = {words[0]: 1024 * int(words[1]) for words in lines if words[2:] == [b"kB"]}
    tightest = math.inf, 0
    for kind, name in ((resource.RLIMIT_AS, b"VmSize:"), (resource.RLIMIT_DATA, b"VmData:")):
        limit, used = resource.getrlimit(kind)[0], sizes.get(name, 0)
        if limit != resource.RLIM_INFINITY and limit - used < tightest[0] - tightest[1]:
            tightest = limit, used
    return Usage(os.uname().nodename, sizes.get(b"RssAnon:", 0), *tightest)
