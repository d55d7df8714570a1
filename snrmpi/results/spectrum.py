"""A spectrum with its errors, and what can be measured on it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import astropy.units as u
import numpy as np

from .. import spectra


class Measurement(NamedTuple):
    """A value and its standard error. Either is NaN where the data do not define it."""

    value: u.Quantity
    error: u.Quantity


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
    halves of the batches. Without batches that error is NaN.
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
        log_edges = np.log(self._edges)
        above = np.diff(np.maximum(log_edges, np.log(self._scaled(energy)))) / np.diff(log_edges)
        return self._measure(lambda weight: above @ weight, self.weight.unit)[0]

    def slope(self, low: u.Quantity | None = None, high: u.Quantity | None = None) -> Measurement:
        """q of dN/dE ∝ E^−q, by default between 2 and 6 times the injection energy."""
        start = spectra.SLOPE_RANGE[0] if low is None else self._scaled(low)
        end = spectra.SLOPE_RANGE[1] if high is None else self._scaled(high)
        if not start < end:
            raise ValueError("the range of the fit must run from low to high")
        edges = self._edges
        return self._measure(lambda weight: spectra.slope(edges, weight, start, end), u.one)[0]

    def e_max(self, slope: float | Literal["own"] = spectra.PAPER_SLOPE) -> Measurement:
        """Where E^slope dN/dE has fallen to 1/e of its value at e^0.7 times the injection energy.

        The default slope is that of Schure et al. (2010); "own" takes the spectrum's own.
        """
        edges = self._edges
        return self._measure(lambda weight: scaled_e_max(edges, weight, slope), self._unit)[0]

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
        from .cutoff import fit_cutoff  # scipy is slow to import

        edges = self._edges
        start = spectra.SLOPE_RANGE[0] if low is None else self._scaled(low)
        end = self._end_of_cutoff() if high is None else self._scaled(high)
        return Cutoff(
            *self._measure(
                lambda weight: fit_cutoff(edges, weight, start, end, slope),
                self._unit,
                u.one,
                u.one,
            )
        )

    @property
    def _unit(self) -> u.Quantity:
        return self.injection_energy.to(self.edges.unit)

    @property
    def _edges(self) -> np.ndarray:
        return (self.edges / self._unit).value

    def _scaled(self, energy: u.Quantity) -> float:
        if not energy > 0 * u.eV:
            raise ValueError(f"an energy must be positive, not {energy}")
        return (energy / self.injection_energy).to_value(u.one)

    def _end_of_cutoff(self) -> float:
        edges, weight = self._edges, self.weight.value
        slope = spectra.slope(edges, weight, *spectra.SLOPE_RANGE)
        return spectra.e_max(edges, weight, 1, slope, fall=100)

    def _measure(
        self, measure: Callable[[np.ndarray], float | np.ndarray], *units: u.Quantity
    ) -> list[Measurement]:
        values = np.atleast_1d(measure(self.weight.value))
        errors = np.full(len(values), np.nan)
        if self.batches is not None and np.isfinite(values).all():
            halves = _half_samples(self.batches.to_value(self.weight.unit))
            shifts = np.array([np.atleast_1d(measure(half)) - values for half in halves])
            defined = np.isfinite(shifts).all(axis=1)
            if defined.mean() >= 0.75:
                errors = np.sqrt(np.mean(shifts[defined] ** 2, axis=0))
        return [
            Measurement(value * unit, error * unit)
            for value, error, unit in zip(values, errors, units, strict=True)
        ]


def scaled_e_max(edges: np.ndarray, weight: np.ndarray, slope: float | Literal["own"]) -> float:
    """E_max, with it and the edges in units of the injection energy."""
    if slope == "own":
        return spectra.e_max(edges, weight, 1, spectra.slope(edges, weight, *spectra.SLOPE_RANGE))
    return spectra.e_max(edges, weight, 1, float(slope))


def _half_samples(batches: np.ndarray) -> np.ndarray:
    """Twice the sum over half of the batches, for a balanced set of halves.

    These scatter about the whole as the whole does about the truth (balanced repeated
    replication). Unlike the jackknife, that also holds for a measure with kinks, such as E_max.
    """
    from scipy.linalg import hadamard

    count = len(batches)
    signs = hadamard(1 << (count - 1).bit_length())[1:, :count]
    kept = 1 + signs
    return (kept * count / kept.sum(axis=1, keepdims=True)) @ batches
