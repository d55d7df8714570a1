"""The reader of results.h5."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any, Literal

import astropy.units as u
import numpy as np

from ..config import Config, parse_config
from ..errors import InputError
from ..spectra import PAPER_SLOPE
from ..state import Dataset
from ..storage import read_results
from .spectrum import Spectrum, scaled_e_max

_SPECTRA = {"volume": "spectrum", "shock": "shock_spectrum", "escaped": "escaped_spectrum"}
_MATCH = 0.01  # how closely a time or a distance must name one that was stored
_unit = cache(u.Unit)  # parsing a unit takes far longer than reading a dataset


class Results(Mapping[str, u.Quantity]):
    """One run, finished or not, from its folder or its results.h5.

    As a mapping it gives every dataset by its path: `results["shocks/forward_radius"]`.
    A `time` is one of `times`, to 1%, or None for the last.
    """

    folder: Path | None

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.attributes, self._datasets = read_results(path)
        self.config = parse_config(self.attributes["input"])
        location = Path(os.path.abspath(path))
        folder = self.folder = location if location.is_dir() else location.parent
        named_by_folder = location.is_dir() or location.name == "results.h5"
        self.name = folder.name if named_by_folder else location.stem

    @classmethod
    def from_memory(
        cls,
        config: Config,
        datasets: Mapping[str, Dataset],
        attributes: Mapping[str, Any],
        name: str,
    ) -> Results:
        """A run that has no files, from what results.h5 would hold. Its `folder` is None."""
        run = cls.__new__(cls)
        run.config, run.name, run.folder = config, name, None
        run.attributes, run._datasets = dict(attributes), dict(datasets)
        return run

    def __getitem__(self, path: str) -> u.Quantity:
        dataset = self._datasets[path]
        return u.Quantity(dataset.values, _unit(dataset.units))

    def __contains__(self, path: object) -> bool:
        return path in self._datasets

    def __iter__(self) -> Iterator[str]:
        return iter(self._datasets)

    def __len__(self) -> int:
        return len(self._datasets)

    @property
    def species(self) -> tuple[str, ...]:
        return tuple(species.name for species in self.config.particles.species)

    @property
    def times(self) -> u.Quantity:
        """The outputs reached so far."""
        return self["time"].to(u.yr)

    def output(self, time: u.Quantity | None = None) -> int:
        """The index of an output along the first axis of the datasets."""
        if not len(self.times):
            raise InputError(f"{self.name} has not reached its first output yet")
        return len(self.times) - 1 if time is None else self._find(self.times, time, "output")

    def injection_energy(self, species: str) -> u.Quantity:
        """pc of this species at injection."""
        if species not in self.species:
            known = ", ".join(self.species)
            raise InputError(f"{self.name} has no species {species!r}, only {known}")
        particles = self.config.particles
        energy = particles.injection_energy(particles.species[self.species.index(species)])
        return (energy * u.erg).to(u.TeV)

    def spectrum(
        self, species: str, time: u.Quantity | None = None, where: str | u.Quantity = "volume"
    ) -> Spectrum:
        """The spectrum in the whole "volume", at the "shock", or of what has "escaped".

        `where` may also be one of the input's `output.distances`. At the shock and at a
        distance the weight is per cm.
        """
        injection_energy = self.injection_energy(species)
        index: tuple[int, ...] = (self.output(time),)
        if isinstance(where, u.Quantity):
            name = "distance_spectrum"
            distances = self.get("distances", [] * u.cm).to(u.pc)
            index += (self._find(distances, where, "spectrum"),)
        elif where in _SPECTRA and f"{species}/{_SPECTRA[where]}" in self:
            name = _SPECTRA[where]
        else:
            known = ", ".join(key for key in _SPECTRA if f"{species}/{_SPECTRA[key]}" in self)
            raise InputError(f"{self.name} has no {where!r} spectrum, only {known}")
        batches = self.get(f"{species}/batch_{name}")
        return Spectrum(
            self["energy_edges"].to(u.TeV),
            self[f"{species}/{name}"][index],
            self[f"{species}/{name}_error"][index],
            injection_energy,
            None if batches is None else batches[index],
        )

    def e_max_history(
        self, species: str, slope: float | Literal["own"] = PAPER_SLOPE
    ) -> tuple[u.Quantity, u.Quantity]:
        """Finely spaced times, and E_max in the whole volume at each (see `Spectrum.e_max`)."""
        unit = self.injection_energy(species)
        edges = (self["energy_edges"] / unit).to_value(u.one)
        history = self[f"{species}/history_spectrum"].value
        energies = np.array([scaled_e_max(edges, weight, slope) for weight in history])
        return self[f"{species}/history_time"].to(u.yr), energies * unit

    def shock(self, name: str, time: u.Quantity) -> u.Quantity:
        """A history under shocks/, such as "forward_radius", at any times; NaN outside it."""
        values = self[f"shocks/{name}"]
        if not len(values):
            return np.full(time.shape, np.nan) * values.unit
        # A time in years may be rounded to just past an end.
        known = self["shocks/time"]
        inside = (time >= known[0] * (1 - 1e-12)) & (time <= known[-1] * (1 + 1e-12))
        return np.where(inside, np.interp(time, known, values), np.nan)

    def _find(self, stored: u.Quantity, wanted: u.Quantity, what: str) -> int:
        miss = abs(stored - wanted)
        if not np.any(miss <= _MATCH * abs(wanted)):
            known = ", ".join(f"{value:.4g}" for value in stored) or "none"
            raise InputError(f"{self.name} has no {what} at {wanted:.4g}; it has {known}")
        return int(np.argmin(miss))
