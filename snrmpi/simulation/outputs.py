"""What a run records after an epoch and at an output, by its path in the results."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..constants import EV, C
from ..cosmic_rays.bins import energy_edges
from ..cosmic_rays.interface import CosmicRays, Tally
from ..cosmic_rays.kinematics import kinetic_energy
from ..cosmic_rays.source import Source
from ..feedback.coupling import CoupledFlow
from ..flow import Shocks, Snapshot
from ..medium import Medium
from ..medium.geometry import Geometry
from ..state import Dataset, under
from .datasets import SHOCK_COLUMNS, describe
from .gas_profiles import observe_gas
from .history import ShockColumns

if TYPE_CHECKING:
    from ..config import Config, Species

Arrays = dict[str, np.ndarray]


@dataclass(frozen=True)
class Outputs:
    config: Config
    flow: CoupledFlow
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
        profiles = observe_gas(self.flow, self.geometry.field, gas, medium.history(-1))
        return row | under("flow", profiles)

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
            for path in filter(lambda path: path.endswith("/particles_per_weight"), arrays):
                datasets[path] = datasets[path]._replace(units="cm-2")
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

    @cached_property
    def _columns(self) -> ShockColumns:
        return ShockColumns(self.geometry)

    def _shock_columns(self, history: Sequence[Shocks]) -> Arrays:
        columns = self._columns.of(history)
        if (
            self.config.time.outputs[0] < history[0].time
        ):  # the explosion, or a planar shock's start
            grown = ("time", "forward_radius", "swept_mass")
            for name, values in columns.items():
                steady = self.geometry.planar and name not in grown
                columns[name] = np.append(values[0] if steady else 0.0, values)
        columns["injected_fraction"] *= columns["time"] >= self.config.particles.injection.start
        applies = {
            "ambient_density": history[0].ambient_density > 0,
            "cosmic_ray_pressure": self.config.feedback.is_on,
            "injected_fraction": self.source.is_normalised,
            "escape_distance": self.geometry.has_escape,
        }
        return {name: columns[name] for name in SHOCK_COLUMNS if applies.get(name, True)}
