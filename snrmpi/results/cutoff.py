"""The fit of dN/dE ∝ E^−q exp(−(E/E_c)^α) to a binned spectrum."""

from __future__ import annotations

import numpy as np
from scipy.optimize import minimize

_UNDEFINED = np.full(3, np.nan)


def fit_cutoff(
    edges: np.ndarray, weight: np.ndarray, low: float, high: float, slope: float | None
) -> np.ndarray:
    """(E_c, α, q) from the bins whose centres lie between `low` and `high`; q is fitted if None.

    It minimises Σ data/model + ln model. For small residuals that is least squares in log–log
    with every bin counting the same, but it allows empty bins.
    """
    centres = np.sqrt(edges[1:] * edges[:-1])
    used = (centres >= low) & (centres <= high)
    if np.count_nonzero(weight[used] > 0) < 6:
        return _UNDEFINED
    top = centres[used][-1]
    x = np.log(centres[used] / top)
    data = (weight / np.diff(np.log(edges)))[used]

    def cost(parameters: np.ndarray) -> tuple[float, np.ndarray]:
        level, depth, alpha, q = parameters  # depth is (top/E_c)^α
        shape = np.exp(alpha * x)
        log_model = level + (1 - q) * x - depth * shape
        ratio = data * np.exp(np.minimum(-log_model, 300))
        derivatives = np.array([np.ones_like(x), -shape, -depth * shape * x, -x])
        return np.sum(ratio + log_model), derivatives @ (1 - ratio)

    q = 2.0 if slope is None else slope
    level = np.log(np.mean(data * np.exp((q - 1) * x + 3 * np.exp(1.5 * x))))
    bounds = [(None, None), (1e-2, 1e2), (0.1, 20), (slope, slope)]
    options = {"ftol": 1e-13, "gtol": 1e-7}
    fit = minimize(
        cost, [level, 3, 1.5, q], jac=True, method="L-BFGS-B", bounds=bounds, options=options
    )
    _, depth, alpha, q = fit.x
    if depth in bounds[1] or alpha in bounds[2]:
        return _UNDEFINED
    return np.array([top * depth ** (-1 / alpha), alpha, q])
