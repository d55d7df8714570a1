"""The spectrum at the forward shock, from the gains made there.

The flux of particles up through u is (V₁ − V₂)/3 times their density at the shock, so no radial
bin is needed, however short the diffusion length.
"""

import math
from typing import NamedTuple

import numpy as np

from ...cosmic_rays.bins import Bins
from ...jit import inline
from . import BATCHES, fixed


class Crossings(NamedTuple):
    bins: Bins
    sums: np.ndarray  # by batch and bin: weight × the share of the bin crossed; empty when off
    # The times between which gains count, in epochs since this one's end.
    earliest: float
    latest: float


def make_crossings(
    bins: Bins, wanted: bool, earliest: float = -math.inf, latest: float = math.inf
) -> Crossings:
    return Crossings(bins, fixed.zeros(BATCHES * wanted, bins.number), earliest, latest)


@inline
def add_crossings(crossings: Crossings, records: np.ndarray, gain: np.ndarray) -> None:
    """`gain` has a row for each field of encounter.Gain, and a column for each record."""
    bins = crossings.bins
    for place in range(len(records)):
        record, per_jump, duration = records[place], gain[2, place], gain[3, place] + 1e-30
        begin = max(crossings.earliest + record.time_left, 0.0)
        end = min(crossings.latest + record.time_left, duration)
        if end > begin and gain[1, place] > 0:
            pace = gain[1, place] / duration
            start, size = gain[0, place] + pace * begin, pace * (end - begin)
            low = bins.origin + start * bins.per_u
            high = min(low + size * bins.per_u, bins.number)
            for index in range(max(int(low), 0), int(np.ceil(high))):
                share = (min(high, index + 1) - max(low, index)) * per_jump
                fixed.add(
                    crossings.sums[record.batch, index], fixed.to_fixed(record.weight * share)
                )


def density_at_shock(sums: np.ndarray, bins: Bins, jump: float, duration: float) -> np.ndarray:
    """Weight per cm by batch and bin, from sums over `duration` with V₁ − V₂ = `jump`."""
    return fixed.to_float(sums) * (3 / (bins.per_u * jump * duration))
