"""The fit of dN/dE ∝ E^−q exp(−(E/E_c)^α) to binned spectra, many at once."""

from __future__ import annotations

import numpy as np

# The parameters are the level, ln depth, ln α and q, where the depth is (top of the range/E_c)^α.
_LOWEST = np.array([-np.inf, np.log(1e-2), np.log(0.1), -np.inf])
_HIGHEST = np.array([np.inf, np.log(1e2), np.log(20), np.inf])
_MOST_STEPS = 300


@np.errstate(all="ignore")
def fit_cutoff(
    edges: np.ndarray, weights: np.ndarray, low: float, high: float, slope: float | None
) -> np.ndarray:
    """(E_c, α, q) for each row of `weights`, from the bins whose centres lie in the range.

    q is fitted if None. The fit minimises Σ data/model + ln model. For small residuals that is
    least squares in log–log with every bin counting the same, but it allows empty bins.
    """
    centres = np.sqrt(edges[1:] * edges[:-1])
    used = (centres >= low) & (centres <= high)
    found = np.full((len(weights), 3), np.nan)
    filled = np.count_nonzero(weights[:, used] > 0, axis=1) >= 6
    if not filled.any():
        return found
    top = centres[used][-1]
    x = np.log(centres[used] / top)
    data = (weights / np.diff(np.log(edges)))[filled][:, used]
    q = 2.0 if slope is None else slope
    start = np.tile([0, np.log(3), np.log(1.5), q], (len(data), 1))
    start[:, 0] = np.log(np.mean(data * np.exp(-_log_model(x, start)), axis=1))
    best = _minimise(x, data, start, free=4 if slope is None else 3)
    alpha, inside = np.exp(best[:, 2]), (best > _LOWEST) & (best < _HIGHEST)
    fitted = np.stack([top * np.exp(-best[:, 1] / alpha), alpha, best[:, 3]], axis=1)
    found[filled] = np.where(inside.all(axis=1, keepdims=True), fitted, np.nan)
    return found


def _fall(x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    return np.exp(parameters[:, 1:2] + np.exp(parameters[:, 2:3]) * x)


def _log_model(x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    return parameters[:, :1] + (1 - parameters[:, 3:]) * x - _fall(x, parameters)


def _cost(x: np.ndarray, data: np.ndarray, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The cost of each row, and data/model."""
    log_model = _log_model(x, parameters)
    ratio = data * np.exp(np.minimum(-log_model, 300))
    return np.sum(ratio + log_model, axis=1), ratio


def _minimise(x: np.ndarray, data: np.ndarray, parameters: np.ndarray, free: int) -> np.ndarray:
    """Levenberg–Marquardt on the first `free` parameters of every row at once.

    scipy's minimisers take one problem at a time, and an error bar needs 63 more.
    """
    cost, ratio = _cost(x, data, parameters)
    damping = np.full(len(data), 1e-2)
    for _ in range(_MOST_STEPS):
        fall, alpha = _fall(x, parameters), np.exp(parameters[:, 2:3])
        slopes = np.stack(np.broadcast_arrays(1.0, -fall, -fall * alpha * x, -x)[:free], axis=1)
        curvature = slopes @ slopes.transpose(0, 2, 1)
        curvature += np.eye(free) * (damping[:, None, None] * curvature + 1e-12)
        step = np.linalg.solve(curvature, slopes @ (ratio - 1)[..., None])[..., 0]
        trial = np.clip(parameters + np.pad(step, ((0, 0), (0, 4 - free))), _LOWEST, _HIGHEST)
        trial_cost, trial_ratio = _cost(x, data, trial)
        better = trial_cost < cost
        parameters[better], ratio[better] = trial[better], trial_ratio[better]
        cost[better] = trial_cost[better]
        damping = np.clip(np.where(better, damping / 5, damping * 4), 1e-10, 1e10)
        if abs(step).max() < 1e-7:
            break
    return parameters
