"""The slope and the maximum energy of a binned spectrum.

`spectrum` is the weight in each bin. Edges and energies may be in any one unit. A measure
that the spectrum does not define is NaN.
"""

from __future__ import annotations

import numpy as np

PAPER_SLOPE = 2.15
SLOPE_RANGE = (2.0, 6.0)  # the usual range of the fit, in units of the injection energy

_REFERENCE = 0.7  # ln(E / injection energy) at which the low-energy level is read
_REFERENCE_WINDOW = np.linspace(-0.15, 0.15, 7)


def _log_centres_and_density(
    edges: np.ndarray, spectrum: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """ln E at the bin centres, and dN/dlnE."""
    log_edges = np.log(edges)
    return (log_edges[1:] + log_edges[:-1]) / 2, np.asarray(spectrum) / np.diff(log_edges)


def slope(edges: np.ndarray, spectrum: np.ndarray, low: float, high: float) -> float:
    """q of dN/dE ∝ E^−q between `low` and `high`.

    The fit leaves the ratio of data to model without a trend in ln E. For small residuals
    that is the straight line in log–log, but it takes no logarithm of the data, so empty
    and noisy bins count as they are. A bin partly in the range counts in part.
    """
    x, density = _log_centres_and_density(edges, spectrum)
    overlap = np.diff(np.log(np.clip(edges, low, high)))
    used = (overlap > 0) & (density > 0)
    if used.sum() < 2:
        return np.nan
    x = x[used] - np.average(x, weights=overlap)
    if not x[0] < 0 < x[-1]:
        return np.nan
    log_weight = np.log(overlap[used] * density[used])
    lower, upper = -1e3, 1e3
    for _ in range(56):  # the trend rises with q, so bisect
        q = (lower + upper) / 2
        log_ratio = log_weight + (q - 1) * x
        if x @ np.exp(log_ratio - log_ratio.max()) > 0:
            upper = q
        else:
            lower = q
    return q


def e_max(
    edges: np.ndarray,
    spectrum: np.ndarray,
    injection_energy: float,
    slope: float = PAPER_SLOPE,
    fall: float = np.e,
) -> float:
    """The energy at which E^slope dN/dE is `fall` times below its value at e^0.7 E_injection.

    Where noise makes the curve cross that level several times, this is the crossing of the
    best falling curve through the data (isotonic regression), so one empty bin does not
    end the spectrum.
    """
    x, density = _log_centres_and_density(edges, spectrum)
    x = x - np.log(injection_energy)
    if not np.isfinite(slope) or not x[0] <= _REFERENCE < x[-1]:
        return np.nan
    exponent = (slope - 1) * (x - _REFERENCE)
    level = density * np.exp(np.minimum(exponent, 300))
    threshold = np.interp(_REFERENCE + _REFERENCE_WINDOW, x, level).mean() / fall
    if not threshold > 0:
        return np.nan
    first = np.searchsorted(x, _REFERENCE, side="right") - 1
    last = first + np.argmax(np.cumsum(level[first:] - threshold))
    if last == len(x) - 1 or level[last] <= threshold:
        return np.nan
    above, below = level[last] / threshold, level[last + 1] / threshold
    share = np.log(above) / np.log(above / below) if below > 0 else 1 - 1 / above
    return float(injection_energy * np.exp(x[last] + share * (x[last + 1] - x[last])))
