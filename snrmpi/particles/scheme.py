"""One species as particles on one rank, and how they are taken through an epoch."""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..constants import C
from ..cosmic_rays.bins import Bins, make_bins
from ..cosmic_rays.interface import SpeciesState, Tally
from ..cosmic_rays.source import Source
from ..flow import Shocks
from ..medium import Medium
from ..medium.coordinates import RemnantCoordinates
from ..medium.diffusion import DiffusionLaw
from ..medium.epoch import SAMPLES
from ..medium.field import MagneticField, shock_compression
from ..medium.losses import radiates
from ..state import under, within
from ..stopwatch import Stopwatch
from .family_counts import FamilyCounts
from .histograms import Histograms
from .injection import Injected, Injector
from .levels import Focus, Levels
from .mover import Mover
from .places import remapped, within_reach
from .precursor.gauge import EpochGauge, PressureGauge
from .precursor.jitter import flow_error
from .shock_spectrum import ShockSpectrum
from .tables import Tables
from .tabulation import Tabulator
from .tallies import fixed
from .tallies.census import count_spectrum
from .tallies.crossings import Crossings

if TYPE_CHECKING:
    from ..config import Config, Species
    from ..parallel import Communicator


_NEVER = 1e6  # epochs


def _events(epoch_ends: Sequence[float]) -> list[float]:
    """The starts of epochs that are far shorter than those before, as where a shock hits a wall."""
    lengths = np.diff(epoch_ends)
    sudden = [i for i in range(1, len(lengths)) if 16 * lengths[i] < lengths[:i][-10:].max()]
    return [*(epoch_ends[i] for i in sudden), math.inf]


