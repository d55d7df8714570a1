"""A spectrum with its errors, and what can be measured on it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import astropy.units as u
import numpy as np

from .. import spectra
from ..spectra.estimates import Estimate, Sample, Slope, e_max_of
from .cutoff import fit_cutoff


class _Pair(NamedTuple):
    value: u.Quantity
    error: u.Quantity


class Measurement(_Pair):
    """A value and its standard error, which unpack as a pair.

    Either is NaN where the data do not define it. `note` then says why, and otherwise says what
    to beware of, if anything. `starved` is set if it rests on too few families of particles.
    """

    note = ""
    starved = False

    def __repr__(self) -> str:
        note = f", note={self.note!r}" if self.note else ""
        return f"Measurement(value={self.value!r}, error={self.error!r}{note})"


def _with_unit(estimate: Estimate, unit: u.UnitBase) -> Measurement:
    found = Measurement(estimate.value * unit, estimate.error * unit)
    found.note, found.starved = estimate.note, estimate.starved
    return found


class Cutoff(NamedTuple):
    """The parameters of dN/dE ∝ E^−slope exp(−(E/energy)^alpha)."""

    energy: Measurement
    alpha: Measurement
    slope: Measurement


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Weight in bins of pc.

    `batches` are independent parts that sum to `weight`. Bins are correlated, because the
    clones of one particle land in many, so the error of a measure comes from repeating it on
    halves of the batches. Without batches that error is NaN. Batches that are all alike stand
    for a solution on a grid, and a measure's error is then the most that `error` allows.
    """

    edges: u.Quantity
    weight: u.Quantity
    error: u.Quantity
    injection_energy: u.Quantity
    batches: u.Quantity | None = None

    @property
    def energy(self) -> u.Quantity:
        """The geometric centres of the bins."""
        return np.sqrt(self.edges[1:] * self.edges[:-1])

    @property
    def dnde(self) -> u.Quantity:
        """Weight per unit energy."""
        return self.weight / np.diff(self.edges)

    @property
    def dnde_error(self) -> u.Quantity:
        return self.error / np.diff(self.edges)

    def weight_above(self, energy: u.Quantity) -> Measurement:
        """The weight in the bins above `energy`; a bin that it cuts counts in part."""
        return _with_unit(self._sample.weight_above(self._plain(energy)), self.weight.unit)

    def slope(self, low: u.Quantity | None = None, high: u.Quantity | None = None) -> Measurement:
        """q of dN/dE ∝ E^−q, by default between 2 and 6 times the injection energy."""
        ends = (None if end is None else self._plain(end) for end in (low, high))
        return _with_unit(self._sample.slope(*ends), u.one)

    def cutoff_energy(self) -> Measurement:
        """Where the spectrum has fallen to 1/e of the power law that it follows below there.

        It assumes no slope, and does not depend on an injection energy that lies well below it.
        """
        return _with_unit(self._sample.cutoff_energy(), self.edges.unit)

    def e_max(self, slope: Slope = spectra.PAPER_SLOPE) -> Measurement:
        """Where E^slope dN/dE has fallen to 1/e of its value at e^0.7 times the injection energy.

        The default slope is that of Schure et al. (2010); "own" takes the spectrum's own.
        """
        return _with_unit(self._sample.e_max(slope), self.edges.unit)

    def cutoff(
        self,
        low: u.Quantity | None = None,
        high: u.Quantity | None = None,
        slope: float | None = None,
    ) -> Cutoff:
        """Fit a power law with a cut-off, holding the slope fixed if one is given.

        By default the fit runs from twice the injection energy to where the spectrum lies a
        hundred times below its low-energy power law. Real cut-offs only roughly have this
        shape, so α depends on the range.
        """
        sample = self._sample
        edges, injected = sample.edges, sample.injection_energy
        start = spectra.SLOPE_RANGE[0] * injected if low is None else self._plain(low)
        if high is None:
            end = float(e_max_of(edges, sample.weight, injected, "own", fall=100))
        else:
            end = self._plain(high)
        energy, alpha, index = sample.fitted(
            lambda rows: fit_cutoff(edges, rows, start, end, slope)
        )
        return Cutoff(
            _with_unit(energy, self.edges.unit), _with_unit(alpha, u.one), _with_unit(index, u.one)
        )

    @property
    def _sample(self) -> Sample:
        unit = self.weight.unit
        return Sample(
            self.edges.value,
            self.weight.value,
            self.error.to_value(unit),
            self._plain(self.injection_energy),
            None if self.batches is None else self.batches.to_value(unit),
        )

    def _plain(self, energy: u.Quantity) -> float:
        if not energy > 0 * u.eV:
            raise ValueError(f"an energy must be positive, not {energy}")
        return float(energy.to_value(self.edges.unit))
