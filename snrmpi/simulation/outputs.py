"""What a run records after an epoch and at an output, by its path in the results."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..constants import EV, C
from ..cosmic_rays.bins import energy_edges
from ..cosmic_rays.interface import CosmicRays, Tally
from ..cosmic_rays.kinematics import kinetic_energy
from ..cosmic_rays.source import Source
from ..flow import Flow, RemnantFlow, Shocks, Snapshot
from ..medium import Medium
from ..medium.geometry import Geometry
from ..state import Dataset, under
from .datasets import SHOCK_COLUMNS, describe
from .gas_profiles import observe_gas

if TYPE_CHECKING:
    from ..config import Config, Species

Arrays = dict[str, np.ndarray]


@dataclass(frozen=True)
class Outputs:
    config: Config
    flow: Flow
    geometry: Geometry
    source: Source
    cosmic_rays: Mapping[str, CosmicRays]

    def opening(self, medium: Medium) -> Arrays:
        """Every growing dataset at its shape, with the outputs that precede the first epoch."""
        first = self.of_output(medium.snapshots[0], medium, lambda: medium)
        # They are now, or the explosion itself.
        now = [
            time == medium.end.time for time in self.config.time.outputs if time <= medium.end.time
        ]
        arrays = {path: np.multiply.outer(np.array(now, float), row) for path, row in first.items()}
        empty = {name: Tally(first[f"{name}/spectrum"]) for name in self.cosmic_rays}
        rows = self.of_epoch(medium, empty)
        return arrays | {path: np.zeros((0, *row.shape)) for path, row in rows.items()}

    def of_epoch(self, medium: Medium, tallies: Mapping[str, Tally]) -> Arrays:
        row = {}
        for name, tally in tallies.items():
            row[f"{name}/history_time"] = np.array(medium.end.time)
            row[f"{name}/history_spectrum"] = tally.spectrum
        return row

    def of_output(self, gas: Snapshot, medium: Medium, beyond: Callable[[], Medium]) -> Arrays:
        """Collective."""
        row = {"time": np.array(medium.end.time)}
        for species in self.config.particles.species:
            found = self.cosmic_rays[species.name].observe(medium, beyond)
            if self._has_energy_share:
                found["energy_share"] = np.array(self._energy_share(species, found["spectrum"]))
            row |= under(species.name, found)
        if isinstance(self.flow, RemnantFlow):
            profiles = observe_gas(self.flow, self.geometry.field, gas, medium.history(-1))
            row |= under("flow", profiles)
        return row

    def energy_share(self, tallies: Mapping[str, Tally]) -> float:
        """Of all species; 0 in a run that has no normalisation or no explosion."""
        if not self._has_energy_share:
            return 0.0
        species = self.config.particles.species
        return sum(self._energy_share(each, tallies[each.name].spectrum) for each in species)

    def datasets(self, recorded: Arrays, history: Sequence[Shocks]) -> dict[str, Dataset]:
        arrays = recorded | self._constants() | under("shocks", self._shock_columns(history))
        datasets = {path: describe(path, values) for path, values in arrays.items()}
        if self.geometry.dimensions == 1:
            swept = datasets["shocks/swept_mass"]
            values = swept.values * (not self.geometry.planar)
            datasets["shocks/swept_mass"] = swept._replace(values=values, units="g / cm2")
        return datasets

    @property
    def _has_energy_share(self) -> bool:
        return self.source.is_normalised and not self.geometry.planar

    def _energy_share(self, species: Species, spectrum: np.ndarray) -> float:
        """The kinetic energy in the bins, over the explosion's."""
        flow, edges = self.config.flow, energy_edges(self.config)
        assert flow.kind == "remnant"
        kinetic = kinetic_energy(np.sqrt(edges[1:] * edges[:-1]), species.mass * C**2)
        energy = float((spectrum * kinetic).sum()) * self.source.particles_per_weight(species)
        return energy / flow.ejecta.energy

    def _constants(self) -> Arrays:
        output, particles = self.config.output, self.config.particles
        arrays = {"energy_edges": energy_edges(self.config) / EV}
        if output.distances:
            arrays["distances"] = np.array(output.distances, float)
        if particles.track_angle:
            arrays["angle_edges"] = np.linspace(-1, 1, output.angle_bins + 1)
        if self.source.is_normalised:
            for species in particles.species:
                scale = np.array(self.source.particles_per_weight(species))
                arrays[f"{species.name}/particles_per_weight"] = scale
        return arrays

    def _shock_columns(self, history: Sequence[Shocks]) -> Arrays:
        if self.config.time.outputs[0] < history[0].time:
            history = [Shocks(0.0, 0.0, history[0].forward_speed * self.geometry.planar), *history]
        columns = dict(zip(Shocks._fields, np.array(history).T.copy(), strict=True))
        return {name: columns[name] for name in SHOCK_COLUMNS}
