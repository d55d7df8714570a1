"""Refuse a run that the nodes plainly cannot hold."""

from __future__ import annotations

import os
import platform
import resource
from collections import Counter
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from .communicator import Communicator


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


def require_memory(comm: Communicator, bytes_per_rank: int) -> None:
    """Collective. Raise InputError if some rank cannot have so much."""
    node = platform.node()
    share = node_memory() // Counter(comm.gather_all(node))[node]
    process_limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if process_limit != resource.RLIM_INFINITY:
        share = min(share, process_limit)
    least = -comm.max(-share)
    if bytes_per_rank > least:
        raise InputError(
            f"particles.count: the run needs at least {bytes_per_rank / 2**30:.3g} GiB of memory "
            f"a rank, and there is {least / 2**30:.3g} GiB: lower the count, or use more nodes"
        )
