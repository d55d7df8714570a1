"""Photons per second and per eV from particles in bins of pc.

naima integrates in log–log, which loses or inflates the neighbours of an empty bin. So it is
asked about one bin at a time, and the answers are added up: a spectrum of any shape is safe.
All energies here are in eV.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise

import astropy.units as u
import numpy as np
from naima.radiative import InverseCompton, PionDecay, Synchrotron
from scipy.special import exprel

from snrmpi.constants import ELECTRON_MASS, EV, PROTON_MASS, C

_ELECTRON_REST = ELECTRON_MASS * C**2 / EV
_PROTON_REST = PROTON_MASS * C**2 / EV
_PION_THRESHOLD = 1.2181e9  # total energy of the projectile
_SOFTEST_PION_PHOTON = 1e6
_SLOWEST_ELECTRON = 2 * _ELECTRON_REST  # naima's electron formulas are ultra-relativistic
_UNIT_FIELD = 1e-6  # G
_STEEPEST = 20
# Deep in the Klein–Nishina regime an electron gives nearly all its energy to one photon, a peak
# that naima's even grid steps over. So its integral is cut at these multiples of the photon energy.
_TOWARDS_PHOTON = 1 + np.array([0, 1e-8, 1e-6, 1e-4, 1e-2])
_NEAR_PHOTON = 1.2
_POINTS_NEAR_PHOTON = 400

Distribution = Callable[[u.Quantity], u.Quantity]
# The rate at each photon energy from the part of a distribution between two energies.
Emitter = Callable[[Distribution, float, float, np.ndarray], np.ndarray]


def _slopes_within_bins(edges: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """d ln(dN/dlnE)/dlnE: the gentler of the slopes to both neighbours, or 0 if they disagree."""
    x = np.log(edges)
    with np.errstate(all="ignore"):
        steps = np.diff(np.log(numbers / np.diff(x))) / np.diff((x[1:] + x[:-1]) / 2)
    steps = np.pad(np.nan_to_num(steps, posinf=0, neginf=0), 1).clip(-_STEEPEST, _STEEPEST)
    return np.median([steps[1:], steps[:-1], np.zeros(len(numbers))], axis=0)


def _power_law(low: float, high: float, slope: float) -> Distribution:
    """One particle between two energies, with dN/dlnE ∝ E^slope."""
    width = np.log(high / low)
    norm = width * exprel(slope * width)
    return lambda energy: (energy.to_value(u.eV) / low) ** slope / norm / energy


def _grid(kind: str, low: float, high: float, points: int = 10) -> dict[str, u.Quantity | float]:
    """naima's keywords for its integral over electrons ("e") or protons ("p").

    It takes points per decade, and 0.10.0 leaves a narrow range with none.
    """
    per_decade = max(100, (points + 0.5) / np.log10(high / low))
    return {f"E{kind}min": low * u.eV, f"E{kind}max": high * u.eV, f"nE{kind}d": per_decade}


def _rate(source: Synchrotron | InverseCompton | PionDecay, photons: np.ndarray) -> np.ndarray:
    rate = source.flux(photons * u.eV, distance=0).to_value("1/(s eV)")
    return np.nan_to_num(rate, posinf=0, neginf=0)  # far beyond the cut-off it is 0 · ∞


def _rates(
    edges: np.ndarray, numbers: np.ndarray, threshold: float, photons: np.ndarray, emit: Emitter
) -> np.ndarray:
    """(shell, photon energy), from `numbers` (shell, bin) between `edges` of total energy."""
    total = numbers.sum(axis=0)
    slopes = _slopes_within_bins(edges, total)
    response = np.zeros((len(total), len(photons)))
    for index in np.flatnonzero((total > 0) & (edges[1:] > threshold)):
        low, high = edges[index : index + 2]
        if (possible := photons < high).any():
            particle = _power_law(low, high, slopes[index])
            with np.errstate(all="ignore"):
                rate = emit(particle, max(low, threshold), high, photons[possible])
            response[index, possible] = rate
    return numbers @ response


def synchrotron(
    edges: np.ndarray, numbers: np.ndarray, fields: np.ndarray, photons: np.ndarray
) -> np.ndarray:
    """(shell, photon energy), from electrons (shell, bin) in each shell's tangled field (G)."""
    result = np.zeros((len(numbers), len(photons)))
    shining = np.flatnonzero((fields > 0) & numbers.any(axis=1))
    if not len(shining):
        return result
    # dN/dE dt depends on the photon's energy and the field only through their ratio.
    ratios = np.log(photons / fields[shining, None] * _UNIT_FIELD)
    grid = np.arange(ratios.min() - 0.1, ratios.max() + 0.1, 0.05)

    def emit(particle: Distribution, low: float, high: float, at: np.ndarray) -> np.ndarray:
        return _rate(Synchrotron(particle, _UNIT_FIELD * u.G, **_grid("e", low, high)), at)

    total = np.hypot(edges, _ELECTRON_REST)
    rates = _rates(total, numbers[shining], _SLOWEST_ELECTRON, np.exp(grid), emit)
    for shell, ratio, log_rate in zip(shining, ratios, np.log(rates + 1e-300), strict=True):
        rate = np.exp(np.interp(ratio, grid, log_rate))
        result[shell] = np.where(rate > 1e-290, rate, 0)
    return result


