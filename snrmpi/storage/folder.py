"""A run's folder, and one job's claim on it. Only rank 0 acts on it."""

from __future__ import annotations

import errno
import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..errors import InputError, RunError
from ..parallel import Communicator
from .atomic import remove_partials, writing
from .format import CHECKPOINT, DAMAGED_CHECKPOINT, PREVIOUS_CHECKPOINT, RESULTS
from .heartbeat import LOST_AFTER, beating, silence_of_other_host

# In the order of deleting: a kill half way must not leave an older checkpoint as the newest.
RUN_FILES = (DAMAGED_CHECKPOINT, PREVIOUS_CHECKPOINT, CHECKPOINT, RESULTS)
# The ranks of a job that was killed can outlive its launcher by a moment.
_LOCK_PATIENCE = 3.0


@contextmanager
def locked(path: Path, patience: float) -> Iterator[bool]:
    """Hold a lock on `path`; gives False if the file system has no locks.

    Raises TimeoutError if another process holds it for over `patience` seconds.
    """
    deadline = time.monotonic() + patience
    with path.open("ab") as file:
        while True:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                has_locks = True
                break
            except OSError as error:
                if error.errno not in (errno.EAGAIN, errno.EACCES):
                    has_locks = False
                    break
            if time.monotonic() > deadline:
                raise TimeoutError(errno.ETIMEDOUT, "another job holds its lock")
            time.sleep(0.05)
        yield has_locks


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot make the folder {path}: {error.strerror}. Choose another with --output."
        ) from None


class RunFolder:
    """A lock keeps a second job out. Where locks are missing, or hold only within a node, or
    the holder was wrongly taken for lost, the job that came later signs the folder, and the
    earlier one finds that before it writes."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.has_locks = True
        self._owner_file = path / ".owner"
        self._signature = f"process {os.getpid()} on {os.uname().nodename}, started {time.ctime()}"

    def _owner(self) -> str | None:
        try:
            return self._owner_file.read_text(errors="replace")
        except OSError:
            return None

    def lock(self, until: ExitStack) -> str:
        """Make the folder and keep other jobs out. Changes nothing of a run that is in it.

        Returns a warning if the folder was taken from a job whose host was lost.
        """
        make_folder(self.path)
        lock, pulse, warning = self.path / ".lock", self.path / ".alive", ""
        try:
            try:
                self.has_locks = until.enter_context(locked(lock, _LOCK_PATIENCE))
            except TimeoutError:
                silence = silence_of_other_host(pulse, clock=lock)
                if silence is None or silence < LOST_AFTER:
                    raise
                warning = (
                    f"taking {self.path} over from a job ({self._owner() or 'just started'}) that "
                    f"has given no sign of life for {silence:.0f} s; its host seems lost."
                )
                lock.unlink(missing_ok=True)
                self.has_locks = until.enter_context(locked(lock, _LOCK_PATIENCE))
        except TimeoutError:
            raise InputError(
                f"{self.path} is in use by another job ({self._owner() or 'just started'}). "
                "Wait for it to end, or choose another folder with --output. If its host was "
                f"lost, try again in {LOST_AFTER:.0f} s."
            ) from None
        except OSError as error:
            raise InputError(
                f"cannot write to {self.path}: {error.strerror}. Choose another with --output."
            ) from None
        until.callback(self._unsign)
        until.enter_context(beating(pulse))
        return warning

    def _unsign(self) -> None:
        if self._owner() == self._signature:
            with suppress(OSError):
                self._owner_file.unlink()

    def run_files(self) -> list[Path]:
        return [self.path / name for name in RUN_FILES if os.path.lexists(self.path / name)]

    def sign(self) -> None:
        """Become the job that may write here."""
        with writing(self.path):
            self._owner_file.write_text(self._signature)
            for name in RUN_FILES:
                remove_partials(self.path / name)

    def is_seen_by_all(self, comm: Communicator) -> bool:
        """Collective, after signing. False for a folder on the first node's own disk."""
        signature = comm.broadcast(self._signature)
        return not comm.max(self._owner() != signature)

    def require_signed(self) -> None:
        owner = self._owner()
        if owner != self._signature:
            raise RunError(
                f"{self.path} was removed, or taken over by another job"
                f"{f' ({owner})' if owner else ''}. This job stops and writes nothing more."
            )

    def clear(self) -> None:
        """Delete the run's own files, and nothing else."""
        with writing(self.path):
            for path in self.run_files():
                path.unlink()
