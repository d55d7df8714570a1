"""A Team over MPI. Importing this module loads the MPI library."""

from __future__ import annotations

import errno
import os
import time
from collections.abc import Sequence

import numpy as np
from mpi4py import MPI
from mpi4py.util import pkl5

from .team import T, Team

# Before MPI 4 a count is a C int, so longer messages go in pieces.
MAX_MESSAGE_BYTES = 2**30


def library_name() -> str:
    words = MPI.Get_library_version().strip("\0").splitlines()[0].split(",")[0].split()
    return " ".join(word for word in words if word != "Version:")


def lacks_pmix() -> bool:
    """Is this an MPICH built without PMIx, the protocol of Open MPI's launcher?"""
    build = MPI.Get_library_version().lower()
    return build.startswith("mpich version") and "pmix" not in build


class MpiTeam(Team):
    def __init__(self) -> None:
        if not MPI.Is_initialized():
            MPI.Init_thread(MPI.THREAD_FUNNELED)
        self.comm = MPI.COMM_WORLD
        self.rank = self.comm.Get_rank()
        self.size = self.comm.Get_size()
        self.library = library_name()
        # A rank that fails must not meet whatever collective call the others are in.
        self._failures = self.comm.Dup()

    def sum(self, values: np.ndarray) -> np.ndarray:
        total = np.array(values, order="C")
        flat = total.reshape(-1)
        piece = MAX_MESSAGE_BYTES // flat.itemsize
        for start in range(0, flat.size, piece):
            self.comm.Allreduce(MPI.IN_PLACE, flat[start : start + piece], op=MPI.SUM)
        return total

    def max(self, value: float) -> float:
        largest = np.array([value], dtype=float)
        self.comm.Allreduce(MPI.IN_PLACE, largest, op=MPI.MAX)
        return float(largest[0])

    def broadcast(self, value: T) -> T:
        # Unlike the plain bcast, this one takes objects of over 2 GiB.
        return pkl5.Intracomm(self.comm).bcast(value)

    def gather_all(self, value: T) -> list[T]:
        return self.comm.allgather(value)

    def barrier(self) -> None:
        self.comm.Barrier()

    def deal(self, records: np.ndarray, counts: np.ndarray) -> np.ndarray:
        sent = counts.astype(np.int64) * records.itemsize
        due = np.empty_like(sent)
        self.comm.Alltoall(sent, due)
        received = np.empty(due.sum() // records.itemsize, records.dtype)
        self.comm.Alltoallv(
            [records.view("u1"), sent.tolist(), MPI.BYTE],
            [received.view("u1"), due.tolist(), MPI.BYTE],
        )
        return received

    def write_blocks(self, name: str, blocks: Sequence[tuple[int, np.ndarray]]) -> None:
        """Collective MPI-IO. Raises OSError on a rank whose share was not all written."""
        rounds = int(self.max(len(blocks)))
        padding = [(0, np.empty(0, "u1"))] * (rounds - len(blocks))
        problems = []
        try:
            file = MPI.File.Open(self.comm, name, MPI.MODE_WRONLY)
            # A rank goes on after an error, since the others wait for it in each call.
            for offset, block in [*blocks, *padding]:
                status = MPI.Status()
                try:
                    file.Write_at_all(offset, [block.view("u1"), MPI.BYTE], status)
                except MPI.Exception as error:
                    problems.append(str(error))
                if block.nbytes and status.Get_count(MPI.BYTE) != block.nbytes:
                    problems.append("MPI-IO wrote less than it was given")
            file.Close()
        except MPI.Exception as error:
            problems.append(str(error))
        if problems:
            raise OSError(errno.EIO, " ".join(problems[0].split()))

    def all_failed(self, patience: float) -> bool:
        everyone = self._failures.Ibarrier()
        deadline = time.monotonic() + patience
        while not everyone.Test():
            if time.monotonic() > deadline:
                return False
            time.sleep(0.002)
        return True

    def abort(self, status: int) -> None:
        # Give the launcher a moment to pass on what this rank has printed.
        time.sleep(0.2)
        self.comm.Abort(status)
        os._exit(status)