def _make_levels(config: Config, species: Species, bins: Bins, plan: Sequence[Shocks]) -> Levels:
    particles, law, focus = config.particles, DiffusionLaw.of(config, species), None
    if particles.focus_energy and particles.splitting:
        # Up to a time that extending the run does not change.
        start, end = particles.injection.start, particles.injection.count_until
        focus = Focus.of(
            particles.focus_energy * species.charge / law.injection_energy,
            [shocks for shocks in plan if start <= shocks.time <= end],
            MagneticField(config.field),
            radiates(config.losses, species),
        )
    return Levels(bins.top * particles.splitting, shock_compression(config.flow), law, focus)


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
        self._comm, self._stopwatch = comm, stopwatch
        self._tabulator, self.mover = Tabulator.of(config, species), Mover()
        self._bins = make_bins(config, config.particles.injection_energy(species))
        self._injector = Injector(config.particles, source, comm.rank, comm.size)
        self._counts = FamilyCounts(config.particles, source, plan, config.time.outputs)
        self._levels = _make_levels(config, species, self._bins, plan)
        self._histograms = Histograms(config.output, config.particles, self._bins, comm, stopwatch)
        ends = [shocks.time for shocks in plan[::SAMPLES]]
        self._events = _events(ends)
        self.at_shock = ShockSpectrum(self._bins, ends, comm, within("at_shock", stored.shared))
        self._gauge = PressureGauge(
            config.particles.injection_energy(species),
            species.mass * C**2,
            within("pressure", stored.shared),
        )
        self._population, self._last_families = stored.population, 0
        if "families" in stored.shared:
            self._injected = Injected(
                int(stored.shared["families"]), float(stored.shared["weight"])
            )
        else:
            self._injected = self._recount()

    def advance(self, medium: Medium) -> Tally:
        self._last_families = self._counts.in_epoch(medium)
        injected = self._injector.after(self._injected, medium, self._last_families)
        waiting = self._population.chunks[::-1]
        self._population.chunks.clear()

        def consume() -> Iterator[np.ndarray]:
            while waiting:
                chunk = waiting.pop()
                yield chunk
                self.mover.pool.give_back(chunk)

        spectrum = fixed.zeros(self._bins.number + 2)
        crossings = self.at_shock.begin(medium)
        tables, gauge = self._tables(medium)
        with self._stopwatch("stepping"):
            for chunk in self._move(consume(), injected, medium, tables, gauge, crossings):
                with self._stopwatch("tallies"):
                    count_spectrum(chunk, self._bins, spectrum)
                    if gauge:
                        gauge.count(chunk)
                self._population.append(chunk)
        self._injected = injected
        with self._stopwatch("reduction"):
            self.at_shock.finish(crossings, medium)
            pressure, budget = self._gauge.read(gauge, self._comm) if gauge else (None, None)
            return Tally(fixed.to_float(self._comm.sum(spectrum))[1:-1], pressure, budget)

    def observe(self, medium: Medium, beyond: Callable[[], Medium]) -> dict[str, np.ndarray]:
        at_shock = self.at_shock.before_output
        if medium.duration:
            at_shock = self._look_ahead(beyond())
        with self._stopwatch("tallies"):
            found = self._histograms.of(self._population, medium, at_shock)
        u = (np.arange(self._bins.number) + 0.5 - self._bins.origin) / self._bins.per_u
        shared = flow_error(medium, self._tabulator.diffusion, u) * found["shock_spectrum"]
        found["shock_spectrum_error"] = np.hypot(found["shock_spectrum_error"], shared)
        return {"injected": np.array(self._injected.weight), **found}

    def state(self) -> SpeciesState:
        shared = {name: np.array(total) for name, total in self._injected._asdict().items()}
        shared |= under("at_shock", self.at_shock.state()) | under("pressure", self._gauge.state())
        return SpeciesState(shared, self._population)

    def _recount(self) -> Injected:
        """From the particles themselves: a checkpoint of format 1 holds no totals."""
        spectrum = fixed.zeros(self._bins.number + 2)
        for chunk in self._population.chunks:
            count_spectrum(chunk, self._bins, spectrum)
        weight = float(fixed.to_float(self._comm.sum(spectrum).sum(axis=0)))
        return Injected(self._counts.following_mass(weight), weight)

    def _look_ahead(self, medium: Medium) -> np.ndarray:
        """The spectrum at the shock, with the help of an epoch that is then forgotten."""
        crossings = self.at_shock.after_output()
        families = max(round(self._last_families * medium.window_share), 1)
        injected = self._injector.after(self._injected, medium, families)
        chunks, (tables, gauge) = iter(self._population.chunks), self._tables(medium)
        tables = tables._replace(clock=tables.clock._replace(to_output=_NEVER))
        chunks = within_reach(chunks, tables)
        with self._stopwatch("stepping"):
            for chunk in self._move(chunks, injected, medium, tables, gauge, crossings):
                self.mover.pool.give_back(chunk)
        with self._stopwatch("reduction"):
            return self.at_shock.centred(crossings, medium)

    def _tables(self, medium: Medium) -> tuple[Tables, EpochGauge | None]:
        with self._stopwatch("tables"):
            tables = self._tabulator.tables(medium)
            # Steps must no more run past an event than past an output.
            event = self._events[bisect.bisect_left(self._events, medium.end.time)]
            to_stop = min(tables.clock.to_output, (event - medium.end.time) / medium.duration)
            tables = tables._replace(clock=tables.clock._replace(to_output=to_stop))
            return tables, self._gauge.in_epoch(medium, tables) if medium.precursor else None

    def _move(
        self,
        chunks: Iterator[np.ndarray],
        injected: Injected,
        medium: Medium,
        tables: Tables,
        gauge: EpochGauge | None,
        crossings: Crossings,
    ) -> Iterator[np.ndarray]:
        start, is_whole = medium.start, medium.geometry.is_whole(medium.end)
        if medium.geometry.is_whole(start) != is_whole:
            old = medium.coordinates(0)
            assert isinstance(old, RemnantCoordinates)
            chunks = (remapped(chunk, old, old._replace(whole=is_whole)) for chunk in chunks)
        new = self._injector.inject(self._injected, injected, medium, tables.stream)
        levels = self._levels.at(medium, self._last_families)
        precursor = gauge.tables if gauge else None
        return self.mover.move(itertools.chain(chunks, new), tables, levels, crossings, precursor)
