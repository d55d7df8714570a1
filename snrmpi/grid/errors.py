"""The estimate of a spectrum's discretisation error."""

import numpy as np


def discretisation_error(fine: np.ndarray, coarse: np.ndarray, reach: int) -> np.ndarray:
    """From the same spectra on cells and steps twice as large. Energy is the last axis.

    At second order the two differ by three times the error. But their difference passes through
    zero where the error does not, so each bin takes the largest relative one within `reach` bins.
    """
    difference, larger = abs(fine - coarse), np.maximum(fine, coarse)
    relative = np.divide(difference, larger, out=np.zeros_like(fine), where=larger > 0)
    worst = relative.copy()
    for shift in range(1, reach + 1):
        worst[..., shift:] = np.maximum(worst[..., shift:], relative[..., :-shift])
        worst[..., :-shift] = np.maximum(worst[..., :-shift], relative[..., shift:])
    return worst * fine
