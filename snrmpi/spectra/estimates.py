"""Measures with their errors, and with a note where they are undefined or not to be trusted."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from . import noise, shape

Measure = Callable[[np.ndarray], np.ndarray]  # of each row of a stack of spectra
Slope = float | Literal["own"]

_NEAR_INJECTION = 10  # a cut-off below this many injection energies has little power law beneath
_SUPPORT = 1 / 3  # an energy rests on the families that pass this share of it


class Estimate(NamedTuple):
    value: float
    error: float
    note: str = ""  # why it is undefined, or is not to be trusted
    starved: bool = False  # it rests on too few families


@dataclass(frozen=True, eq=False)
class Sample:
    """Weight in bins of energy, in any one unit. Without `batches`, errors are NaN."""

    edges: np.ndarray
    weight: np.ndarray
    error: np.ndarray
    injection_energy: float
    batches: np.ndarray | None = None

    def slope(self, low: float | None = None, high: float | None = None) -> Estimate:
        start = shape.SLOPE_RANGE[0] * self.injection_energy if low is None else low
        end = shape.SLOPE_RANGE[1] * self.injection_energy if high is None else high
        if not start < end:
            raise ValueError("the range of the fit must run from low to high")
        value, error = self._repeat(lambda rows: shape.slope(self.edges, rows, start, end))
        inside = self._share_of_bins(start, end)
        if np.count_nonzero(inside) < 2:
            return _undefined("fewer than two bins lie in the range of the fit")
        if math.isnan(value):
            return _undefined(self._why_empty() or "too few particles lie in the range of the fit")
        count = self.families(inside)
        if count >= noise.FEW_FAMILIES:
            return Estimate(value, error)
        # So many points, spread evenly over the range, would give this error.
        counting = math.sqrt(12 / count) / math.log(end / start)
        return _starved(value, np.fmax(error, counting), count)

    def cutoff_energy(self) -> Estimate:
        found = self._energy(
            lambda rows: shape.cutoff_energy(self.edges, rows, self.injection_energy)
        )
        if found.note:
            return found
        if shape.has_step(self.edges, self.weight, self.injection_energy, found.value / 10):
            return found._replace(note="the spectrum also falls in a step far below it; look at it")
        if found.value < _NEAR_INJECTION * self.injection_energy:
            return found._replace(
                note="it is close to the injection energy, and depends on it; lower "
                "particles.injection.energy"
            )
        return found

    def e_max(self, slope: Slope = shape.PAPER_SLOPE) -> Estimate:
        return self._energy(lambda rows: e_max_of(self.edges, rows, self.injection_energy, slope))

    def weight_above(self, energy: float) -> Estimate:
        above = self._share_of_bins(energy, math.inf)
        found = self.total(above)
        if self.batches is None or self.families(above) >= noise.VERY_FEW_FAMILIES:
            return found
        # It cannot exceed the weight above any lower energy that enough families have reached.
        sums = np.cumsum(self.batches[:, ::-1], axis=1)
        reached = np.flatnonzero(noise.families(sums) >= noise.VERY_FEW_FAMILIES)
        bound = float(sums[:, reached[0] if len(reached) else -1].sum())
        return found._replace(error=max(found.error, bound - found.value))

    def total(self, factors: np.ndarray) -> Estimate:
        """Σ factor × weight over the bins."""
        value, error = self._repeat(lambda rows: rows @ factors)
        count = self.families(factors)
        if count >= noise.FEW_FAMILIES:
            return Estimate(value, error)
        return _starved(value, error, count)

    def fitted(self, fit: Measure) -> list[Estimate]:
        """The parameters of a fit to the cut-off, of which the first is its energy."""
        values, errors = self._repeat(fit)
        if math.isnan(values[0]):
            reason = self._why_empty() or f"the fit fails: {self._why_no_fall()}"
            return [_undefined(reason)] * len(values)
        energy = self._judge_energy(values[0], errors[0])
        widening = noise.WIDENING if energy.starved else 1
        others = zip(values[1:], widening * errors[1:], strict=True)
        return [energy, *(energy._replace(value=value, error=error) for value, error in others)]

    def families(self, factors: np.ndarray) -> float:
        """On how many families a weighted sum over the bins rests; inf if that does not apply."""
        if self.batches is None or not noise.carry_noise(self.batches):
            return math.inf
        return float(noise.families(self.batches @ factors))

    def _repeat(self, measure: Measure) -> np.ndarray:
        """A measure, and its error from repeating it on the spectra that might have been."""
        if self.batches is None:
            value = measure(self.weight[None])[0]
            return np.array([value, value * np.nan])
        noisy = noise.carry_noise(self.batches)
        others = (
            noise.half_samples(self.batches)
            if noisy
            else noise.one_bin_off(self.weight, self.error)
        )
        found = measure(np.vstack([self.weight, others]))
        shifts = found[1:] - found[0]
        if not noisy:
            return np.array([found[0], abs(shifts).sum(axis=0) + 0 * found[0]])
        defined = np.isfinite(shifts).reshape(len(shifts), -1).all(axis=1)
        if defined.mean() < 0.75:
            return np.array([found[0], found[0] * np.nan])
        return np.array([found[0], np.sqrt(np.mean(shifts[defined] ** 2, axis=0))])

    def _energy(self, measure: Measure) -> Estimate:
        value, error = self._repeat(measure)
        if math.isnan(value):
            return _undefined(self._why_empty() or self._why_no_fall())
        return self._judge_energy(value, error)

    def _judge_energy(self, value: float, error: float) -> Estimate:
        """Where the families may have ended by chance, the error reaches to the top of the bins."""
        count = self.families(self._share_of_bins(_SUPPORT * value, math.inf))
        up_to_top = max(value, self.edges[-1] - value)
        if count < noise.FEW_FAMILIES or self._barely_started():
            found = _starved(value, error, count)
            if count < noise.VERY_FEW_FAMILIES or self._barely_started() or math.isnan(error):
                return found._replace(error=np.fmax(found.error, up_to_top))
            return found
        if self.batches is not None and math.isnan(error):
            return Estimate(value, up_to_top, f"it is barely defined: {self._why_no_fall()}")
        if error > value:
            return Estimate(value, error, "the spectrum falls in steps, or is noisy; look at it")
        return Estimate(value, error)

    def _barely_started(self) -> bool:
        accelerated = self._share_of_bins(2 * self.injection_energy, math.inf)
        return self.families(accelerated) < noise.FEW_AT_INJECTION

    def _share_of_bins(self, low: float, high: float) -> np.ndarray:
        return np.diff(np.log(np.clip(self.edges, low, high))) / np.diff(np.log(self.edges))

    def _why_empty(self) -> str:
        return "" if self.weight.any() else "the spectrum holds no particles"

    def _why_no_fall(self) -> str:
        highest = self.edges[1:][self.weight > 1e-30 * self.weight.max()][-1]
        if highest * 1.5 >= self.edges[-1]:
            return "the spectrum goes on to the top bin; raise output.energy_max"
        if self.families(np.ones_like(self.weight)) < 10 * noise.FEW_FAMILIES:
            return "there are too few particles; raise particles.count"
        if highest < 10 * _NEAR_INJECTION * self.injection_energy:
            return "the spectrum ends close to the injection energy"
        return "the spectrum shows no clear fall below a power law"


def e_max_of(
    edges: np.ndarray, rows: np.ndarray, injection_energy: float, slope: Slope, fall: float = np.e
) -> np.ndarray:
    """E_max for a given slope, or for each spectrum's "own"."""
    low, high = (factor * injection_energy for factor in shape.SLOPE_RANGE)
    assumed = shape.slope(edges, rows, low, high) if slope == "own" else float(slope)
    return shape.e_max(edges, rows, injection_energy, assumed, fall)


def _undefined(reason: str) -> Estimate:
    return Estimate(math.nan, math.nan, reason)


def _starved(value: float, error: float, count: float) -> Estimate:
    support = {0: "no family", 1: "one family"}.get(round(count), f"only {count:.0f} families")
    note = f"it rests on {support} of particles; raise particles.count"
    return Estimate(value, noise.WIDENING * error, note, starved=True)
