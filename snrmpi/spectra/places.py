"""A run's spectra by their place, from the datasets of its results."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ..constants import EV
from .estimates import Sample

if TYPE_CHECKING:
    from ..config import Config, Species
    from ..state import Dataset

DATASETS = {
    "volume": "spectrum",
    "shock": "shock_spectrum",
    "escaped": "escaped_spectrum",
    "confined": "escaped_spectrum",  # which is taken from the whole
    "distance": "distance_spectrum",
}
TITLES = {
    "volume": "whole volume",
    "shock": "at the shock",
    "escaped": "escaped",
    "confined": "not escaped",
}


def stored_sample(
    config: Config,
    datasets: Mapping[str, Dataset],
    species: Species,
    place: str,
    index: int | tuple[int, ...],
) -> Sample:
    """With energies in eV. `index` is the output's, and for a "distance" that one's too."""
    path = f"{species.name}/{DATASETS[place]}"
    weight, error = datasets[path].values[index], datasets[f"{path}_error"].values[index]
    stored = datasets.get(f"{species.name}/batch_{DATASETS[place]}")
    batches = None if stored is None else stored.values[index]
    if place == "confined":
        whole = stored_sample(config, datasets, species, "volume", index)
        weight, error, batches = _without(whole, weight, batches)
    if config.transport.scheme == "grid" and (batches is None or place == "confined"):
        # The errors are those of the discretisation, and one batch stands for a smooth solution.
        batches = weight[None]
    elif place == "confined" and batches is not None:
        error = np.sqrt(len(batches)) * batches.std(axis=0, ddof=1)
    injection_energy = config.particles.injection_energy(species) / EV
    return Sample(datasets["energy_edges"].values, weight, error, injection_energy, batches)


def _without(
    whole: Sample, escaped: np.ndarray, batches: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """Weight, error and batches of what has not escaped. The error is a share of the whole's."""
    weight = np.maximum(whole.weight - escaped, 0)
    error = whole.error * weight / np.where(whole.weight > 0, whole.weight, 1)
    if batches is None or whole.batches is None:
        return weight, error, None
    return weight, error, np.maximum(whole.batches - batches, 0)


def cutoff_place(config: Config, datasets: Mapping[str, Dataset], species: Species) -> str:
    """Where the cut-off says how far the shock accelerates this species.

    Electrons cool behind the shock, so their spectrum in the volume first falls at the cooling
    break. Particles that escaped keep the energies of an earlier, faster shock.
    """
    forward = "forward" in config.particles.injection.sites
    if species.mass_number == 0 and forward:
        return "shock"
    if f"{species.name}/escaped_spectrum" not in datasets:
        return "volume"
    has_errors = f"{species.name}/batch_escaped_spectrum" in datasets
    return "confined" if has_errors or config.transport.scheme == "grid" or not forward else "shock"
