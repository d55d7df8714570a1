"""A block of particles in vector registers."""

from typing import NamedTuple

import numpy as np

from ..jit import inline
from .simd import WIDTH, Vector, as_bits, as_float, load_words


class Lanes(NamedTuple):
    """The fields of state.PARTICLE."""

    x: Vector
    u: Vector
    weight: Vector
    mu: Vector
    draws: Vector
    stream: Vector
    region: Vector
    labels: Vector  # level, batch and cohort, in the three high bytes
    time_left: Vector


class Outcome(NamedTuple):
    """What a step changes."""

    x: Vector
    region: Vector
    u: Vector
    mu: Vector
    time_left: Vector
    draws: Vector


def in_whole_vectors(records: np.ndarray) -> list[np.ndarray]:
    """Parts that `load` can read to their end. Particles that weigh nothing fill up the last."""
    whole = len(records) - len(records) % WIDTH
    if whole == len(records):
        return [records]
    last = np.zeros(WIDTH, records.dtype)
    last[: len(records) - whole] = records[whole:]
    return [records[:whole], last]


@inline
def load(records: np.ndarray, start: int) -> Lanes:
    x, u, weight, mu, draws, stream, tag, time_left = load_words(records, start)
    return Lanes(
        as_float(x),
        as_float(u),
        weight,
        as_float(mu),
        draws,
        stream,
        tag & 0xFF,
        tag & 0xFFFFFF00,
        as_float(time_left),
    )


@inline
def words_of(lanes: Lanes, new: Outcome) -> tuple[Vector, ...]:
    """The inverse of `load`, after a step."""
    x, u, mu, time_left = as_bits(new.x), as_bits(new.u), as_bits(new.mu), as_bits(new.time_left)
    return x, u, lanes.weight, mu, new.draws, lanes.stream, lanes.labels | new.region, time_left
