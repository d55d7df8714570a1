"""Keep a run's results and checkpoint up to date, and count what that costs."""

from __future__ import annotations

import bisect
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError, RunError
from ..parallel import Communicator
from ..state import Dataset
from ..stopwatch import Stopwatch
from ..storage.checkpoint import save_checkpoint
from ..storage.checkpoint_writers import choose_writer
from ..storage.folder import RunFolder
from ..storage.format import RESULTS
from ..storage.results import update_scalars, write_results
from .footprint import GROWTH_BY_SPLITTING, footprint

if TYPE_CHECKING:
    from ..simulation.loop import Simulation
    from .restart import Start

_SHARE_FOR_RESULTS = 0.1  # of a job's time
_SECONDS_BETWEEN_RESULTS = 5.0  # at least, or they would be a large part of a short run
# Until a write has been timed, assume a modest disk.
_BYTES_PER_SECOND_AND_WRITER = 200e6
_USEFUL_WRITERS = 8


class _WriteTime:
    """Foretells how long a file will take to write, from the last time that it was."""

    def __init__(self, seconds: float = 0.0) -> None:
        self.seconds, self.size = seconds, 0

    def at(self, size: int) -> float:
        # The time of a small write is all overhead, and says nothing of the disk's speed.
        rate = self.size / self.seconds if self.size > 1e7 else _BYTES_PER_SECOND_AND_WRITER
        return self.seconds + max(size - self.size, 0) / rate


def contents(
    simulation: Simulation, input_text: str, timings: dict[str, float], comm: Communicator
) -> tuple[dict[str, object], dict[str, Dataset]]:
    """The attributes and datasets of the results. On rank 0 only."""
    datasets = dict(simulation.results())
    for name, seconds in timings.items():
        description = f"Wall-clock time of the latest job, on rank 0: {name}"
        datasets[f"timings/{name}"] = Dataset(np.array(seconds), "s", description)
    attributes = {"input": input_text, "ranks": comm.size, "mpi": comm.library}
    return attributes | {"warnings": "\n".join(simulation.warnings)}, datasets


class Recorder:
    """Making one is collective, and so are the methods that save."""

    def __init__(
        self,
        start: Start,
        folder: RunFolder,
        comm: Communicator,
        started: float,
        warn: Callable[[str], None],
    ) -> None:
        config = start.config
        self.stopwatch = Stopwatch()
        self.writer = choose_writer(comm, folder, config.checkpoint.writer)
        self._folder, self._comm, self._started, self._warn = folder, comm, started, warn
        self._input = ""
        if comm.is_root:
            from ..config import dump_config

            self._input = dump_config(config)
        self._outputs, self._outputs_stored = config.time.outputs, start.outputs_stored
        self._checkpoint_at_end = config.checkpoint.at_end
        self._sizes = comm.on_root(lambda: footprint(config))
        self._record_bytes = 0
        self._results_due, self._results_saved = False, started
        self._results_time = _WriteTime()
        writers = 1 if self.writer.is_rank_0_alone else min(comm.size, _USEFUL_WRITERS)
        self._checkpoint_time = _WriteTime(
            GROWTH_BY_SPLITTING * self._sizes.particles / (_BYTES_PER_SECOND_AND_WRITER * writers)
        )

    def timings(self, simulation: Simulation) -> dict[str, float]:
        total = time.monotonic() - self._started
        own = self.stopwatch.totals
        files = {name: own.get(name, 0.0) for name in ("results", "checkpoint")}
        return {**own, **files, **simulation.timings, "total": total}

    def cost_of_stopping(self) -> float:
        """Seconds that save_all is likely to take."""
        size = self._record_bytes
        return self._results_time.at(size) + self._checkpoint_time.at(size)

    def _count_records(self, simulation: Simulation) -> None:
        reached = bisect.bisect_right(self._outputs, simulation.time)
        self._record_bytes = reached * self._sizes.output

    def save_results(self, simulation: Simulation) -> None:
        self._count_records(simulation)
        began = time.monotonic()
        with self.stopwatch("results"):
            if self._comm.on_root(lambda: self._write_results(simulation)):
                self._results_time.size = self._record_bytes
                self._results_time.seconds = time.monotonic() - began
        self._results_due, self._results_saved = False, time.monotonic()

    def update_results(self, simulation: Simulation, reached_output: bool) -> None:
        """Write new outputs, as soon as this write and the last of all fit into the budget."""
        self._count_records(simulation)
        self._results_due |= reached_output
        if not self._results_due or simulation.finished:
            return
        seconds = self.stopwatch.totals.get("results", 0.0)
        seconds += sum(map(self._results_time.at, (self._record_bytes, self._sizes.records)))
        now = time.monotonic()
        fits = seconds < _SHARE_FOR_RESULTS * (now - self._started)
        is_time = now - self._results_saved >= _SECONDS_BETWEEN_RESULTS
        if self._comm.max(self._comm.is_root and fits and is_time):
            self.save_results(simulation)

    def _write_results(self, simulation: Simulation) -> bool:
        """Returns False if the file is ahead of the run, and is left as it is."""
        timings = self.timings(simulation)
        attributes, datasets = contents(simulation, self._input, timings, self._comm)
        if len(datasets["time"].values) < self._outputs_stored and not simulation.finished:
            return False
        self._folder.require_signed()
        write_results(self._folder.path / RESULTS, attributes, datasets)
        return True

    def save_all(self, simulation: Simulation) -> None:
        # The results go first, so that they are safe even if the checkpoint does not fit.
        if self._results_due:
            try:
                self.save_results(simulation)
            except RunError as error:
                if simulation.finished:
                    raise
                self._warn(f"{error}. A restart writes the results from the checkpoint.")
        if self._checkpoint_at_end or not simulation.finished:
            self._save_checkpoint(simulation)
        if simulation.finished and self._comm.is_root:
            self._complete_timings(simulation)

    def _save_checkpoint(self, simulation: Simulation) -> None:
        began = time.monotonic()
        with self.stopwatch("checkpoint"):
            # A finished run's results are on the disk, so its checkpoint need not be waited for.
            state, durable = simulation.state(), not simulation.finished
            save_checkpoint(self._comm, self._folder, self.writer, self._input, state, durable)
        self._checkpoint_time.size = self._record_bytes
        self._checkpoint_time.seconds = time.monotonic() - began

    def _complete_timings(self, simulation: Simulation) -> None:
        timings = {f"timings/{name}": value for name, value in self.timings(simulation).items()}
        with suppress(InputError, RunError):
            self._folder.require_signed()
            update_scalars(self._folder.path / RESULTS, timings)
