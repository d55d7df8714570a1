"""Keep a run's results and checkpoint up to date, and count what that costs."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING

import numpy as np

from ..config import dump_config
from ..parallel import Communicator
from ..state import Dataset, estimated_memory
from ..stopwatch import Stopwatch
from ..storage import write_results
from ..storage.checkpoint import save_checkpoint
from ..storage.checkpoint_writers import choose_writer
from ..storage.folder import RunFolder
from ..storage.format import RESULTS
from .restart import Start

if TYPE_CHECKING:
    from ..simulation.loop import Simulation

# Until a checkpoint has been timed, assume a modest disk, and a population tripled by splitting.
_BYTES_PER_SECOND_AND_WRITER = 200e6
_USEFUL_WRITERS = 8
_GROWTH_BY_SPLITTING = 3


class Recorder:
    """The methods that save are collective."""

    def __init__(self, start: Start, folder: RunFolder, comm: Communicator, started: float) -> None:
        self.stopwatch = Stopwatch()
        self.writer = choose_writer(comm, folder.has_locks)
        self._folder, self._comm, self._started = folder, comm, started
        self._input = dump_config(start.config) if comm.is_root else ""
        self._outputs_stored = start.outputs_stored
        self._checkpoint_at_end = start.config.checkpoint.at_end
        self._results_due = False
        self._results_rest_until = 0.0
        self._results_cost = 0.0
        self._checkpoint_cost = (
            _GROWTH_BY_SPLITTING
            * estimated_memory(start.config, 1)
            / (_BYTES_PER_SECOND_AND_WRITER * min(comm.size, _USEFUL_WRITERS))
        )

    def timings(self, simulation: Simulation) -> dict[str, float]:
        total = time.monotonic() - self._started
        return {**self.stopwatch.totals, **simulation.timings, "total": total}

    def cost_of_stopping(self) -> float:
        """Seconds that save_all is likely to take."""
        return self._results_cost + self._checkpoint_cost

    def save_results(self, simulation: Simulation) -> None:
        began = time.monotonic()
        with self.stopwatch("results"):
            self._comm.on_root(lambda: self._write_results(simulation))
        self._results_due, self._results_cost = False, time.monotonic() - began
        # Thousands of outputs would make rewriting the file the main cost. Hold it to a tenth,
        # though a write of under 0.2 s is never put off.
        self._results_rest_until = time.monotonic() + 10 * (self._results_cost - 0.2)

    def update_results(self, simulation: Simulation, reached_output: bool) -> None:
        self._results_due |= reached_output
        if self._results_due and self._comm.max(time.monotonic() > self._results_rest_until):
            self.save_results(simulation)

    def _write_results(self, simulation: Simulation) -> None:
        datasets = dict(simulation.results())
        if len(datasets["time"].values) < self._outputs_stored and not simulation.finished:
            return
        for name, seconds in self.timings(simulation).items():
            description = f"Wall-clock time of the latest job, on rank 0: {name}"
            datasets[f"timings/{name}"] = Dataset(np.array(seconds), "s", description)
        attributes = {"input": self._input, "ranks": self._comm.size, "mpi": self._comm.library}
        self._folder.require_signed()
        write_results(self._folder.path / RESULTS, attributes, datasets)

    def save_all(self, simulation: Simulation) -> None:
        # The results go first, so that they are safe even if the checkpoint does not fit.
        if self._results_due:
            self.save_results(simulation)
        began = time.monotonic()
        with self.stopwatch("checkpoint"):
            if self._checkpoint_at_end or not simulation.finished:
                self._save_checkpoint(simulation)
        self._checkpoint_cost = time.monotonic() - began
        # Once more, for the final timings.
        if simulation.finished:
            self.save_results(simulation)

    def _save_checkpoint(self, simulation: Simulation) -> None:
        # A finished run's results are on the disk, so its checkpoint need not be waited for.
        state, durable = simulation.state(), not simulation.finished
        save_checkpoint(self._comm, self._folder, self.writer, self._input, state, durable)
