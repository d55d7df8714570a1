"""The grid's errors, from a second run with all its cells and steps twice as large.

That run has a flow of its own, and with feedback its own coupling, so the errors cover them too.
"""

from __future__ import annotations

import contextlib
import contextvars
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..cosmic_rays.interface import SpeciesState, Tally
from ..cosmic_rays.source import Source
from ..errors import RunError
from ..feedback.coupling import CoupledFlow
from ..flow import Shocks, make_flow
from ..grid.errors import discretisation_errors
from ..grid.resolution import cell_scale
from ..grid.scheme import GridCosmicRays
from ..medium import Medium
from ..medium.geometry import Geometry
from ..state import under, within
from ..stopwatch import Stopwatch
from . import schedule

if TYPE_CHECKING:
    from ..config import Config

STORED_UNDER = "coarse"
_NO_ERRORS = (
    "the grid's errors are unknown and are given as 100%, because the run at half the resolution, "
    "from which they come, has failed; lower transport.step_scale"
)
_wanted = contextvars.ContextVar("wanted", default=True)


@contextlib.contextmanager
def without_errors() -> Iterator[None]:
    """Grid runs that are made within this skip the coarse run, and give errors of 100%."""
    token = _wanted.set(False)
    try:
        yield
    finally:
        _wanted.reset(token)


class _Changed:
    """A section of the input with some values replaced, even by ones outside their range."""

    def __init__(self, section: object, **values: object) -> None:
        vars(self).update(values, _section=section)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._section, name)


def _coarsened(config: Config) -> Any:
    transport = _Changed(config.transport, step_scale=2 * cell_scale(config.transport.step_scale))
    if config.flow.kind == "planar_shock":
        return _Changed(config, transport=transport)
    flow = _Changed(config.flow, cells=config.flow.cells // 2)
    return _Changed(config, transport=transport, flow=flow)


class CoarseRun:
    """It may fail where the run itself does not, and then has no results from there on."""

    def __init__(
        self,
        config: Config,
        source: Source,
        plan: Sequence[Shocks],
        stored: dict[str, np.ndarray],
        stopwatch: Stopwatch,
    ) -> None:
        self._stopwatch = stopwatch
        self._medium: Medium | None = None
        self._is_wanted = _wanted.get()
        self._failed = "failed" in stored or not self._is_wanted
        if not self._failed:
            with self._attempt():
                self._begin(_coarsened(config), source, plan, stored)

    def follow(self, medium: Medium) -> None:
        """Up to the end of an epoch of the run itself. Both have an epoch end on every output."""
        while not self._failed and self._ends and self._ends[-1] <= medium.end.time:
            with self._attempt():
                self._advance(self._ends.pop(), medium.next_output)

    def observe(self, name: str) -> dict[str, np.ndarray]:
        medium = self._medium
        if medium is not None and not self._failed:
            with self._attempt():
                return self._species[name].observe(medium, lambda: medium)
        return {}

    @property
    def has_failed(self) -> bool:
        """Rather than not being wanted."""
        return self._failed and self._is_wanted

    def state(self) -> dict[str, np.ndarray]:
        if self._failed:
            return {"failed": np.ones(())}
        arrays = {"shocks": np.array(self._history)} | under("hydro", self._now.state)
        for name, each in self._species.items():
            arrays |= under(f"species/{name}", each.state().shared)
        return arrays

    @contextlib.contextmanager
    def _attempt(self) -> Iterator[None]:
        with self._stopwatch("errors"):
            try:
                yield
            except (RunError, RuntimeError):
                self._failed = True

    def _begin(
        self, config: Config, source: Source, plan: Sequence[Shocks], stored: dict[str, np.ndarray]
    ) -> None:
        self._source, self._geometry = source, Geometry(config)
        self._flow = flow = CoupledFlow(config, make_flow(config), self._geometry.field)
        if stored:
            self._now = flow.resume(within("hydro", stored))
            self._history = [Shocks(*row) for row in stored["shocks"].tolist()]
        else:
            self._now = flow.with_feedback(flow.start(schedule.beginning(config)), plan)
            self._history = [self._now.shocks]
        self._ends = [end for end in schedule.epoch_ends(config) if end > self._now.shocks.time]
        self._ends.reverse()
        self._species = {
            each.name: GridCosmicRays(
                config, each, source, plan, within(f"species/{each.name}", stored), Stopwatch()
            )
            for each in config.particles.species
        }

    def _advance(self, end: float, next_output: float) -> None:
        snapshots = schedule.follow(self._flow, self._now, end)
        centres = [self._flow.drift.applied(snapshot) for snapshot in snapshots]
        self._medium = medium = Medium(self._geometry, centres, self._history[:-1], next_output)
        tallies = {name: each.advance(medium) for name, each in self._species.items()}
        self._now = self._flow.corrected(snapshots, tallies, self._source)
        self._history += [snapshot.shocks for snapshot in snapshots[1:]]
        self._flow.warnings(self._now, medium.ends_on_output)  # it raises if the run has gone wrong


@dataclass(frozen=True)
class GridWithErrors:
    """One species. The first keeps the coarse run, which all share, in step and in its state."""

    name: str
    grid: GridCosmicRays
    coarse: CoarseRun
    is_first: bool
    config: Config

    def advance(self, medium: Medium) -> Tally:
        if self.is_first:
            self.coarse.follow(medium)
        return self.grid.advance(medium)._replace(warning=_NO_ERRORS * self.coarse.has_failed)

    def observe(self, medium: Medium, beyond: Callable[[], Medium]) -> dict[str, np.ndarray]:
        found, rough = self.grid.observe(medium, beyond), self.coarse.observe(self.name)
        bins, scale = self.config.output.bins_per_decade, self.config.transport.step_scale
        return found | discretisation_errors(found, rough, bins, cell_scale(scale))

    def state(self) -> SpeciesState:
        shared, population = self.grid.state()
        coarse = under(STORED_UNDER, self.coarse.state()) if self.is_first else {}
        return SpeciesState(shared | coarse, population)