def inverse_compton(
    edges: np.ndarray, numbers: np.ndarray, seeds: Sequence[str | list], photons: np.ndarray
) -> np.ndarray:
    """(shell, photon energy), from electrons in isotropic `seeds`, given as naima takes them."""

    def emit(particle: Distribution, low: float, high: float, at: np.ndarray) -> np.ndarray:
        rate = _rate(InverseCompton(particle, list(seeds), **_grid("e", low, high)), at)
        for near in np.flatnonzero(at * _NEAR_PHOTON > low):
            rate[near] = sum(
                _rate(InverseCompton(particle, list(seeds), **grid), at[[near]])[0]
                for grid in _grids_towards(at[near], low, high)
            )
        return rate

    return _rates(np.hypot(edges, _ELECTRON_REST), numbers, _SLOWEST_ELECTRON, photons, emit)


def _grids_towards(photon: float, low: float, high: float) -> list[dict[str, u.Quantity | float]]:
    """Ever finer grids over the electrons of a bin, the nearer they are to the photon's energy."""
    cuts = np.clip([*photon * _TOWARDS_PHOTON, high], low, high)
    return [
        _grid("e", start, end, _POINTS_NEAR_PHOTON)
        for start, end in pairwise(cuts)
        if end > start * (1 + 1e-12)  # a photon on a bin's edge leaves a sliver of rounding
    ]


def pion_decay(
    edges: np.ndarray,
    numbers: np.ndarray,
    mass_number: int,
    densities: np.ndarray,
    photons: np.ndarray,
) -> np.ndarray:
    """(shell, photon energy), from nuclei in gas of each shell's density (g/cm³).

    Projectile and gas count as free nucleons. naima's nuclear enhancement is off, since it
    stands for nuclei that a run follows itself; so is its look-up table, which is only for
    that enhancement, and for protons below 10 PeV.
    """

    def emit(particle: Distribution, low: float, high: float, at: np.ndarray) -> np.ndarray:
        grid = _grid("p", low, high)
        return _rate(PionDecay(particle, nuclear_enhancement=False, useLUT=False, **grid), at)

    total = np.hypot(edges / mass_number, _PROTON_REST)
    hard = photons >= _SOFTEST_PION_PHOTON
    result = np.zeros((len(numbers), len(photons)))
    result[:, hard] = _rates(total, numbers, _PION_THRESHOLD, photons[hard], emit)
    return result * mass_number * densities[:, None] / PROTON_MASS
