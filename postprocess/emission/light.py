"""The light of a remnant at one output, in eV/s: in all, and in rings on the sky."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from . import coverage, noise
from .absorption import Absorber
from .processes import Emitter, Synchrotron, Targets
from .response import Bins
from .shells import Population, Shells
from .sightlines import Sightlines, rings_for_flux

Emitters = Callable[[Bins, int, Targets, np.ndarray], dict[str, Emitter]]


class Source(NamedTuple):
    """One process of one species."""

    population: Population
    process: str
    emitter: Emitter


class Light:
    """E² dN/(dE dt) at a set of energies in eV. Results by process leave out those that are dark.

    `gas` absorbs by free–free transitions, and the electrons absorb if `self_absorbed`.
    """

    def __init__(
        self,
        shells: Shells,
        emitters: Emitters,
        energies: np.ndarray,
        gas: Absorber | None,
        self_absorbed: bool,
    ) -> None:
        self.shells, self.energies, self.gas, self._emitters = shells, energies, gas, emitters
        self.sources = [
            Source(population, process, emitter)
            for population in shells.populations
            for process, emitter in self._of(population, population.bins).items()
        ]
        self.cross_sections = np.zeros((len(shells.radii) - 1, len(energies)))
        for population, _, emitter in self.sources:
            if self_absorbed and isinstance(emitter, Synchrotron):
                self.cross_sections += emitter.cross_section(population.numbers)
        sightlines = Sightlines(shells.radii, rings_for_flux(shells.radii), gas)
        self._escaping = sightlines.escaping(self.cross_sections, energies)

    def _of(self, population: Population, bins: Bins) -> dict[str, Emitter]:
        mass_number = population.species.mass_number
        return self._emitters(bins, mass_number, self.shells.targets, self.energies)

    def _seen(self, emitter: Emitter, numbers: np.ndarray) -> np.ndarray:
        return np.sum(emitter.by_shell(numbers) * self._escaping, axis=0)

    def by_process(self) -> dict[str, np.ndarray]:
        result: dict[str, np.ndarray] = {}
        for population, process, emitter in self.sources:
            result[process] = result.get(process, 0) + self._seen(emitter, population.numbers)
        return result

    def unabsorbed(self) -> np.ndarray:
        parts = (each.emitter.by_shell(each.population.numbers) for each in self.sources)
        return sum((part.sum(axis=0) for part in parts), np.zeros(len(self.energies)))

    def errors(self, on_grid: bool) -> dict[str, np.ndarray]:
        """By process, and for the "total"."""
        errors, shells = {}, self.shells
        for population, process, emitter in self.sources:
            if on_grid:
                error = self._seen(emitter, noise.shifted_by_error(population))
            else:
                error = np.hypot(
                    noise.error_of_sum(population, emitter, shells.cavity, self._escaping),
                    self._seen(emitter, noise.unsampled(population, shells.behind_shock)),
                )
            errors[population, process] = error
        result = {"total": noise.combined(errors, on_grid) + np.zeros(len(self.energies))}
        for process in {each.process for each in self.sources}:
            own = {key: error for key, error in errors.items() if key[1] == process}
            result[process] = noise.combined(own, on_grid)
        return result

    def missing(self, population: Population, part: coverage.Continuation | None) -> np.ndarray:
        """(bin, photon): the light of particles that the run does not have."""
        result = np.zeros((1, len(self.energies)))
        if part:
            for emitter in self._of(population, part.bins).values():
                result = result + emitter.by_bin(part.numbers, self._escaping)
        return np.maximum(result, 0)
