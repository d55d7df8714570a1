"""Splitting, which keeps about as many particles at high energy as at low."""

import math
from typing import NamedTuple

import numpy as np

from ..jit import inline
from .random import scramble
from .simd import copy_record

DEEPEST_LEVEL = 40  # lighter weights would fall below the tallies' last bit

_scramble = inline(scramble)


class Splitting(NamedTuple):
    spacing: float  # in u
    levels: int


def make_splitting(compression: float, top: float, enabled: bool) -> Splitting:
    """Halve the weight whenever the shock's own power law has halved the number, up to u = top."""
    spacing = math.log(2) * (compression - 1) / 3
    return Splitting(spacing, min(int(top / spacing), DEEPEST_LEVEL) if enabled else 0)


@inline
def split(rule: Splitting, records: np.ndarray, count: int) -> int:
    """Halve those of the first `count` records that passed a level. Returns the new count.

    One that passed several levels is halved again after its next step.
    """
    total = count
    for place in range(count):
        parent = records[place]
        if parent.u > (parent.level + 1) * rule.spacing and parent.level < rule.levels:
            parent.level += 1
            parent.weight *= 0.5
            copy_record(records, total, records, place)
            name = np.uint64(parent.stream) << np.uint64(32) | np.uint64(parent.draws)
            name = _scramble(_scramble(name) + np.uint64(parent.level))
            records[total].stream, records[total].draws = name >> np.uint64(32), name
            total += 1
    return total
