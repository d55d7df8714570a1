"""The files that hold machine code. Of the processes that miss one, one compiles and the rest wait.

A folder that is read-only or full gives way to the temporary folder, and that to no cache at all.
"""

from __future__ import annotations

import fcntl
import hashlib
import os
import pickle
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

from .machine_code import MachineCode
from .waiting import announced

_CHECKSUM_BYTES = 32
# More than the largest kernel takes.
_ROOM = 2**19


def _folders() -> Iterator[Path]:
    chosen = os.environ.get("SNRMPI_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    yield Path(chosen or Path(home, "snrmpi"))
    yield from _temporary_folder()


def _temporary_folder() -> list[Path]:
    import tempfile

    with suppress(OSError):
        folder = Path(tempfile.gettempdir(), f"snrmpi-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        # Cached code is executed, so in a folder that all users share it must be ours.
        if folder.lstat().st_uid == os.getuid():
            return [folder]
    return []


def _find(file: str) -> MachineCode | None:
    for folder in _folders():
        with suppress(OSError):
            data = (folder / file).read_bytes()
            checksum, contents = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
            if checksum == hashlib.sha256(contents).digest():
                return MachineCode(*pickle.loads(contents))
    return None


def _write(path: Path, data: bytes, keep: bool = True) -> None:
    """Whole or not at all. A network file system may report a full disk only on syncing."""
    partial = path.with_name(f"{path.name}.{os.urandom(8).hex()}.partial")
    try:
        with open(partial, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if keep:
            partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


def cache_folder() -> Path | None:
    """The first of the folders that can be written to, for other things that are slow to make."""
    for folder in _folders():
        with suppress(OSError):
            _require_room(folder)
            return folder
    return None


def _require_room(folder: Path) -> None:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    _write(folder / "probe", os.urandom(_ROOM), keep=False)


def _store(file: str, code: MachineCode) -> None:
    contents = pickle.dumps(tuple(code))
    for folder in _folders():
        with suppress(OSError):
            return _write(folder / file, hashlib.sha256(contents).digest() + contents)


def _lock(path: Path, held: ExitStack, name: str) -> None:
    """Where the file system has no locks, one in the temporary folder serves this node."""
    for folder in (path.parent, *_temporary_folder()):
        lock = folder / f"{path.name}.lock"
        descriptor = held.enter_context(open(lock, "ab"))  # noqa: SIM115
        with suppress(OSError):
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                with announced(f"Waiting while another process compiles {name}"):
                    fcntl.flock(descriptor, fcntl.LOCK_EX)
            held.callback(_remove_if_done, lock, path)
            return


def _remove_if_done(lock: Path, path: Path) -> None:
    with suppress(OSError):
        if path.exists():
            lock.unlink()


def obtain(name: str, key: str, build: Callable[[], MachineCode]) -> MachineCode:
    """The code from the cache, or else from `build`."""
    file = f"{name}-{key}"
    if code := _find(file):
        return code
    if "numba" not in sys.modules:
        # Give way to a process that has paid for the compiler already, in time and in memory.
        time.sleep(0.1)
    problems: list[str] = []
    with ExitStack() as held:
        for folder in _folders():
            try:
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                _lock(folder / file, held, name)
                if code := _find(file):
                    return code
                # Other nodes should not queue for a folder that will have nothing for them.
                _require_room(folder)
                if problems:
                    problems.append(f"using {folder}")
                break
            except OSError as error:
                held.close()
                problems.append(f"cannot write to {folder}: {error.strerror}")
        with announced(f"Compiling {name}" + (f" ({'; '.join(problems)})" if problems else "")):
            code = build()
        if code.is_portable:
            _store(file, code)
        return code
