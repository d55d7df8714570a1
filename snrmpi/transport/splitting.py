"""Splitting, which keeps about as many particles at high energy as at low."""

import math

import numpy as np

from ..jit import inline
from .random import scramble
from .simd import copy_record

DEEPEST_LEVEL = 40  # lighter weights would fall below the tallies' last bit
FOCUS_LEVELS = 6
NO_SPLITTING = np.array([np.inf], np.float32)

_scramble = inline(scramble)


def splitting_levels(compression: float, top: float, focus: float = math.inf) -> np.ndarray:
    """The u at which a particle of each level is halved; the last is never reached.

    A level lies wherever the expected number above it has halved again, up to u = top. That is
    the shock's own power law, times a cut-off of 2^(−3p/p_focus) for at most FOCUS_LEVELS more.
    `focus` is p_focus over the injection momentum.
    """
    u = np.linspace(0, max(top, 0), 4096)
    halvings = 3 * u / ((compression - 1) * math.log(2))
    halvings += np.minimum(3 * np.expm1(u) / focus, FOCUS_LEVELS)
    levels = np.arange(1, min(int(halvings[-1]), DEEPEST_LEVEL) + 1)
    return np.append(np.interp(levels, halvings, u), np.inf).astype(np.float32)


@inline
def split(levels: np.ndarray, records: np.ndarray, count: int) -> int:
    """Halve those of the first `count` records that passed a level. Returns the new count.

    One that passed several levels is halved again after its next step.
    """
    total = count
    for place in range(count):
        parent = records[place]
        if parent.u > levels[parent.level]:
            parent.level += 1
            parent.weight *= 0.5
            copy_record(records, total, records, place)
            name = np.uint64(parent.stream) << np.uint64(32) | np.uint64(parent.draws)
            name = _scramble(_scramble(name) + np.uint64(parent.level))
            records[total].stream, records[total].draws = name >> np.uint64(32), name
            total += 1
    return total
