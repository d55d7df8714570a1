"""Functions of vectors. The polynomials are minimax fits, far better than any step needs."""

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
    copy_record,
    scatter_words,
    to_float,
    where,
)

_LN2 = math.log(2)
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
    """e^x to 3e-6 + 1e-7 |x|, with x held within ±80."""
    doublings = clip(x, -80.0, 80.0) * (1 / _LN2)
    shifted = doublings + _ROUNDER
    r = doublings - (shifted - _ROUNDER)
    r2 = r * r
    power = (1.0 + r * 0.6931242) + r2 * ((0.24024099 + r * 0.05590643) + r2 * 0.00958285)
    return as_float(as_bits(power) + (as_bits(shifted) << 23))


@inline
def log(x: Vector) -> Vector:
    """ln x to 5e-7, for normal positive x, from ln m = 2 artanh((m − 1)/(m + 1))."""
    exponent = (as_bits(x) - _SQRT_HALF_BITS) & 0xFF800000
    mantissa = as_float(as_bits(x) - exponent)
    z = (mantissa - 1.0) / (mantissa + 1.0)
    z2 = z * z
    series = 2.0000002 + z2 * (0.6665222 + z2 * 0.41296527)
    return to_float(exponent) * (_LN2 / 2**23) + z * series


@inline
def quarter_sine(x: Vector) -> Vector:
    """sin x to 1.2e-6, for |x| ≤ π/2."""
    x2 = x * x
    return x * ((0.99999906 - x2 * 0.16665554) + (x2 * x2) * (0.0083119 - x2 * 0.00018488141))


@inline
def copy_records(target: np.ndarray, to: int, source: np.ndarray, start: int, count: int) -> None:
    for place in range(count):
        copy_record(target, to + place, source, start + place)


@inline
def deal_words(
    records: np.ndarray, ends: np.ndarray, piles: Vector, words: tuple[Vector, ...]
) -> None:
    """Lane by lane: records[ends[pile]] = its eight words, and ends[pile] += 1."""
    counts = scatter_words(records, ends, piles, words)
    for pile in range(PILES):
        if pile < len(ends):
            ends[pile] += (counts >> (PILE_BITS * pile)) & PILE_MASK
