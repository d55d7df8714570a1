"""How well a spectrum is known: from its batches, or from its discretisation error."""

from __future__ import annotations

from functools import cache

import numpy as np

# Below this many families a measure is flagged. Its error is then doubled, because the few
# batches that hold them give the scatter itself only roughly.
FEW_FAMILIES = 20
WIDENING = 2
# Below this many, the families may all have ended by chance, far short of the true cut-off.
VERY_FEW_FAMILIES = 10
# So may all of this many that have doubled their energy, since each doubling ends some.
FEW_AT_INJECTION = 50


def carry_noise(batches: np.ndarray) -> bool:
    """Are these independent samples, rather than equal parts of a solution on a grid?"""
    return not np.allclose(batches, batches[:1], rtol=1e-9, atol=0)


@cache
def _halves(count: int) -> np.ndarray:
    signs = np.ones((1, 1))
    while len(signs) < count:  # Sylvester's construction of a Hadamard matrix
        signs = np.block([[signs, signs], [signs, -signs]])
    kept = 1 + signs[1:, :count]
    return kept * count / kept.sum(axis=1, keepdims=True)


def half_samples(batches: np.ndarray) -> np.ndarray:
    """Twice the sum over half of the batches, for a balanced set of halves.

    These scatter about the whole as the whole does about the truth (balanced repeated
    replication). Unlike the jackknife, that also holds for a measure with kinks, such as E_max.
    """
    return _halves(len(batches)) @ batches


def one_bin_off(weight: np.ndarray, error: np.ndarray) -> np.ndarray:
    """The spectrum with one bin raised by its error, for each bin that has one.

    The signs of discretisation errors are unknown and need not cancel, so the shifts that these
    cause in a measure are added in magnitude.
    """
    bins = np.flatnonzero(error > 0)
    rows = np.tile(weight, (len(bins), 1))
    rows[np.arange(len(bins)), bins] += error[bins]
    return rows


@np.errstate(all="ignore")
def families(totals: np.ndarray) -> np.ndarray:
    """How many families of equal weight would scatter as these totals, by batch, do.

    A family is one injected particle with all its clones. N of them in K batches give
    Σb²/(Σb)² = 1/K + (1 − 1/K)/N.
    """
    even = 1 / len(totals)
    shares = totals / totals.sum(axis=0)
    found = (1 - even) / np.maximum(np.sum(shares**2, axis=0) - even, 0)
    return np.where(totals.any(axis=0), found, 0)
