"""Exact sums of weights, in two int64 along an array's last axis.

The first counts units of 2⁻²⁰, up to a total of 8e12. The second counts units of 2⁻⁶⁰ and is
kept below 2⁴⁰, so that millions of ranks can be added without carrying.
"""

import numpy as np

from ...jit import inline
from ..simd import Vector, store_floats, where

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
def store(words: np.ndarray, start: int, weight: Vector) -> None:
    """to_fixed for lanes that are not negative. float32 holds each word, in two rows of `words`."""
    scaled = weight * 2.0**20
    coarse = where(scaled < 2.0**23, (scaled + 2.0**23) - 2.0**23, scaled)
    store_floats(words[0], start, coarse)
    store_floats(words[1], start, (scaled - coarse) * 2.0**_FINE_BITS)


@inline
def stored(words: np.ndarray, place: int) -> tuple[int, int]:
    return int(words[0, place]), int(words[1, place])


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
