"""One species on one rank, and how it is taken through an epoch."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..cosmic_rays.bins import make_bins
from ..flow import Shocks, Snapshot
from ..medium.coordinates import Chart, RemnantChart, recharted
from ..medium.regions import Region, Surveyor
from ..simulation.schedule import SAMPLES, epochs_in
from ..state import Population
from ..stopwatch import Stopwatch
from .injection import Injector
from .levels import Levels
from .mover import Mover
from .tables import Clock
from .tabulation import make_medium, velocity_jump
from .tallies import fixed
from .tallies.census import count_spectrum
from .tallies.crossings import Crossings, density_at_shock, make_crossings

if TYPE_CHECKING:
    from ..config import Config, Species
    from ..parallel import Communicator


class Epoch(NamedTuple):
    number: int
    span: tuple[Shocks, Shocks]
    clock: Clock
    regions: list[Region]
    # The particles' chart at the start and the one they need, when the two differ.
    recharting: tuple[Chart, Chart] | None

    @property
    def duration(self) -> float:
        return self.span[1].time - self.span[0].time


def make_epoch(
    surveyor: Surveyor, snapshots: Sequence[Snapshot], history: Sequence[Shocks], output: float
) -> Epoch:
    """`history` ends at the first snapshot; `output` is the time of the next output."""
    span = snapshots[0].shocks, snapshots[-1].shocks
    recharting = None
    if surveyor.is_whole(span[0]) != surveyor.is_whole(span[1]):
        old = surveyor.chart(snapshots[0], history)
        assert isinstance(old, RemnantChart)
        recharting = old, old._replace(whole=not old.whole)
    number, duration = epochs_in(history), span[1].time - span[0].time
    previous = span[0].time - history[-1 - SAMPLES].time if number else 0.0
    clock = Clock(previous / duration, (output - span[1].time) / duration)
    return Epoch(number, span, clock, surveyor.regions(snapshots, history[:-1]), recharting)


class Workshop(NamedTuple):
    """What all species of a run share."""

    config: Config
    comm: Communicator
    surveyor: Surveyor
    injector: Injector
    mover: Mover
    stopwatch: Stopwatch


class Swarm:
    def __init__(
        self, shop: Workshop, species: Species, population: Population, course: Sequence[Shocks]
    ) -> None:
        config = shop.config
        self.species, self.population, self._shop = species, population, shop
        self.bins = make_bins(config, config.particles.injection_energy(species))
        self._levels = Levels(config, species, self.bins.top, course)

    def advance(self, epoch: Epoch, watch_shock: bool) -> tuple[np.ndarray, np.ndarray]:
        """Returns the spectrum at the end, and the mean one at the shock by batch if asked for."""
        shop, waiting = self._shop, self.population.chunks[::-1]
        self.population.chunks.clear()

        def consume() -> Iterator[np.ndarray]:
            while waiting:
                chunk = waiting.pop()
                yield chunk
                shop.mover.recycle(chunk)

        spectrum = fixed.zeros(self.bins.number + 2)
        crossings = make_crossings(self.bins, watch_shock)
        with shop.stopwatch("stepping"):
            for chunk in self._move(consume(), epoch, crossings):
                with shop.stopwatch("tallies"):
                    count_spectrum(chunk, self.bins, spectrum)
                self.population.append(chunk)
        with shop.stopwatch("reduction"):
            return fixed.to_float(shop.comm.sum(spectrum))[1:-1], self._at_shock(crossings, epoch)

    def look_ahead(self, epoch: Epoch) -> np.ndarray:
        """The mean spectrum at the shock in an epoch that is then forgotten."""
        crossings = make_crossings(self.bins, True)
        with self._shop.stopwatch("stepping"):
            for chunk in self._move(iter(self.population.chunks), epoch, crossings):
                self._shop.mover.recycle(chunk)
        with self._shop.stopwatch("reduction"):
            return self._at_shock(crossings, epoch)

    def _move(
        self, chunks: Iterator[np.ndarray], epoch: Epoch, crossings: Crossings
    ) -> Iterator[np.ndarray]:
        config, comm, surveyor, injector, mover, stopwatch = self._shop
        with stopwatch("tables"):
            clock = epoch.number, epoch.duration, epoch.clock
            medium = make_medium(config, surveyor, epoch.regions, self.species, clock)
        reverse_x = 0.0
        if charts := epoch.recharting:
            chunks = (recharted(chunk, *charts) for chunk in chunks)
            # The reverse shock's last particles start halfway along what is left of its path.
            if surveyor.is_whole(epoch.span[1]):
                reverse_x = epoch.span[0].reverse_radius / epoch.span[0].contact_radius / 2
        new = injector.inject(epoch.span, medium.stream, (comm.rank, comm.size), reverse_x)
        levels = self._levels.at(epoch.span[0].time + epoch.duration / 2)
        return mover.move(itertools.chain(chunks, new), medium, levels, crossings)

    def _at_shock(self, crossings: Crossings, epoch: Epoch) -> np.ndarray:
        sums = self._shop.comm.sum(crossings.sums) if len(crossings.sums) else crossings.sums
        return density_at_shock(sums, self.bins, velocity_jump(epoch.regions), epoch.duration)
