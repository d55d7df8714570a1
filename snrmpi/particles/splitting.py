"""Splitting, which keeps about as many particles at high energy as at low.

A particle is split as it arrives on a shock. One that never comes back gains nothing from clones.
"""

import numpy as np

from ..jit import inline
from .random import scramble
from .simd import copy_record

LIGHTEST_CLONE = 2.0**-48  # the tallies count in units of 2⁻⁶⁰

_scramble = inline(scramble)


@inline
def split(levels: np.ndarray, records: np.ndarray, count: int) -> int:
    """Halve the first `count` records once for each level passed. Returns the number of clones.

    The clones follow them. If they fill the array, call again with a longer one.
    """
    place, total = 0, count
    while place < total < len(records):
        parent = records[place]
        if parent.u > levels[parent.level] and parent.weight > LIGHTEST_CLONE:
            parent.level += 1
            parent.weight *= 0.5
            copy_record(records, total, records, place)
            name = np.uint64(parent.stream) << np.uint64(32) | np.uint64(parent.draws)
            name = _scramble(_scramble(name) + np.uint64(parent.level))
            records[total].stream, records[total].draws = name >> np.uint64(32), name
            total += 1
        else:
            place += 1
    return total - count
