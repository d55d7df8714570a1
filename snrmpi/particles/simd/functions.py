"""Functions of vectors. The series are short, and good to float32's own precision."""

import math

import numpy as np

from ...jit import inline
from .primitives import (
    PILE_BITS,
    PILE_MASK,
    PILES,
    Vector,
    as_bits,
    as_float,
    scatter_words,
    to_float,
    where,
)

_LN2 = math.log(2)
_LN2_HIGH = 0.693359375  # few enough bits that its multiples are exact
_ROUNDER = 1.5 * 2**23  # adding it leaves the nearest integer in the low bits
_SQRT_HALF_BITS = 0x3F3504F3


@inline
def minimum(a: Vector, b: Vector) -> Vector:
    """b if either is NaN."""
    return where(a < b, a, b)


@inline
def maximum(a: Vector, b: Vector) -> Vector:
    """b if either is NaN."""
    return where(a > b, a, b)


@inline
def clip(value: Vector, low: Vector, high: Vector) -> Vector:
    """`low` for NaN, so the result is always safe as an index."""
    return minimum(maximum(value, low), high)


@inline
def exp(x: Vector) -> Vector:
    """e^x, with x held within ±80."""
    x = clip(x, -80.0, 80.0)
    shifted = x * (1 / _LN2) + _ROUNDER
    whole = shifted - _ROUNDER
    r = (x - whole * _LN2_HIGH) - whole * (_LN2 - _LN2_HIGH)
    r2 = r * r
    tail = (1 / 2 + r * (1 / 6)) + r2 * ((1 / 24 + r * (1 / 120)) + r2 * (1 / 720))
    return as_float(as_bits(1.0 + (r + r2 * tail)) + (as_bits(shifted) << 23))


@inline
def log(x: Vector) -> Vector:
    """ln x for normal positive x, from ln m = 2 artanh((m − 1)/(m + 1))."""
    exponent = (as_bits(x) - _SQRT_HALF_BITS) & 0xFF800000
    mantissa = as_float(as_bits(x) - exponent)
    z = (mantissa - 1.0) / (mantissa + 1.0)
    z2 = z * z
    series = (2.0 + z2 * (2 / 3)) + (z2 * z2) * (2 / 5 + z2 * (2 / 7))
    return to_float(exponent) * (_LN2 / 2**23) + z * series


@inline
def quarter_sine(x: Vector) -> Vector:
    """sin x for |x| ≤ π/2."""
    x2 = x * x
    x4 = x2 * x2
    high = (1 / 362880) - x2 * (1 / 39916800)
    return x * ((1.0 - x2 * (1 / 6)) + x4 * ((1 / 120 - x2 * (1 / 5040)) + x4 * high))


@inline
def deal_words(
    records: np.ndarray, ends: np.ndarray, piles: Vector, words: tuple[Vector, ...]
) -> None:
    """Lane by lane: records[ends[pile]] = its eight words, and ends[pile] += 1."""
    counts = scatter_words(records, ends, piles, words)
    for pile in range(PILES):
        if pile < len(ends):
            ends[pile] += (counts >> (PILE_BITS * pile)) & PILE_MASK
