"""The estimate of the spectra's discretisation errors."""

import numpy as np

# Halving the resolution changes a result by three times its error at second order, but only by
# the error itself where the flow has jumps that the hydro captures.
SAFETY = 2.0
# Errors of several causes can cancel in the difference. This share remains, at a step_scale of 1.
LEAST = 5e-4
REACH = 0.15  # decades


def discretisation_errors(
    fine: dict[str, np.ndarray], coarse: dict[str, np.ndarray], bins_per_decade: int, scale: float
) -> dict[str, np.ndarray]:
    """For each spectrum among the datasets. It is 100% if `coarse` is empty."""
    reach, errors = max(round(REACH * bins_per_decade), 1), {}
    for name, values in fine.items():
        if name.endswith("spectrum") and not name.startswith("batch_"):
            error = values
            if coarse:
                change = _envelope(abs(values - coarse[name]), values, reach)
                error = SAFETY * change + LEAST * scale**2 * values
            errors[f"{name}_error"] = error
    return errors


def _envelope(difference: np.ndarray, values: np.ndarray, reach: int) -> np.ndarray:
    """A difference passes through zero where the error does not, so bins borrow their neighbours'.

    They take it as a share or as an amount, whichever is less; empty ones take the amount. Energy
    is the last axis.
    """
    envelope = difference.copy()
    for shift in range(1, reach + 1):
        lower, upper = np.s_[..., :-shift], np.s_[..., shift:]
        for own, other in ((lower, upper), (upper, lower)):
            is_less = (values[own] > 0) & (values[own] < values[other])
            factor = np.divide(
                values[own], values[other], out=np.ones(is_less.shape), where=is_less
            )
            envelope[own] = np.maximum(envelope[own], factor * difference[other])
    return envelope
