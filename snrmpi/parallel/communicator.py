"""The ranks that work on one run, and what they do together."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from ..errors import InputError, RunError

if TYPE_CHECKING:
    import numpy as np

T = TypeVar("T")
NO_LIBRARY = "no MPI"


class Communicator:
    """One rank alone, which never touches MPI. MpiCommunicator overrides the primitives.

    Every method is collective: all ranks call it, in the same order.
    """

    rank = 0
    size = 1
    mpi: Any = None  # the mpi4py communicator, for libraries that take one

    def __init__(self, library: str = NO_LIBRARY) -> None:
        self.library = library

    @property
    def is_root(self) -> bool:
        return self.rank == 0

    def sum(self, values: np.ndarray) -> np.ndarray:
        """The element-wise sum over ranks, as a new array. Exact for integers."""
        return values.copy()

    def max(self, value: float) -> float:
        return value

    def broadcast(self, value: T) -> T:
        """Rank 0's value."""
        return value

    def gather_all(self, value: T) -> list[T]:
        """Every rank's value, in the order of the ranks."""
        return [value]

    def barrier(self) -> None:
        return

    def deal(self, records: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """Hand counts[r] consecutive records to rank r; return those handed to this rank."""
        return records

    def write_blocks(self, name: str, blocks: Sequence[tuple[int, np.ndarray]]) -> None:
        """Write each rank's (byte offset, contiguous array) pairs into a file that exists."""
        # Write-only: given leave to read, an NFS client reads a page that it writes in part, and
        # may then send all of it back, over what another node has written there since.
        with open(os.open(name, os.O_WRONLY), "wb") as file:
            for offset, block in blocks:
                file.seek(offset)
                file.write(block.view("u1").data)

    def all_failed(self, patience: float) -> bool:
        """Called by a rank that has failed: do all others call it too, within so many seconds?"""
        return True

    def abort(self, status: int) -> None:
        """End every rank, wherever it is. Not collective."""
        raise SystemExit(status)

    def require_same(self, digest: bytes, what: str) -> None:
        """Raise on every rank unless all hold the same digest of `what`."""
        import numpy as np

        # One sum does it: the mean of hashes that differ is, in practice, none of them.
        words = np.frombuffer(hashlib.sha256(digest).digest(), "<u4").astype(np.int64)
        if (self.sum(words) != self.size * words).any():
            digests = self.gather_all(digest)
            odd = [rank for rank, theirs in enumerate(digests) if theirs != digests[0]]
            raise RunError(
                f"{what} differs between rank 0 and rank {odd[0]} ({len(odd)} of {self.size} "
                "ranks differ). Run on nodes with one kind of CPU and one set of libraries."
            )

    def together(self, task: Callable[[], T]) -> T:
        """Run `task` on every rank. An InputError or RunError on any is raised on all."""
        result: Any = None
        problem = None
        try:
            result = task()
        except (InputError, RunError) as error:
            problem = error
        if self.max(float(problem is not None)):
            raise next(error for error in self.gather_all(problem) if error is not None)
        return result

    def on_root(self, task: Callable[[], T]) -> T:
        """Run `task` on rank 0 alone; every rank gets its result or its error."""
        result: Any = self.together(task if self.is_root else lambda: None)
        return self.broadcast(result)


def solo() -> Communicator:
    """This process alone."""
    return Communicator()
