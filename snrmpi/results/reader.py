"""The reader of results.h5."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np

from ..config import Config, Species, parse_config
from ..errors import InputError
from ..spectra import PAPER_SLOPE, cutoff_energy, places
from ..spectra.estimates import Slope, e_max_of
from ..state import Dataset
from ..storage import read_results
from .spectrum import Measurement, Spectrum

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

    @property
    def warnings(self) -> list[str]:
        """Where the run has left the range in which its model holds."""
        return str(self.attributes.get("warnings", "")).splitlines()

    @property
    def is_normalised(self) -> bool:
        """Does the run say how many real particles there are?"""
        return f"{self.species[0]}/particles_per_weight" in self

    def particles_per_weight(self, species: str) -> u.Quantity:
        """Per cm² at a planar shock and in a slab."""
        path = f"{self._species(species).name}/particles_per_weight"
        if path not in self:
            raise InputError(
                f"{self.name} does not say how many real particles there are: run it with "
                "particles.injection.fraction or thermal_leakage"
            )
        return self[path].value * (u.cm**-2 if self.config.geometry == "slab" else u.one)

    def injection_energy(self, species: str) -> u.Quantity:
        """pc of this species at injection."""
        return (self.config.particles.injection_energy(self._species(species)) * u.erg).to(u.TeV)

    def spectrum(
        self,
        species: str,
        time: u.Quantity | None = None,
        where: str | u.Quantity = "volume",
        *,
        physical: bool = False,
    ) -> Spectrum:
        """The spectrum in the whole "volume", at the "shock", or at one of `output.distances`.

        With an escape boundary, the volume's divides into what has "escaped" and what is still
        "confined". At the shock and at a distance the weight is per cm. If `physical`, it is real
        particles instead, and there per cm³.
        """
        given = self._species(species)
        index: tuple[int, ...] = (self.output(time),)
        offset = where if isinstance(where, u.Quantity) else 0 * u.cm
        known = [place for place in places.TITLES if f"{species}/{places.DATASETS[place]}" in self]
        if isinstance(where, u.Quantity):
            distances = self.get("distances", [] * u.cm).to(u.pc)
            index, where = (*index, self._find(distances, where, "spectrum")), "distance"
        elif where not in known:
            raise InputError(f"{self.name} has no {where!r} spectrum, only {', '.join(known)}")
        sample = places.stored_sample(self.config, self._datasets, given, where, index)
        unit = _unit(self._datasets[f"{species}/{places.DATASETS[where]}"].units)
        if physical:
            unit = unit * self.particles_per_weight(species)
            if where in ("shock", "distance") and self.config.geometry == "spherical":
                radius = self.shock("forward_radius", self.times[index[0]]) + offset
                area = 4 * np.pi * radius.to(u.cm) ** 2
                unit = unit / (area if radius > 0 else np.inf * area.unit)
        return Spectrum(
            self["energy_edges"].to(u.TeV),
            sample.weight * unit,
            sample.error * unit,
            self.injection_energy(species),
            None if sample.batches is None else sample.batches * unit,
        )

    def cutoff_place(self, species: str) -> str:
        """The `where` of the spectrum on which `cutoff_energy` is measured."""
        return places.cutoff_place(self.config, self._datasets, self._species(species))

    def cutoff_energy(self, species: str, time: u.Quantity | None = None) -> Measurement:
        """The summary's cut-off: of electrons at the shock, and of nuclei that have not escaped."""
        return self.spectrum(species, time, self.cutoff_place(species)).cutoff_energy()

    def cutoff_history(self, species: str) -> tuple[u.Quantity, u.Quantity]:
        """Finely spaced times, and the cut-off in the whole volume at each.

        These have no errors. Where empty bins show that particles were too few, they are NaN.
        """
        times, energies = self._history(species, cutoff_energy)
        edges = self["energy_edges"]
        sampled = (edges[:-1] >= self.injection_energy(species)) & (edges[:-1] <= energies[:, None])
        gaps = (sampled & (self[f"{species}/history_spectrum"] == 0)).any(axis=1)
        return times, np.where(gaps, np.nan, energies)

    def e_max_history(
        self, species: str, slope: Slope = PAPER_SLOPE
    ) -> tuple[u.Quantity, u.Quantity]:
        """Finely spaced times, and E_max in the whole volume at each (see `Spectrum.e_max`)."""
        return self._history(species, partial(e_max_of, slope=slope))

    def shock(self, name: str, time: u.Quantity) -> u.Quantity:
        """A history under shocks/, such as "forward_radius", at any times; NaN outside it."""
        values = self[f"shocks/{name}"]
        if not len(values):
            return np.full(time.shape, np.nan) * values.unit
        # A time in years may be rounded to just past an end.
        known = self["shocks/time"]
        inside = (time >= known[0] * (1 - 1e-12)) & (time <= known[-1] * (1 + 1e-12))
        return np.where(inside, np.interp(time, known, values), np.nan)

    def _species(self, name: str) -> Species:
        if name not in self.species:
            known = ", ".join(self.species)
            raise InputError(f"{self.name} has no species {name!r}, only {known}")
        return self.config.particles.species[self.species.index(name)]

    def _history(
        self, species: str, measure: Callable[[np.ndarray, np.ndarray, float], np.ndarray]
    ) -> tuple[u.Quantity, u.Quantity]:
        injected = self.injection_energy(species).to_value(u.TeV)
        edges, spectra = self["energy_edges"].to_value(u.TeV), self[f"{species}/history_spectrum"]
        energies = measure(edges, spectra.value, injected) if len(spectra) else np.zeros(0)
        return self[f"{species}/history_time"].to(u.yr), energies * u.TeV

    def _find(self, stored: u.Quantity, wanted: u.Quantity, what: str) -> int:
        miss = abs(stored - wanted)
        if not np.any(miss <= _MATCH * abs(wanted)):
            known = ", ".join(f"{value:.4g}" for value in stored) or "none"
            raise InputError(f"{self.name} has no {what} at {wanted:.4g}; it has {known}")
        return int(np.argmin(miss))
