"""One species as particles on one rank, and how they are taken through an epoch."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..cosmic_rays.bins import BATCHES, make_bins
from ..cosmic_rays.interface import SpeciesState, Tally
from ..cosmic_rays.source import Source
from ..flow import Shocks
from ..medium import Medium
from ..medium.coordinates import RemnantCoordinates
from ..stopwatch import Stopwatch
from .histograms import Histograms
from .injection import Injector
from .levels import Levels
from .mover import Mover
from .places import remapped
from .tabulation import Tabulator, velocity_jump
from .tallies import fixed
from .tallies.census import count_spectrum
from .tallies.crossings import Crossings, density_at_shock, make_crossings

if TYPE_CHECKING:
    from ..config import Config, Species
    from ..parallel import Communicator


class ParticleCosmicRays:
    def __init__(
        self,
        config: Config,
        species: Species,
        source: Source,
        plan: Sequence[Shocks],
        stored: SpeciesState,
        comm: Communicator,
        stopwatch: Stopwatch,
    ) -> None:
        self._tabulator, self._comm, self._stopwatch = (
            Tabulator.of(config, species),
            comm,
            stopwatch,
        )
        self._population, self.mover = stored.population, Mover()
        self._bins = make_bins(config, config.particles.injection_energy(species))
        self._injector = Injector(config.particles, source)
        self._levels = Levels(config, species, self._bins.top, plan)
        self._histograms = Histograms(config.output, config.particles, self._bins, comm, stopwatch)
        self._at_shock = np.zeros((BATCHES, self._bins.number))

    def advance(self, medium: Medium) -> Tally:
        waiting = self._population.chunks[::-1]
        self._population.chunks.clear()

        def consume() -> Iterator[np.ndarray]:
            while waiting:
                chunk = waiting.pop()
                yield chunk
                self.mover.recycle(chunk)

        spectrum = fixed.zeros(self._bins.number + 2)
        crossings = make_crossings(self._bins, medium.ends_on_output)
        with self._stopwatch("stepping"):
            for chunk in self._move(consume(), medium, crossings):
                with self._stopwatch("tallies"):
                    count_spectrum(chunk, self._bins, spectrum)
                self._population.append(chunk)
        with self._stopwatch("reduction"):
            self._at_shock = self._sum_at_shock(crossings, medium)
            return Tally(fixed.to_float(self._comm.sum(spectrum))[1:-1])

    def observe(self, medium: Medium, beyond: Callable[[], Medium]) -> dict[str, np.ndarray]:
        at_shock = self._at_shock
        if medium.duration:
            at_shock = (at_shock + self._look_ahead(beyond())) / 2
        with self._stopwatch("tallies"):
            found = self._histograms.of(self._population, medium, at_shock)
        injected = self._injector.weight_before(self._injector.families(medium.end))
        return {"injected": np.array(injected), **found}

    def state(self) -> SpeciesState:
        return SpeciesState({}, self._population)

    def _look_ahead(self, medium: Medium) -> np.ndarray:
        """The mean spectrum at the shock in an epoch that is then forgotten."""
        crossings = make_crossings(self._bins, True)
        with self._stopwatch("stepping"):
            for chunk in self._move(iter(self._population.chunks), medium, crossings):
                self.mover.recycle(chunk)
        with self._stopwatch("reduction"):
            return self._sum_at_shock(crossings, medium)

    def _move(
        self, chunks: Iterator[np.ndarray], medium: Medium, crossings: Crossings
    ) -> Iterator[np.ndarray]:
        with self._stopwatch("tables"):
            tables = self._tabulator.tables(medium)
        start, is_whole = medium.start, medium.geometry.is_whole(medium.end)
        reverse_x = 0.0
        if medium.geometry.is_whole(start) != is_whole:
            old = medium.coordinates(0)
            assert isinstance(old, RemnantCoordinates)
            chunks = (remapped(chunk, old, old._replace(whole=is_whole)) for chunk in chunks)
            # The reverse shock's last particles start halfway along what is left of its path.
            reverse_x = is_whole * start.reverse_radius / start.contact_radius / 2
        shard = self._comm.rank, self._comm.size
        new = self._injector.inject((start, medium.end), tables.stream, shard, reverse_x)
        levels = self._levels.at(start.time + medium.duration / 2)
        return self.mover.move(itertools.chain(chunks, new), tables, levels, crossings)

    def _sum_at_shock(self, crossings: Crossings, medium: Medium) -> np.ndarray:
        sums = self._comm.sum(crossings.sums) if len(crossings.sums) else crossings.sums
        return density_at_shock(sums, self._bins, velocity_jump(medium.regions), medium.duration)
