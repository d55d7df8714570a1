"""Exact sums of weights, in two int64 along an array's last axis.

The first counts units of 2⁻²⁰, up to a total of 8e12. The second counts units of 2⁻⁶⁰ and is
kept below 2⁴⁰, so that millions of ranks can be added without carrying.
"""

import numpy as np

from ...cosmic_rays.bins import Bins
from ...jit import inline

_FINE_BITS = 40
_FINE_MASK = (1 << _FINE_BITS) - 1


def zeros(*shape: int) -> np.ndarray:
    return np.zeros((*shape, 2), np.int64)


@inline
def to_fixed(weight: float) -> tuple[int, int]:
    scaled = np.float64(weight) * 2.0**20
    coarse = int(scaled)
    return coarse, int((scaled - coarse) * 2.0**_FINE_BITS)


@inline
def add(total: np.ndarray, amount: tuple[int, int]) -> None:
    fine = total[1] + amount[1]
    total[0] += amount[0] + (fine >> _FINE_BITS)
    total[1] = fine & _FINE_MASK


def carried(total: np.ndarray) -> np.ndarray:
    """The one form of a sum. How it is shared between the two words depends on the ranks."""
    coarse, fine = total[..., 0] + (total[..., 1] >> _FINE_BITS), total[..., 1] & _FINE_MASK
    return np.stack([coarse, fine], axis=-1)


def to_float(total: np.ndarray) -> np.ndarray:
    total = carried(total)
    return total[..., 0] * 2.0**-20 + total[..., 1] * 2.0**-60


def standard_error(batches: np.ndarray) -> np.ndarray:
    """Of the sum over the first axis."""
    return np.sqrt(len(batches) * batches.var(axis=0, ddof=1))


@inline
def slot_of(bins: Bins, u: float) -> int:
    """The bin's index plus one: slot 0 is below the bins, and the last is above them."""
    return int(min(max(bins.origin + 1.0 + u * bins.per_u, 0.0), bins.number + 1.0))
