"""What the kernels know of a precursor, and where they tally the pressure in it.

A precursor varies on every scale, so the rows are logarithmic. They lie at the values of
z = 1 + x/finest whose float32 has only its highest ROW_BITS bits of mantissa set, and a row's
number is read from the bits of z. Units are those of ../tables.py.
"""

from typing import NamedTuple

import numpy as np

from ...jit import inline
from ..momentum import nearest_row
from ..simd import Vector, as_bits, as_float, clip, look_up, store_floats
from ..tallies import fixed

ROW_BITS, OCTAVES = 3, 56
ROWS = (OCTAVES << ROW_BITS) + 1
_SHIFT, _ONE = 23 - ROW_BITS, 0x3F800000
ROW_Z = (_ONE + (np.arange(ROWS, dtype=np.uint32) << _SHIFT)).view(np.float32).astype(float)


class PathSums(NamedTuple):
    """Fixed-point sums of weight × pv/3 × time per x, by row.

    In the first two a second set of ROWS follows, for what falls after the epoch's end.
    """

    excursions: np.ndarray  # from the subshock, by their mean depth
    legs: np.ndarray  # added where a leg begins and taken away where it ends
    layers: np.ndarray  # weight × pv/3 by the shell's rows; see layers.py
    rows: np.ndarray  # room for two vectors of rows
    amounts: np.ndarray  # and for one of amounts


class PrecursorTables(NamedTuple):
    # Both have the columns drift, its slope in z, ∫expansion dx, and its slope.
    flow: np.ndarray  # at x
    # At the mean depth x of a path's excursions, E f(e) for e ~ Exp(x). The drift is only the
    # precursor's part.
    smoothed: np.ndarray
    per_finest: float
    subshock_jump: float  # (V₁ − V₂)/3 across the subshock alone
    least_speed: float  # of S; see legs.py
    moments: np.ndarray  # in the rows of ../momentum.py: pv/3, its slope, kinetic energy, its slope
    per_time: float  # the unit of the sums is that of `moments` over this
    sums: PathSums


class Flow(NamedTuple):
    drift: Vector
    expansion: Vector  # its integral in x from the subshock
    row: Vector  # the last that is not beyond x


@inline
def _z_at(precursor: PrecursorTables, x: Vector) -> Vector:
    return clip(1.0 + x * precursor.per_finest, 1.0, 2.0**OCTAVES)


@inline
def read(precursor: PrecursorTables, table: np.ndarray, x: Vector) -> Flow:
    z = _z_at(precursor, x)
    row = (as_bits(z) - _ONE) >> _SHIFT
    above = z - as_float((row << _SHIFT) + _ONE)
    drift, drift_slope, expansion, expansion_slope = look_up(table, row)
    return Flow(drift + drift_slope * above, expansion + expansion_slope * above, row)


@inline
def row_nearest(precursor: PrecursorTables, x: Vector) -> Vector:
    return (as_bits(_z_at(precursor, x)) - (_ONE - (1 << _SHIFT) // 2)) >> _SHIFT


@inline
def moments_at(moments: np.ndarray, u: Vector) -> tuple[Vector, Vector]:
    """pv/3 and the kinetic energy."""
    row, above = nearest_row(u)
    pressure, pressure_slope, energy, energy_slope = look_up(moments, row)
    return pressure * (1.0 + pressure_slope * above), energy * (1.0 + energy_slope * above)


@inline
def add_excursions(sums: PathSums, row: Vector, amount: Vector, count: int) -> None:
    store_floats(sums.rows[0], 0, as_float(row))
    store_floats(sums.amounts, 0, amount)
    for lane in range(count):
        fixed.add(sums.excursions[sums.rows[0, lane]], fixed.to_fixed(sums.amounts[lane]))


@inline
def add_leg(sums: PathSums, start: Vector, end: Vector, amount: Vector, count: int) -> None:
    """Between two rows. `amount` is negative for a leg that runs towards the subshock."""
    store_floats(sums.rows[0], 0, as_float(start))
    store_floats(sums.rows[1], 0, as_float(end))
    store_floats(sums.amounts, 0, amount)
    for lane in range(count):
        coarse, fine = fixed.to_fixed(sums.amounts[lane])
        fixed.add(sums.legs[sums.rows[0, lane]], (coarse, fine))
        fixed.add(sums.legs[sums.rows[1, lane]], (-coarse, -fine))
