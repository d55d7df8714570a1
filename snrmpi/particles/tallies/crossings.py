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
from ..simd import WIDTH, as_float, clip, store_floats, to_float
from ..steps.encounter import Gain
from . import BATCHES, fixed

WHOLE, PART = range(2)


class Crossings(NamedTuple):
    bins: Bins
    # A gain is the span up to its end less that up to its start. A span adds its weight to its last
    # bin's WHOLE, which stands for all the bins below, and a share to its PART. Empty when off.
    spans: np.ndarray  # by batch and bin
    # The times between which gains count, in epochs since this one's end.
    earliest: float
    latest: float

    def sums(self) -> np.ndarray:
        """By batch and bin: weight × the share of the bin that was crossed."""
        from_above = np.cumsum(self.spans[:, :0:-1, WHOLE], axis=1)[:, ::-1]
        return fixed.carried(from_above + self.spans[:, :-1, PART])


def make_crossings(
    bins: Bins, wanted: bool, earliest: float = -math.inf, latest: float = math.inf
) -> Crossings:
    return Crossings(bins, fixed.zeros(BATCHES * wanted, bins.number + 1, 2), earliest, latest)


def make_scratch() -> np.ndarray:
    return np.zeros((4, WIDTH), np.float32)


@inline
def _add_span(spans: np.ndarray, end: float, weight: float, sign: int) -> None:
    index = np.uint32(end)
    whole, part = fixed.to_fixed(weight), fixed.to_fixed(weight * (np.float64(end) - index))
    fixed.add(spans[index, WHOLE], (sign * whole[0], sign * whole[1]))
    fixed.add(spans[index, PART], (sign * part[0], sign * part[1]))


@inline
def add_crossings(
    crossings: Crossings, lanes: Lanes, gain: Gain, count: int, scratch: np.ndarray
) -> None:
    """Of the first `count` lanes, as they were before their step."""
    bins, per_time = crossings.bins, 1.0 / (gain.duration + 1e-20)
    start, size = bins.origin + gain.start * bins.per_u, gain.size * bins.per_u
    begin = clip((crossings.earliest + lanes.time_left) * per_time, 0.0, 1.0)
    end = clip((crossings.latest + lanes.time_left) * per_time, 0.0, 1.0)
    lows, highs, weights, batches = scratch[0], scratch[1], scratch[2], scratch[3]
    store_floats(lows, 0, clip(start + size * begin, 0.0, bins.number))
    store_floats(highs, 0, clip(start + size * end, 0.0, bins.number))
    store_floats(weights, 0, as_float(lanes.weight) * gain.per_jump)
    store_floats(batches, 0, to_float((lanes.labels >> 16) & 0xFF))
    for lane in range(count):
        if highs[lane] > lows[lane]:
            spans = crossings.spans[np.uint32(batches[lane])]
            _add_span(spans, highs[lane], weights[lane], 1)
            _add_span(spans, lows[lane], weights[lane], -1)


def density_at_shock(sums: np.ndarray, bins: Bins, jump: float, duration: float) -> np.ndarray:
    """Weight per cm by batch and bin, from sums over `duration` with V₁ − V₂ = `jump`."""
    return fixed.to_float(sums) * (3 / (bins.per_u * jump * duration))
