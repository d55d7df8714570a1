"""A Communicator over MPI. Importing this module loads the MPI library."""

from __future__ import annotations

import errno
import os
import time
from collections.abc import Sequence

import numpy as np
from mpi4py import MPI
from mpi4py.util import pkl5

from .communicator import Communicator, T

# Before MPI 4 a count is a C int, so longer messages go in pieces.
MAX_MESSAGE_BYTES = 2**30
_LONGEST_NAP = 0.02


def library_name() -> str:
    words = MPI.Get_library_version().strip("\0").splitlines()[0].split(",")[0].split()
    return " ".join(word for word in words if word != "Version:")


def lacks_pmix() -> bool:
    """Is this an MPICH built without PMIx, the protocol of Open MPI's launcher?"""
    build = MPI.Get_library_version().lower()
    return build.startswith("mpich version") and "pmix" not in build


def _shares_cores(comm: MPI.Intracomm) -> bool:
    """Collective. Has any node more ranks than cores for them?"""
    mine = (
        os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(os.cpu_count() or 1)
    )
    node = comm.Split_type(MPI.COMM_TYPE_SHARED)
    cores = node.allgather(mine)
    node.Free()
    return comm.allreduce(len(cores) > len(set().union(*cores)), op=MPI.LOR)


class MpiCommunicator(Communicator):
    def __init__(self) -> None:
        super().__init__(library_name())
        if not MPI.Is_initialized():
            MPI.Init_thread(MPI.THREAD_FUNNELED)
        self.mpi = MPI.COMM_WORLD
        self.rank = self.mpi.Get_rank()
        self.size = self.mpi.Get_size()
        # A rank that fails must not meet whatever collective call the others are in.
        self._failures = self.mpi.Dup()
        self._crowded = _shares_cores(self.mpi)

    def _wait(self, request: MPI.Request) -> None:
        """MPI spins as it waits, which on shared cores starves the rank that all wait for."""
        if not self._crowded:
            request.Wait()
            return
        began = time.monotonic()
        while not request.Test():
            time.sleep(min((time.monotonic() - began) / 8, _LONGEST_NAP))

    def _meet(self) -> None:
        """Goes before a call that can only wait by spinning."""
        if self._crowded:
            self.barrier()

    def sum(self, values: np.ndarray) -> np.ndarray:
        total = np.array(values, order="C")
        flat = total.reshape(-1)
        piece = MAX_MESSAGE_BYTES // flat.itemsize
        for start in range(0, flat.size, piece):
            self._wait(self.mpi.Iallreduce(MPI.IN_PLACE, flat[start : start + piece], op=MPI.SUM))
        return total

    def max(self, value: float) -> float:
        largest = np.array([value], dtype=float)
        self._wait(self.mpi.Iallreduce(MPI.IN_PLACE, largest, op=MPI.MAX))
        return float(largest[0])

    def broadcast(self, value: T) -> T:
        self._meet()
        # Unlike the plain bcast, this one takes objects of over 2 GiB.
        return pkl5.Intracomm(self.mpi).bcast(value)

    def gather_all(self, value: T) -> list[T]:
        self._meet()
        return self.mpi.allgather(value)

    def barrier(self) -> None:
        self._wait(self.mpi.Ibarrier())

    def deal(self, records: np.ndarray, counts: np.ndarray) -> np.ndarray:
        sent = counts.astype(np.int64) * records.itemsize
        due = np.empty_like(sent)
        self.mpi.Alltoall(sent, due)
        received = np.empty(due.sum() // records.itemsize, records.dtype)
        self.mpi.Alltoallv(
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
            file = MPI.File.Open(self.mpi, name, MPI.MODE_WRONLY)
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
        self.mpi.Abort(status)
        os._exit(status)
