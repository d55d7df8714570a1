"""The ratios of two runs' spectra, in bands of energy, and how far they may depart from 1."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from statistics import NormalDist
from typing import NamedTuple

import astropy.units as u
import numpy as np

from snrmpi.errors import InputError
from snrmpi.results import Results, Spectrum

BAND = 0.25  # decades
FALSE_ALARM = 1e-3  # the chance that noise alone makes two runs disagree
# The particles' error bars hold their noise alone. This allows for their steps, at step_scale 1.
STEP_ERROR = 0.01
# A band is not judged if it rests on fewer families, on a larger discretisation error, or on less
# than this share of the largest E dN/dlnE.
FEWEST_FAMILIES, LARGEST_ERROR, FAINTEST = 50, 0.3, 1e-10
_SAME = 1e-6


class Bands(NamedTuple):
    """One run's spectrum. Errors are shares of the weight."""

    weight: np.ndarray
    noise: np.ndarray  # one standard error
    bound: np.ndarray  # on the discretisation error
    is_known: np.ndarray


class Residuals(NamedTuple):
    """Of one species, time and place, in the bands that can be judged."""

    species: str
    time: u.Quantity
    where: str | u.Quantity
    energy: u.Quantity
    log_ratio: np.ndarray  # of the second run to the first
    noise: np.ndarray
    bound: np.ndarray

    def allowed(self, sigmas: float) -> np.ndarray:
        return sigmas * self.noise + self.bound

    def excess(self, sigmas: float) -> np.ndarray:
        """The departure over what is allowed; above 1, the runs disagree."""
        return abs(self.log_ratio) / np.maximum(self.allowed(sigmas), 1e-12)


def sigmas_allowed(found: Sequence[Residuals]) -> float:
    """The standard errors that noise exceeds in any band with the chance FALSE_ALARM."""
    z = -NormalDist().inv_cdf(FALSE_ALARM / (2 * sum(len(each.energy) for each in found)))
    # Student's correction, since the errors themselves come from a sample.
    return z * (1 + (z * z + 1) / (4 * FEWEST_FAMILIES))


def residuals(
    runs: Sequence[Results], time: u.Quantity | None = None, tolerance: float | None = None
) -> list[Residuals]:
    """For all that two runs share, or at one time. `tolerance` replaces STEP_ERROR."""
    names = " and ".join(run.name for run in runs)
    species = [name for name in runs[0].species if name in runs[1].species]
    times = _shared(runs[0].times, runs[1].times)
    if time is not None:
        times = _shared(*(run.times[[run.output(time)]] for run in runs))
    for lacking, what in ((not species, "species"), (not len(times), "output time")):
        if lacking:
            raise InputError(f"{names} have no {what} in common")
    if runs[0].config.geometry != runs[1].config.geometry:
        raise InputError(f"{names} have different geometries, so their spectra have other units")
    edges = _band_edges(runs, names)
    if tolerance is None:
        schemes = [run.config.transport for run in runs]
        tolerance = STEP_ERROR * max(each.step_scale * (each.scheme != "grid") for each in schemes)
    found = [
        _compare(runs, (name, when, where), edges, tolerance)
        for name in species
        for when in times
        for where in _places(runs, name)
    ]
    if not any(len(each.energy) for each in found):
        raise InputError(
            f"{names} have no band of energy that both know well; a run needs enough particles, "
            "or on the grid a lower transport.step_scale"
        )
    return [each for each in found if len(each.energy)]


def is_physical(runs: Sequence[Results]) -> bool:
    return all(run.is_normalised for run in runs)


def scaled_spectra(
    runs: Sequence[Results], species: str, time: u.Quantity, where: str | u.Quantity
) -> Iterator[tuple[Spectrum, float]]:
    """With the factor that makes them comparable: real particles, or shares of all injected."""
    for run in runs:
        injected = float(run[f"{species}/injected"][run.output(time)])
        spectrum = run.spectrum(species, time, where, physical=is_physical(runs))
        yield spectrum, 1.0 if is_physical(runs) or not injected else 1 / injected


def _shared(first: u.Quantity, second: u.Quantity) -> u.Quantity:
    return first[(abs(first[:, None] - second) <= _SAME * abs(second)).any(axis=1)]


def _places(runs: Sequence[Results], species: str) -> list[str | u.Quantity]:
    escaped = ["escaped"] * all(f"{species}/escaped_spectrum" in run for run in runs)
    distances = _shared(*(run.get("distances", [] * u.cm) for run in runs))
    return ["volume", "shock", *escaped, *distances]


def _band_edges(runs: Sequence[Results], names: str) -> u.Quantity:
    shared = _shared(*(run["energy_edges"].to(u.TeV) for run in runs))
    if len(shared) < 2:
        raise InputError(
            f"the energy bins of {names} share no edges; give both the same "
            "particles.injection.energy and output.bins_per_decade"
        )
    stride = max(round(BAND / np.log10(shared[1] / shared[0]).value), 1)
    # The spectrum has a corner at the injection, so an edge lies there.
    injection = runs[0].config.particles.injection.energy * u.erg
    return shared[np.argmin(abs(np.log(shared / injection.to(u.TeV)))) % stride :: stride]


def _in_bands(spectrum: Spectrum, scale: float, edges: u.Quantity, on_grid: bool) -> Bands:
    cuts = np.searchsorted(spectrum.edges, edges * (1 - _SAME))

    def summed(values: u.Quantity) -> np.ndarray:
        return np.add.reduceat(values.value[..., : cuts[-1]], cuts[:-1], axis=-1)

    # Neighbouring bins are correlated, so without batches their errors add up.
    weight, error = summed(spectrum.weight), summed(spectrum.error)
    if not on_grid and spectrum.batches is not None:
        batches = summed(spectrum.batches)
        error = np.sqrt(len(batches)) * batches.std(axis=0, ddof=1)
    share = np.divide(error, weight, out=np.ones_like(weight), where=weight > 0)
    if on_grid:
        return Bands(scale * weight, 0 * share, share, share < LARGEST_ERROR)
    return Bands(scale * weight, share, 0 * share, share * share * FEWEST_FAMILIES < 1)


def _compare(
    runs: Sequence[Results],
    which: tuple[str, u.Quantity, str | u.Quantity],
    edges: u.Quantity,
    tolerance: float,
) -> Residuals:
    first, second = (
        _in_bands(spectrum, scale, edges, run.config.transport.scheme == "grid")
        for run, (spectrum, scale) in zip(runs, scaled_spectra(runs, *which), strict=True)
    )
    energy = np.sqrt(edges[1:] * edges[:-1])
    level = np.maximum(first.weight, second.weight) * energy.value
    kept = first.is_known & second.is_known & (level > FAINTEST * level.max(initial=0.0))
    return Residuals(
        *which,
        energy[kept],
        np.log(second.weight[kept] / first.weight[kept]),
        np.hypot(first.noise, second.noise)[kept],
        (first.bound + second.bound)[kept] + tolerance,
    )
