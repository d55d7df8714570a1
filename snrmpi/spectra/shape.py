"""The slope, the cut-off energy and the paper's E_max. Each takes one spectrum or a stack."""

from __future__ import annotations

from typing import Any

import numpy as np

PAPER_SLOPE = 2.15
SLOPE_RANGE = (2.0, 6.0)  # the usual range of the fit, in units of the injection energy

_REFERENCE = 0.7  # ln(E / injection energy) at which E_max reads the low-energy level
_REFERENCE_WINDOW = np.linspace(-0.15, 0.15, 7)

# The power law beneath a cut-off is read between these multiples of it, as logarithms.
_POWER_LAW_RANGE = np.log([1e-4, 0.2])
_NARROWEST_RANGE = np.log(2)
_ABOVE_INJECTION = 1.2  # the bins next to the injection energy hold its edge
_BELOW_TOP = np.log(1.5)  # a fall closer to the top of the bins than this may be noise
_PASSES = 8


def _log_centres_and_density(
    edges: np.ndarray, spectrum: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """ln E at the bin centres, and dN/dlnE with a row for each spectrum."""
    log_edges = np.log(edges)
    rows = np.reshape(spectrum, (-1, len(log_edges) - 1))
    return (log_edges[1:] + log_edges[:-1]) / 2, rows / np.diff(log_edges)


def _one_for_each(spectrum: np.ndarray, values: np.ndarray) -> Any:
    return values.reshape(np.shape(spectrum)[:-1]) if np.ndim(spectrum) > 1 else float(values[0])


@np.errstate(all="ignore")
def slope(edges: np.ndarray, spectrum: np.ndarray, low: float, high: float) -> Any:
    """q of dN/dE ∝ E^−q between `low` and `high`.

    The fit leaves the ratio of data to model without a trend in ln E. For small residuals
    that is the straight line in log–log, but it takes no logarithm of the data, so empty
    and noisy bins count as they are. A bin partly in the range counts in part.
    """
    x, density = _log_centres_and_density(edges, spectrum)
    overlap = np.diff(np.log(np.clip(edges, low, high)))
    used = overlap > 0
    if used.sum() < 2:
        return _one_for_each(spectrum, np.full(len(density), np.nan))
    x, filled = x[used] - np.average(x, weights=overlap), density[:, used] > 0
    log_weight = np.where(filled, np.log(overlap[used] * density[:, used]), -np.inf)
    q, step = np.zeros(len(density)), 1e3
    for _ in range(55):  # the trend rises with q, so bisect
        log_ratio = log_weight + (q[:, None] - 1) * x
        step /= 2
        q -= np.copysign(step, np.exp(log_ratio - log_ratio.max(axis=1, keepdims=True)) @ x)
    on_both_sides = filled[:, x < 0].any(axis=1) & filled[:, x > 0].any(axis=1)
    return _one_for_each(spectrum, np.where(on_both_sides, q, np.nan))


def _crossing(x: np.ndarray, ratio: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """The x at which each row falls through 1, among its `counted` bins; inf if it stays above.

    Where noise makes a row cross several times, this is the crossing of the best falling curve
    through the data (isotonic regression), so one empty bin does not end the spectrum.
    """
    excess = np.cumsum(np.where(counted, ratio - 1, 0), axis=1)
    last, rows = np.argmax(np.where(counted, excess, -np.inf), axis=1), np.arange(len(ratio))
    beyond = np.minimum(last + 1, len(x) - 1)
    above, below = ratio[rows, last], ratio[rows, beyond]
    share = np.where(below > 0, np.log(above) / np.log(above / below), 1 - 1 / above)
    found = np.where(beyond > last, x[last] + share * (x[beyond] - x[last]), np.inf)
    return np.where(above > 1, found, np.nan)


@np.errstate(all="ignore")
def e_max(
    edges: np.ndarray,
    spectrum: np.ndarray,
    injection_energy: float,
    slope: float | np.ndarray = PAPER_SLOPE,
    fall: float = np.e,
) -> Any:
    """The energy at which E^slope dN/dE is `fall` times below its value at e^0.7 E_injection."""
    x, density = _log_centres_and_density(edges, spectrum)
    x = x - np.log(injection_energy)
    if not x[0] <= _REFERENCE < x[-1]:
        return _one_for_each(spectrum, np.full(len(density), np.nan))
    exponent = (np.reshape(slope, (-1, 1)) - 1) * (x - _REFERENCE)
    level = density * np.exp(np.minimum(exponent, 300))
    reference = [np.interp(_REFERENCE + _REFERENCE_WINDOW, x, row).mean() for row in level]
    counted = np.arange(len(x)) >= np.searchsorted(x, _REFERENCE, side="right") - 1
    found = _crossing(x, level * fall / np.array(reference)[:, None], counted)
    defined = np.isfinite(found) & (np.array(reference) > 0)
    return _one_for_each(spectrum, np.where(defined, injection_energy * np.exp(found), np.nan))


@np.errstate(all="ignore")
def cutoff_energy(edges: np.ndarray, spectrum: np.ndarray, injection_energy: float) -> Any:
    """E_c, at which the spectrum has fallen to 1/e of the power law that it follows below.

    That power law is read between 1e-4 and 0.2 of E_c itself, allowing for a factor exp(−E/E_c),
    so no slope is assumed and the injection energy only bounds the range. For
    dN/dE ∝ E^−q exp(−(E/E_0)^α), E_c is E_0 if α is 1, and within a tenth of it up to α = 4.
    """
    first = int(np.searchsorted(edges, _ABOVE_INJECTION * injection_energy))
    if len(edges) - first < 4:
        return _one_for_each(spectrum, np.full(np.shape(spectrum)[:-1], np.nan).ravel())
    x, density = _log_centres_and_density(edges[first:], np.asarray(spectrum)[..., first:])
    bounds = np.log(edges[first:])
    place, index = _first_guess(bounds, density)
    for number in range(_PASSES):
        found, index = _improve(x, bounds, density, place, index)
        # Noise can make the passes swing between two crossings, so the later ones are damped.
        moved = np.minimum(found, bounds[-1])
        place = moved if number < _PASSES // 2 else (place + moved) / 2
    defined = (found < bounds[-1] - _BELOW_TOP) & (found > bounds[0] + _NARROWEST_RANGE)
    return _one_for_each(spectrum, np.where(defined, np.exp(place), np.nan))


@np.errstate(all="ignore")
def has_step(edges: np.ndarray, spectrum: np.ndarray, low: float, high: float) -> bool:
    """Does one spectrum fall three times more over a decade of the range than over an earlier one?

    It goes by the weight above each energy, which noise hardly moves.
    """
    x = np.arange(np.log10(low), np.log10(high) - 1, 0.1)
    above = np.log10(np.cumsum(spectrum[::-1])[::-1])
    start, end = (np.interp(at, np.log10(edges[:-1]), above) for at in (x, x + 1))
    return bool(np.any(start - end - np.minimum.accumulate(start - end) > 0.5))


def _first_guess(bounds: np.ndarray, density: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """ln E_c and q − 1 from the weight above each energy, which noise hardly moves.

    The guess is where that weight falls ten times below its mean power law over the lower third
    of the filled bins.
    """
    above = np.cumsum((density * np.diff(bounds))[:, ::-1], axis=1)[:, ::-1]
    rows, third = np.arange(len(above)), np.maximum(np.count_nonzero(above > 0, axis=1) // 3, 1)
    index = np.log(above[:, 0] / above[rows, third]) / (bounds[third] - bounds[0])
    ratio = 10 * above / above[:, :1] * np.exp(index[:, None] * (bounds[:-1] - bounds[0]))
    place = _crossing(bounds[:-1], ratio, np.array(True))
    return np.minimum(place, bounds[-1]), index


def _improve(
    x: np.ndarray, bounds: np.ndarray, density: np.ndarray, place: np.ndarray, index: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Better ln E_c and q − 1, from the power law through the two halves of the range."""
    low = np.maximum(place + _POWER_LAW_RANGE[0], bounds[0])[:, None]
    high = np.maximum(place + _POWER_LAW_RANGE[1], bounds[0] + _NARROWEST_RANGE)[:, None]
    middle, offset = (low + high) / 2, x - place[:, None]
    flattened = density * np.exp(index[:, None] * offset)
    uncut = flattened * np.exp(np.exp(np.minimum(offset, 0)))
    lower, upper = (
        np.sum(np.diff(np.clip(bounds, start, end)) * uncut, axis=1, keepdims=True) / (end - start)
        for start, end in ((low, middle), (middle, high))
    )
    tilt = np.log(lower / upper) / (middle - low)
    ratio = np.e * flattened / upper * np.exp(tilt * (x - (middle + high) / 2))
    return _crossing(x, ratio, x > middle), index + tilt[:, 0]
