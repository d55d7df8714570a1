"""The spectrum at the forward shock, from the gains made there.

The flux of particles up through u is (V₁ − V₂)/3 times their density at the shock, so no radial
bin is needed, however short the diffusion length.
"""

import math
from typing import NamedTuple

import numpy as np

from ...cosmic_rays.bins import Bins
from ...jit import inline
from ..lanes import Lanes
from ..simd import (
    WIDTH,
    Vector,
    any_lane,
    as_float,
    bits,
    clip,
    store_floats,
    to_float,
    to_index,
    where,
)
from ..steps.encounter import Gain
from . import BATCHES, fixed

WHOLE, PART = range(2)
_LOW_END, _HIGH_END, _FULL_WEIGHT = range(3)


class Crossings(NamedTuple):
    bins: Bins
    # A gain is the span up to its end less that up to its start. A span adds its weight to its last
    # bin's WHOLE, which stands for all the bins below, and a share to its PART. Empty when off.
    spans: np.ndarray  # a row for each batch and bin
    # The times between which gains count, in epochs since this one's end.
    earliest: float
    latest: float

    def sums(self) -> np.ndarray:
        """By batch and bin: weight × the share of the bin that was crossed."""
        spans = self.spans.reshape(BATCHES, -1, *self.spans.shape[1:])
        from_above = np.cumsum(spans[:, :0:-1, WHOLE], axis=1)[:, ::-1]
        return fixed.carried(from_above + spans[:, :-1, PART])


def make_crossings(
    bins: Bins, wanted: bool, earliest: float = -math.inf, latest: float = math.inf
) -> Crossings:
    return Crossings(bins, fixed.zeros(wanted * BATCHES * (bins.number + 1), 2), earliest, latest)


class Scratch(NamedTuple):
    """Room for one vector of gains."""

    rows: np.ndarray  # of the spans, at their low and their high end
    weights: np.ndarray  # as fixed.store leaves them: the two ends' parts, and the whole
    gainers: np.ndarray  # the lanes that gained within the window


def make_scratch() -> Scratch:
    return Scratch(
        np.zeros((2, WIDTH), np.uint32),
        np.zeros((3, 2, WIDTH), np.float32),
        np.zeros(WIDTH, np.uint32),
    )


@inline
def _store_end(
    scratch: Scratch, end: int, first_row: Vector, place: Vector, weight: Vector
) -> None:
    index = to_index(place)
    store_floats(scratch.rows[end], 0, as_float(first_row + index))
    fixed.store(scratch.weights[end], 0, weight * (place - to_float(index)))


@inline
def _add_span(spans: np.ndarray, scratch: Scratch, end: int, lane: int, sign: int) -> None:
    whole = fixed.stored(scratch.weights[_FULL_WEIGHT], lane)
    part = fixed.stored(scratch.weights[end], lane)
    span = spans[scratch.rows[end, lane]]
    fixed.add(span[WHOLE], (sign * whole[0], sign * whole[1]))
    fixed.add(span[PART], (sign * part[0], sign * part[1]))


@inline
def add_crossings(
    crossings: Crossings, lanes: Lanes, gain: Gain, count: int, scratch: Scratch
) -> None:
    """Of the first `count` lanes, as they were before their step."""
    bins, per_time = crossings.bins, 1.0 / (gain.duration + 1e-20)
    start, size = bins.origin + gain.start * bins.per_u, gain.size * bins.per_u
    begin = clip((crossings.earliest + lanes.time_left) * per_time, 0.0, 1.0)
    end = clip((crossings.latest + lanes.time_left) * per_time, 0.0, 1.0)
    low = clip(start + size * begin, 0.0, bins.number)
    high = clip(start + size * end, 0.0, bins.number)
    if not any_lane(high > low):
        return
    first_row = ((lanes.labels >> 16) & 0xFF) * (bins.number + 1)
    weight = as_float(lanes.weight) * gain.per_jump
    _store_end(scratch, _LOW_END, first_row, low, weight)
    _store_end(scratch, _HIGH_END, first_row, high, weight)
    fixed.store(scratch.weights[_FULL_WEIGHT], 0, weight)
    # Listing them first spares a branch that no CPU can foresee.
    gainers, found = scratch.gainers, np.uint32(0)
    store_floats(gainers, 0, as_float(where(high > low, bits(1), 0)))
    for lane in range(count):
        gains = gainers[lane]
        gainers[found] = lane
        found = np.uint32(found + gains)
    for lane in gainers[:found]:
        _add_span(crossings.spans, scratch, _HIGH_END, lane, 1)
        _add_span(crossings.spans, scratch, _LOW_END, lane, -1)


def density_at_shock(sums: np.ndarray, bins: Bins, jump: float, duration: float) -> np.ndarray:
    """Weight per cm by batch and bin, from sums over `duration` with V₁ − V₂ = `jump`."""
    return fixed.to_float(sums) * (3 / (bins.per_u * jump * duration))
