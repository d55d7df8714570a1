"""Independent tasks, one rank each, on schwimmbad's pool."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from .communicator import Communicator

Task = TypeVar("Task")
Result = TypeVar("Result")


class _PatientComm:
    """A communicator that sleeps while it waits. The pool would spin, and miss signals."""

    def __init__(self, comm: Any, while_idle: Callable[[], object]) -> None:
        self._comm = comm
        self._while_idle = while_idle

    def __getattr__(self, name: str) -> Any:
        return getattr(self._comm, name)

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
        return self._comm.recv(source=source, tag=tag, status=status)


# The pool sends its function along with each task, and a closure cannot be pickled.
_work: list[Callable[[Any], Any]] = []


def _do(task: Any) -> Any:
    return _work[-1](task)


def map_tasks(
    comm: Communicator,
    work: Callable[[Task], Result],
    tasks: Sequence[Task],
    on_result: Callable[[Result], None],
    while_idle: Callable[[], object],
) -> None:
    """Collective. Call `work` on each of rank 0's tasks, and `on_result` on rank 0 as each ends.

    With more than one rank, rank 0 only hands the tasks out. `work` must not raise: the pool
    would end the whole job, with status 0.
    """
    if comm.size == 1:
        for task in tasks:
            on_result(work(task))
        return

    from schwimmbad import MPIPool

    _work[:] = [work]
    try:
        pool = MPIPool(_PatientComm(comm.mpi, while_idle))
    except SystemExit:
        # A worker serves within the constructor, and leaves it this way when the pool closes.
        return
    # The pool takes tasks from the end of the list.
    pool.map(_do, tasks[::-1], callback=on_result)
    pool.close()
    # It closes again at exit, when nobody is listening.
    pool.workers.clear()
