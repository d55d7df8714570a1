"""Where the models run: in this process, on this machine's cores, or on the ranks of an MPI job."""

from __future__ import annotations

import os
import queue
import signal
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

from snrmpi.parallel import Communicator
from snrmpi.parallel.pool import hand_out, serve

from .forward import Outcome, Task, compute

_MOST_PROCESSES = 32  # more would seldom have a model to run


class Workers(NamedTuple):
    """`run(tasks, on_outcome, is_closing)` calls `is_closing` often while it waits.

    Once that is true, it drops the tasks that are left.
    """

    size: int
    run: Callable[[Sequence[Task], Callable[[Outcome], None], Callable[[], bool]], None]


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_PROCESSES)


def serve_models(comm: Communicator) -> None:
    """For every rank but 0, for as long as that is within `workers`."""
    with threadpool_limits(1):
        serve(comm, compute, lambda: None)
        while comm.broadcast(True):
            serve(comm, compute, lambda: None)


@contextmanager
def workers(comm: Communicator, processes: int) -> Iterator[Workers]:
    """For rank 0. `processes` counts only if it is alone."""
    with threadpool_limits(1):
        if comm.size == 1 and processes > 1:
            from schwimmbad import MultiPool

            with MultiPool(processes, _prepare_process) as pool:
                yield Workers(processes, partial(_on_processes, pool))
            return
        try:
            yield Workers(max(comm.size - 1, 1), partial(_on_ranks, comm))
        finally:
            _on_ranks(comm, [], lambda outcome: None, lambda: False, more=False)


def _on_ranks(
    comm: Communicator,
    tasks: Sequence[Task],
    on_outcome: Callable[[Outcome], None],
    is_closing: Callable[[], bool],
    more: bool = True,
) -> None:
    errors: list[Exception] = []

    def take(outcome: Outcome) -> None:
        # The ranks must be heard out, or they would wait for ever.
        try:
            on_outcome(outcome)
        except Exception as error:
            errors.append(error)

    hand_out(comm, compute, tasks, take, is_closing, lambda: is_closing() or bool(errors))
    comm.broadcast(more)
    if errors:
        raise errors[0]


def _prepare_process() -> None:
    # A signal to the command's group must spare the workers: the pool hangs if an idle one dies.
    os.setpgrp()
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threadpool_limits(1)


def _on_processes(
    pool: Any,
    tasks: Sequence[Task],
    on_outcome: Callable[[Outcome], None],
    is_closing: Callable[[], bool],
) -> None:
    from multiprocess import active_children

    def living() -> set[int]:
        return {child.pid for child in active_children()}

    waiting, running = deque(tasks), set[int]()
    finished: queue.SimpleQueue[Outcome] = queue.SimpleQueue()
    known = living()
    while (waiting or running) and not is_closing():
        while waiting and len(running) < pool.size:
            running.add(waiting[0].number)
            pool.apply_async(compute, (waiting.popleft(),), callback=finished.put)
        with suppress(queue.Empty):
            outcome = finished.get(timeout=0.2)
            running.remove(outcome.number)
            on_outcome(outcome)
        # The pool replaces a process that dies, but never reports its task.
        alive = living()
        known |= alive
        if not waiting and len(running) <= len(known - alive):
            while running:
                on_outcome(Outcome(running.pop(), None, "its process died, perhaps out of memory"))
