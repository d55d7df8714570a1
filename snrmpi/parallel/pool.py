"""Independent tasks, one rank each, on schwimmbad's pool."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from .communicator import Communicator

Task = TypeVar("Task")
Result = TypeVar("Result")


class _Closing(Exception):
    """Leaves the pool's loop, which by itself would hand out every task."""


class _PatientComm:
    """A communicator that sleeps while it waits. The pool would spin, and miss signals."""

    def __init__(
        self,
        comm: Any,
        while_idle: Callable[[], object],
        is_closing: Callable[[], bool] = lambda: False,
    ) -> None:
        self._comm, self._while_idle, self._is_closing = comm, while_idle, is_closing
        self.busy: set[int] = set()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._comm, name)

    def send(self, task: Any, dest: int, tag: int) -> None:
        # None tells a worker to leave.
        if task is not None:
            if self._is_closing():
                raise _Closing
            self.busy.add(dest)
        self._comm.send(task, dest, tag)

    def Iprobe(self, source: int, tag: int) -> bool:
        if self._comm.Iprobe(source, tag):
            return True
        self._while_idle()
        time.sleep(0.01)
        return False

    def Probe(self, source: int, tag: int) -> None:
        while not self.Iprobe(source, tag):
            pass

    def recv(self, source: int, tag: int, status: Any) -> Any:
        self.Probe(source, tag)
        message = self._comm.recv(source=source, tag=tag, status=status)
        self.busy.discard(status.source)
        return message


# The pool sends its function along with each task, and a closure cannot be pickled.
_work: list[Callable[[Any], Any]] = []


def _do(task: Any) -> Any:
    return _work[-1](task)


def workers_on_node(comm: Communicator) -> int:
    """Collective. How many ranks on this one's node take tasks."""
    node = os.uname().nodename
    return max(comm.gather_all(node)[1:].count(node), 1)


def serve(
    comm: Communicator, work: Callable[[Task], Result], while_idle: Callable[[], object]
) -> None:
    """For every rank but 0: work on the tasks that it hands out.

    `work` must not raise: the pool would end the whole job, with status 0.
    """
    from schwimmbad import MPIPool

    _work[:] = [work]
    # A worker serves within the constructor, and leaves it this way when the pool closes.
    with suppress(SystemExit):
        MPIPool(_PatientComm(comm.mpi, while_idle))


def hand_out(
    comm: Communicator,
    work: Callable[[Task], Result],
    tasks: Sequence[Task],
    on_result: Callable[[Result], None],
    while_idle: Callable[[], object],
    is_closing: Callable[[], bool],
) -> None:
    """For rank 0, which calls `work` only if it is alone. Calls `on_result` as each task ends.

    Once `is_closing`, it waits for the tasks under way and drops the rest.
    """
    if comm.size == 1:
        for task in tasks:
            if not is_closing():
                on_result(work(task))
                while_idle()
        return

    from mpi4py import MPI
    from schwimmbad import MPIPool

    patient = _PatientComm(comm.mpi, while_idle, is_closing)
    pool = MPIPool(patient)
    with suppress(_Closing):
        # The pool takes tasks from the end of the list.
        pool.map(_do, tasks[::-1], callback=on_result)
    while patient.busy:
        on_result(patient.recv(MPI.ANY_SOURCE, MPI.ANY_TAG, MPI.Status()))
    pool.close()
    # It closes again at exit, when nobody is listening.
    pool.workers.clear()
