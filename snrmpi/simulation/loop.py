"""The epoch loop.

In each epoch every rank tabulates the same flow and moves its shard of the particles through it.
Histograms are summed over the ranks. Between epochs a run can be stored, stopped and resumed.
"""

from __future__ import annotations

import collections
import hashlib
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from ..flow import RemnantFlow, Shocks, Snapshot, make_flow
from ..medium.regions import Surveyor
from ..particles.histograms import energy_share, observe_species
from ..particles.injection import Injector, swept_by_site
from ..particles.mover import WORK, Mover
from ..particles.scheme import Epoch, Swarm, Workshop, make_epoch
from ..particles.tallies import BATCHES
from ..state import Dataset, Population, RunState
from ..stopwatch import Stopwatch
from . import schedule, validity
from .gas_profiles import observe_gas
from .records import Ledger, assemble
from .warm_up import prepare_kernels

if TYPE_CHECKING:
    from ..config import Config
    from ..parallel import Communicator

__all__ = ["Simulation", "prepare_kernels"]


def _within(group: str, arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    prefix = f"{group}/"
    return {k.removeprefix(prefix): v for k, v in arrays.items() if k.startswith(prefix)}


def _under(group: str, arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    return {f"{group}/{name}": values for name, values in arrays.items()}


class Simulation:
    """Making one and advancing it are collective."""

    def __init__(self, config: Config, comm: Communicator, state: RunState | None = None) -> None:
        self._config, self._comm, self.stopwatch = config, comm, Stopwatch()
        self._flow = make_flow(config)
        with self.stopwatch("hydro"):
            if state:
                self._now = self._flow.resume(_within("hydro", state.shared))
                self._history = [Shocks(*row) for row in state.shared["shocks"].tolist()]
            else:
                self._now = self._flow.start(schedule.beginning(config))
                self._history = [self._now.shocks]
            # The whole flow comes first: the rate of injection depends on all the mass swept.
            self._ahead = self._follow_flow()
        course = self._history + [each.shocks for epoch in self._ahead for each in epoch[1:]]
        self.warnings = validity.flow_warnings(config, course)
        self._overloaded = False

        self._mass_range = state.shared["mass_range"] if state else self._find_mass_range(course)
        self._progress = self._estimate_progress(course)
        injector = Injector(config, self._mass_range)
        self._shop = Workshop(config, comm, Surveyor(config), injector, Mover(), self.stopwatch)
        stored = state.particles if state else {}
        self._swarms = [
            Swarm(self._shop, species, stored.get(species.name, Population()), course)
            for species in config.particles.species
        ]
        self._ledger = Ledger(_within("ledger", state.shared)) if state else self._open_ledger()

    @property
    def finished(self) -> bool:
        return not self._ahead

    @property
    def time(self) -> float:
        return self._now.shocks.time

    @property
    def progress(self) -> float:
        return float(self._progress[schedule.epochs_in(self._history)])

    @property
    def timings(self) -> dict[str, float]:
        return dict(self.stopwatch.totals)

    @property
    def work(self) -> dict[str, int]:
        """This rank's steps, and the vector lanes spent on them."""
        return dict(zip(WORK.names or (), self._shop.mover.work.item(), strict=True))

    def advance(self) -> bool:
        """One epoch. Returns whether it ended on an output."""
        snapshots = self._ahead.popleft()
        output = next(time for time in self._config.time.outputs if time > self.time)
        epoch = self._tabulate(snapshots, output)
        self._now = snapshots[-1]
        self._history += [snapshot.shocks for snapshot in snapshots[1:]]
        is_output = self.time == output
        spectra, at_shock = zip(
            *(swarm.advance(epoch, is_output) for swarm in self._swarms), strict=True
        )
        self._record_epoch(spectra)
        if is_output:
            # An equal epoch beyond the output centres the mean at the shock on it.
            with self.stopwatch("hydro"):
                beyond = schedule.follow(self._flow, self._now, self.time + epoch.duration)
            epoch = self._tabulate(beyond, self.time + 2 * epoch.duration)
            pairs = zip(self._swarms, at_shock, strict=True)
            self._ledger.add(self._observe([(mean + s.look_ahead(epoch)) / 2 for s, mean in pairs]))
        return is_output

    def state(self) -> RunState:
        shared = {"shocks": np.array(self._history), "mass_range": self._mass_range}
        shared |= _under("hydro", self._now.state) | _under("ledger", self._ledger.arrays())
        particles = {swarm.species.name: swarm.population for swarm in self._swarms}
        return RunState(schedule.epochs_in(self._history), self.time, shared, particles)

    def results(self) -> dict[str, Dataset]:
        return assemble(self._shop, self._swarms, self._ledger, self._history)

    def _follow_flow(self) -> collections.deque[list[Snapshot]]:
        epochs: collections.deque[list[Snapshot]] = collections.deque()
        for end in schedule.epoch_ends(self._config):
            if end > self.time:
                epochs.append(
                    schedule.follow(self._flow, epochs[-1][-1] if epochs else self._now, end)
                )
        return epochs

    def _find_mass_range(self, course: list[Shocks]) -> np.ndarray:
        injection = self._config.particles.injection
        at = {shocks.time: shocks for shocks in course}
        times = injection.start, injection.count_until
        masses = np.array([swept_by_site(self._config, at[time]).sum() for time in times])
        if not masses[1] > masses[0]:
            raise InputError(
                "particles.injection: no mass is swept up at the chosen sites after the start; "
                "start earlier, or add the forward shock to the sites"
            )
        return masses

    def _estimate_progress(self, history: list[Shocks]) -> np.ndarray:
        """After each epoch, whose work goes roughly as the mass swept since injection began."""
        swept = [swept_by_site(self._config, s).sum() for s in history[:: schedule.SAMPLES]]
        work = np.cumsum(np.maximum(np.array(swept) - self._mass_range[0], 0))
        return work / work[-1]

    def _tabulate(self, snapshots: list[Snapshot], output: float) -> Epoch:
        with self.stopwatch("tables"):
            epoch = make_epoch(self._shop.surveyor, snapshots, self._history, output)
            digest = hashlib.sha256(np.array(epoch.regions).tobytes() + repr(epoch.span).encode())
        with self.stopwatch("reduction"):
            self._comm.require_same(digest.digest(), "the flow")
        return epoch

    def _record_epoch(self, spectra: tuple[np.ndarray, ...]) -> None:
        pairs = list(zip(self._swarms, spectra, strict=True))
        for swarm, spectrum in pairs:
            row = {"history_time": np.array(self.time), "history_spectrum": spectrum}
            self._ledger.add(_under(swarm.species.name, row))
        if self._config.particles.injection.fraction and not self._overloaded:
            share = sum(energy_share(self._shop, *pair) for pair in pairs)
            if share > validity.TEST_PARTICLE_SHARE:
                self._overloaded = True
                self.warnings.append(validity.energy_warning(share, self.time))

    def _observe(self, at_shock: list[np.ndarray]) -> dict[str, np.ndarray]:
        surveyor, row = self._shop.surveyor, {"time": np.array(self.time)}
        with self.stopwatch("tallies"):
            chart = surveyor.chart(self._now, self._history)
            for swarm, mean in zip(self._swarms, at_shock, strict=True):
                row |= _under(swarm.species.name, observe_species(self._shop, swarm, chart, mean))
            if isinstance(self._flow, RemnantFlow):
                gas = observe_gas(self._flow, surveyor.field, self._now, self._history)
                row |= _under("flow", gas)
        return row

    def _open_ledger(self) -> Ledger:
        """With every dataset at its shape, and the outputs that precede the first epoch."""
        bins = self._swarms[0].bins.number
        first = self._observe([np.zeros((BATCHES, bins))] * len(self._swarms))
        empty = {path: np.zeros((0, *values.shape)) for path, values in first.items()}
        for swarm in self._swarms:
            rows = {"history_time": np.zeros(0), "history_spectrum": np.zeros((0, bins))}
            empty |= _under(swarm.species.name, rows)
        ledger = Ledger(empty)
        for time in self._config.time.outputs:
            if time <= self.time:  # that is now, or the explosion itself
                ledger.add({path: values * (time == self.time) for path, values in first.items()})
        return ledger
