"""The estimate of a spectrum's discretisation error."""

import numpy as np


def discretisation_error(fine: np.ndarray, coarse: np.ndarray, reach: int) -> np.ndarray:
    """From the same spectra on cells and steps twice as large. Energy is the last axis.

    At second order the two differ by three times the error. But their difference passes through
    zero where the error does not, so each bin also takes that of its neighbours within `reach`:
    as a share or as an amount, whichever is less.
    """
    difference = abs(fine - coarse)
    share = np.divide(difference, fine, out=np.zeros_like(fine), where=fine > 0)
    error = difference.copy()
    for shift in range(1, reach + 1):
        lower, upper = np.s_[..., :-shift], np.s_[..., shift:]
        for own, other in ((lower, upper), (upper, lower)):
            borrowed = np.minimum(share[other] * fine[own], difference[other])
            error[own] = np.maximum(error[own], borrowed)
    return error
