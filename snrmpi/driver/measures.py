"""The numbers that sum a run up at its last output, with their errors. It needs numpy alone."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..constants import EV, C
from ..cosmic_rays.kinematics import kinetic_energy
from ..spectra.estimates import Estimate
from ..spectra.noise import carry_noise
from ..spectra.places import cutoff_place, stored_sample

if TYPE_CHECKING:
    from ..config import Config, Species
    from ..state import Dataset

Datasets = Mapping[str, "Dataset"]
_RECENT = 0.75  # the scatter of a value at the shock is taken from this share of the age on


class Measures(NamedTuple):
    """Of one species. Energies are in eV."""

    cutoff: Estimate
    cutoff_place: str
    slope: Estimate  # of dN/dE over all space, from 2 to 6 times the injection energy
    e_max: Estimate  # the paper's, over all space


def is_measured(name: str) -> bool:
    """Do these measures need the dataset of this name? The maps, which are large, they do not."""
    return not any(word in name for word in ("phase_space", "history", "angle", "distance_spec"))


def measure(config: Config, results: Datasets) -> dict[str, Measures]:
    """By species."""
    measures = {}
    for species in config.particles.species:
        place = cutoff_place(config, results, species)
        cutoff = stored_sample(config, results, species, place, -1).cutoff_energy()
        volume = stored_sample(config, results, species, "volume", -1)
        measures[species.name] = Measures(cutoff, place, volume.slope(), volume.e_max())
    return measures


def energy_share(config: Config, results: Datasets, place: str = "volume") -> Estimate:
    """The kinetic energy of all species in the "volume" or "escaped", over the explosion's."""
    if config.flow.kind != "remnant":
        return Estimate(math.nan, math.nan, "a planar shock has no explosion")
    if f"{config.particles.species[0].name}/particles_per_weight" not in results:
        reason = "the input has neither particles.injection.fraction nor thermal_leakage"
        return Estimate(math.nan, math.nan, reason)
    edges, explosion = results["energy_edges"].values * EV, config.flow.ejecta.energy

    def of_species(species: Species) -> Estimate:
        kinetic = kinetic_energy(np.sqrt(edges[1:] * edges[:-1]), species.mass * C**2)
        scale = results[f"{species.name}/particles_per_weight"].values / explosion
        return stored_sample(config, results, species, place, -1).total(scale * kinetic)

    parts = [of_species(species) for species in config.particles.species]
    errors = [part.error for part in parts]
    error = sum(errors) if config.transport.scheme == "grid" else math.hypot(*errors)
    largest = max(parts, key=lambda part: part.value)
    return largest._replace(value=sum(part.value for part in parts), error=error)


def at_shock(config: Config, results: Datasets, values: np.ndarray) -> Estimate:
    """The end of a history under shocks/. Its error is 0 unless particles shake the flow.

    Then it is the scatter about a smooth curve over the last quarter of the age.
    """
    time = results["shocks/time"].values
    recent = time >= _RECENT * time[-1]
    batches = results[f"{config.particles.species[0].name}/batch_spectrum"].values[-1]
    if not (config.feedback.is_on and carry_noise(batches) and recent.sum() > 3):
        return Estimate(float(values[-1]), 0.0)
    x = time[recent] / time[-1] - 1
    residuals = values[recent] - np.polyval(np.polyfit(x, values[recent], 2), x)
    return Estimate(float(values[-1]), float(residuals.std(ddof=3)))
