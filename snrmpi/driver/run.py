"""Drive a simulation to its end: results at each output, checkpoints, and stopping early."""

from __future__ import annotations

import time
from contextlib import ExitStack
from enum import Enum

from .. import jit
from ..errors import DONE, RESUMABLE, RunError
from ..parallel import Communicator
from ..parallel.stopping import StopRequests
from ..simulation.loop import Simulation
from ..storage.folder import RunFolder
from ..storage.format import CHECKPOINT, RESULTS
from .files import Recorder
from .log import Log
from .memory import check_memory
from .restart import Request, find_start
from .summary import age, closing_summary, opening_line


class Outcome(Enum):
    FINISHED = "finished"
    ALREADY_FINISHED = "already finished"
    STOPPED = "stopped early"

    @property
    def status(self) -> int:
        return RESUMABLE if self is Outcome.STOPPED else DONE


def run(
    request: Request, comm: Communicator, stop: StopRequests, log: Log, started: float
) -> Outcome:
    """Collective. `started` is the time.monotonic() from which the timings count."""
    check_memory(comm, request.config, runs_on_node=request.runs_on_node)
    comm.together(jit.require_compiler)
    folder = RunFolder(request.folder)
    with ExitStack() as cleanup:
        if warning := comm.on_root(lambda: folder.lock(until=cleanup)):
            log.warn(warning)
        folder.has_locks = comm.broadcast(folder.has_locks)
        if not folder.has_locks:
            log.warn(
                f"the file system of {folder.path} has no locks. A second job started there will "
                "not be refused: it will take the folder over, and this one will stop."
            )
        start = find_start(request, folder, comm, log)
        if start is None:
            log.say(f"The run is already finished; nothing to do. Results: {folder.path / RESULTS}")
            return Outcome.ALREADY_FINISHED
        comm.on_root(folder.sign)

        recorder = Recorder(start, folder, comm, started, log.warn)
        log.say(opening_line(start.config, comm))
        if start.config.transport.scheme == "grid" and comm.size > 1:
            log.warn(
                f"the grid scheme does not divide its work, so {comm.size - 1} of the {comm.size} "
                "ranks are as good as idle: they repeat it. Run it on one rank, or as a sweep"
            )
        log.say(f"Writing to {folder.path}; checkpoints by {recorder.writer.name}")
        recorder.stopwatch.totals |= {"start_up": time.monotonic() - started, "compiling": 0.0}
        cleanup.enter_context(jit.watched(log.waiting, recorder.stopwatch.totals))
        config, simulation = start.config, Simulation(start.config, comm, start.state)
        # Again, with the checkpoint loaded, and the compiler if the cache is cold.
        check_memory(comm, start.config, start.state, request.runs_on_node, log.warn)
        # Otherwise the loaded particles would stay in memory beside their successors.
        del start
        if request.overwrite:
            comm.on_root(folder.clear)

        cleanup.callback(log.end_progress)
        reason = _advance(simulation, recorder, comm, stop, log, config.checkpoint.every)
        log.end_progress()
        if reason:
            log.say(f"Stopping at {age(simulation.time)}: {reason}.")
        recorder.save_all(simulation)
        if reason:
            log.say(f"Checkpoint: {folder.path / CHECKPOINT}. Go on with --restart.")
            return Outcome.STOPPED
        if comm.is_root:
            timings = recorder.timings(simulation)
            log.say(closing_summary(config, simulation.results(), simulation.warnings, timings))
        log.say(f"Results: {folder.path / RESULTS}")
        return Outcome.FINISHED


def _show_new_warnings(simulation: Simulation, log: Log) -> None:
    for warning in simulation.warnings:
        if warning not in log.warnings:
            log.warn(warning)


def _save_before_failing(
    simulation: Simulation, recorder: Recorder, comm: Communicator, log: Log, error: RunError
) -> None:
    """Keep the outputs that were reached. There is no checkpoint, as the epoch is half done."""
    # Saving is collective, so a rank that has failed alone must not begin it.
    if comm.all_failed(patience=10):
        _show_new_warnings(simulation, log)
        simulation.warn("failure", "the run failed: " + " ".join(str(error).split()))
        try:
            recorder.save_results(simulation)
        except RunError as problem:
            log.warn(str(problem))


def _advance(
    simulation: Simulation,
    recorder: Recorder,
    comm: Communicator,
    stop: StopRequests,
    log: Log,
    checkpoint_every: float,
) -> str | None:
    """Run epochs to the end, or until there is a reason to stop, which is returned."""
    _show_new_warnings(simulation, log)
    longest_epoch = 0.0
    last_checkpoint = time.monotonic()
    # Deadlines do not count yet: a job that did no epoch would be requeued for ever.
    reason = stop.reason(comm)
    recorder.save_results(simulation)
    log.begin_progress(simulation.progress)
    while not (simulation.finished or reason):
        began = jit.clock()
        try:
            reached_output = simulation.advance()
        except RunError as error:
            _save_before_failing(simulation, recorder, comm, log, error)
            raise
        longest_epoch = max(longest_epoch, jit.clock() - began)
        recorder.update_results(simulation, reached_output)
        _show_new_warnings(simulation, log)
        log.progress(simulation.progress, f"age {age(simulation.time)}")
        if simulation.finished:
            break
        # Epochs and checkpoints grow with the population, hence the factor.
        reason = stop.reason(comm, time_needed=2 * (longest_epoch + recorder.cost_of_stopping()))
        if not reason and comm.max(time.monotonic() - last_checkpoint >= checkpoint_every):
            recorder.save_all(simulation)
            last_checkpoint = time.monotonic()
            log.say(f"Checkpoint at {age(simulation.time)}")
    return None if simulation.finished else reason
