"""Tell a job that is alive from one whose host was lost.

A network file system keeps a lost host's lock for minutes, for a day, or until the host is back.
So the holder of a lock also touches a file now and then.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

BEAT = 10.0  # seconds
LOST_AFTER = 60.0


def _this_host() -> bytes:
    boot = b""
    with suppress(OSError):
        boot = Path("/proc/sys/kernel/random/boot_id").read_bytes()
    return os.fsencode(os.uname().nodename) + b" " + boot


def _beat(descriptor: int, over: threading.Event) -> None:
    while not over.wait(BEAT):
        with suppress(OSError):
            os.utime(descriptor)


def _remove(path: Path, ours: os.stat_result) -> None:
    with suppress(OSError):
        if os.path.samestat(ours, path.stat()):
            path.unlink()


@contextmanager
def beating(path: Path) -> Iterator[None]:
    """A job that cannot write the file is merely never taken for lost."""
    with ExitStack() as cleanup:
        with suppress(OSError):
            path.unlink(missing_ok=True)
            file = cleanup.enter_context(path.open("xb", buffering=0))
            cleanup.callback(_remove, path, os.fstat(file.fileno()))
            file.write(_this_host())
            os.fsync(file.fileno())
            over = threading.Event()
            # A thread, since an epoch or a compilation can take any time.
            thread = threading.Thread(target=_beat, args=(file.fileno(), over), daemon=True)
            thread.start()
            cleanup.callback(thread.join)
            cleanup.callback(over.set)
        yield


def silence_of_other_host(path: Path, clock: Path) -> float | None:
    """Seconds since the last beat. None if there is none, or if this very kernel holds the lock.

    The hosts' clocks may differ, so the time is read off `clock`, a file that this touches.
    """
    try:
        os.utime(clock)
        # Opening makes an NFS client ask the server, where stat would answer from its cache.
        with path.open("rb") as file, clock.open("rb") as now:
            if file.read() in (b"", _this_host()):
                return None
            return os.fstat(now.fileno()).st_mtime - os.fstat(file.fileno()).st_mtime
    except OSError:
        return None
