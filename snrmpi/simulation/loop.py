"""The epoch loop, in which the flow and the cosmic rays advance together.

Every rank computes the same flow, and takes its share of the cosmic rays through it. Between
epochs a run can be stored, stopped and resumed.
"""

from __future__ import annotations

import bisect
import functools
import hashlib
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..cosmic_rays.source import Source
from ..feedback.coupling import CoupledFlow
from ..flow import Snapshot, make_flow
from ..medium import Medium
from ..medium.epoch import SAMPLES, epochs_in
from ..medium.geometry import Geometry
from ..state import Dataset, RunState, under, within
from ..stopwatch import Stopwatch
from . import history, schedule
from .outputs import Outputs
from .plan import Progress, make_plan
from .records import TimeSeries
from .schemes import STORED_UNDER, make_cosmic_rays
from .validity import Validity

if TYPE_CHECKING:
    from ..config import Config
    from ..parallel import Communicator


class Simulation:
    """Making one and advancing it are collective."""

    def __init__(self, config: Config, comm: Communicator, state: RunState | None = None) -> None:
        self._comm, self.stopwatch = comm, Stopwatch()
        self._output_times = config.time.outputs
        self._geometry = Geometry(config)
        self._flow = CoupledFlow(config, make_flow(config), self._geometry.field)
        stored = state.shared if state else {}
        with self.stopwatch("hydro"):
            first = self._flow.start(schedule.beginning(config))
            rough_from = config.particles.injection.start if config.feedback.is_on else math.inf
            ends, abrupt = schedule.epoch_ends(config), schedule.abrupt_change(config)
            self._plan = make_plan(self._flow, first, ends, rough_from, abrupt)
            plan = self._plan.shocks
            self._epoch_ends = [shocks.time for shocks in plan[SAMPLES::SAMPLES]]
            if state:
                self._now = self._flow.resume(within("hydro", stored))
                self._history = history.from_rows(stored["shocks"], first.shocks)
            else:
                self._now = self._flow.with_feedback(first, plan)
                self._history = [self._now.shocks]

        self._source = source = Source(
            config.particles, config.flow, plan, stored.get("mass_range")
        )
        self.cosmic_rays = make_cosmic_rays(config, source, plan, state, comm, self.stopwatch)
        self._progress = Progress(plan, source, alike=config.feedback.is_on)
        self._validity = Validity(config, plan, source.is_normalised, stored.get("warnings"))
        self._outputs = Outputs(config, self._flow, self._geometry, source, self.cosmic_rays)
        recorded = (
            within("ledger", stored)
            if state
            else self._outputs.opening(self._medium([self._now], self.time))
        )
        self._records = TimeSeries(recorded, len(self._output_times), keep=comm.is_root)

    def advance(self) -> bool:
        """One epoch. Returns whether it ended on an output."""
        snapshots = self._follow_flow(self._next(self._epoch_ends))
        medium = self._medium(snapshots, self._next(self._output_times))
        tallies = {name: each.advance(medium) for name, each in self.cosmic_rays.items()}
        with self.stopwatch("hydro"):
            self._now = self._flow.corrected(snapshots, tallies, self._source)
        self._history += [snapshot.shocks for snapshot in snapshots[1:]]

        self._records.add(self._outputs.of_epoch(medium, tallies))
        self._validity.check_epoch(medium, tallies, self._outputs.energy_share(tallies))
        for kind, text in self._flow.warnings(self._now, medium.ends_on_output).items():
            self._validity.warn(kind, text)
        if medium.ends_on_output:
            beyond = functools.cache(
                lambda: self._epoch_beyond(medium.window_share * medium.duration)
            )
            self._records.add(self._outputs.of_output(self._now, medium, beyond))
        return medium.ends_on_output

    @property
    def finished(self) -> bool:
        return self.time >= self._epoch_ends[-1]

    @property
    def time(self) -> float:
        return self._now.shocks.time

    @property
    def progress(self) -> float:
        return self._progress.at(self.time)

    @property
    def warnings(self) -> list[str]:
        return self._validity.warnings

    def warn(self, kind: str, text: str) -> None:
        self._validity.warn(kind, text)

    @property
    def timings(self) -> dict[str, float]:
        return dict(self.stopwatch.totals)

    def state(self) -> RunState:
        shared = {"shocks": np.array(self._history), "mass_range": self._source.mass_range}
        shared |= under("hydro", self._now.state) | under("ledger", self._records.arrays())
        shared["warnings"] = self._validity.state()
        particles = {}
        for name, each in self.cosmic_rays.items():
            arrays, particles[name] = each.state()
            shared |= under(f"{STORED_UNDER}/{name}", arrays)
        return RunState(epochs_in(self._history), self.time, shared, particles)

    def results(self) -> dict[str, Dataset]:
        """Whole on rank 0 only."""
        return self._outputs.datasets(self._records.arrays(), self._history)

    def _next(self, times: Sequence[float]) -> float:
        return times[bisect.bisect_right(times, self.time)]

    def _follow_flow(self, end: float) -> list[Snapshot]:
        with self.stopwatch("hydro"):
            snapshots = self._plan.follow(self._flow, self._now, end)
        with self.stopwatch("reduction"):
            state = b"".join(array.tobytes() for _, array in sorted(snapshots[-1].state.items()))
            self._comm.require_same(hashlib.sha256(state).digest(), "the flow")
        return snapshots

    def _medium(self, snapshots: list[Snapshot], next_output: float) -> Medium:
        centres = [self._flow.drift.applied(snapshot) for snapshot in snapshots]
        return Medium(self._geometry, centres, self._history[:-1], next_output)

    def _epoch_beyond(self, duration: float) -> Medium:
        return self._medium(self._follow_flow(self.time + duration), self.time + 2 * duration)
