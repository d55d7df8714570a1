"""Counter-based random numbers: Philox, keyed by the seed.

The counter holds the species, the particle's family or line of splits, the epoch, the step and
what the numbers are for. It never holds the rank.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..jit import inline
from .lanes import Lanes
from .simd import Vector, bits, log, philox, quarter_sine, to_float

FLIGHT, ENCOUNTER, TURN_IN_FLIGHT, TURN_IN_ENCOUNTER = range(4)


class Words(NamedTuple):
    """Independent, of 32 random bits each."""

    first: Vector
    second: Vector
    third: Vector
    fourth: Vector


class Stream(NamedTuple):
    seed_low: int
    seed_high: int
    species: int  # 16 bits
    epoch: int


def make_stream(seed: int, charge: int, mass_number: int, epoch: int) -> Stream:
    # By what a species is, not by its place in the list, so adding one changes no other.
    return Stream(seed & 0xFFFFFFFF, seed >> 32, (mass_number << 7 | charge) & 0xFFFF, epoch)


@inline
def draw(stream: Stream, lanes: Lanes, step: Vector, purpose: int) -> Words:
    # The cohort is left out: choosing cohorts must not change the spectra.
    lineage = ((lanes.labels >> 8) & 0xFFFF) | (stream.species << 16)
    counter = (step, lanes.stream, bits(4 * stream.epoch + purpose), lineage)
    first, second, third, fourth = philox(counter, stream.seed_low, stream.seed_high)
    return Words(first, second, third, fourth)


@inline
def uniform(word: Vector) -> Vector:
    """On (0, 1], and finest near 0, where the tails of other laws come from."""
    return (to_float(word >> 1) + 0.5) * 2.0**-31


@inline
def exponential(word: Vector) -> Vector:
    return abs(log(uniform(word)))


@inline
def random_sine(word: Vector) -> Vector:
    """The sine of a uniformly random angle."""
    return quarter_sine(to_float(word) * (math.pi / 2**32))


def scramble(value: Any) -> Any:
    """A bijection of uint64 that mixes all bits (the finaliser of SplitMix64)."""
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))
