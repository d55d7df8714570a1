"""Moves one species through one epoch, keeping the vector lanes full."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..jit import inline, kernel
from ..state import PARTICLE
from ..tallies.crossings import Crossings, add_crossings
from .encounter import encounter, waiting
from .euler import march
from .flight import fly
from .lanes import load, store
from .medium import Medium
from .simd import WIDTH, any_lane, copy_record, floats, store_floats
from .splitting import split

BLOCK = 512  # particles in hand; they and the tables fit the first two caches
CHUNK = 1 << 16

_COUNTS = np.dtype([(name, np.int64) for name in ("read", "written", "held")])
WORK = ("flights", "encounters", "flight_lanes", "encounter_lanes")


class Hand(NamedTuple):
    """The particles that are under way. It outlives a call of the kernel."""

    records: np.ndarray
    gain: np.ndarray  # rows: u before a step, and the forward shock's gain in it
    counts: np.ndarray
    work: np.ndarray  # by WORK


@inline
def _whole_vectors(count: int) -> int:
    return (count + WIDTH - 1) // WIDTH * WIDTH


@inline
def _fly_all(medium: Medium, hand: Hand, held: int, crossings: Crossings) -> None:
    if medium.smearing.step == 0:
        for start in range(0, held, WIDTH):
            lanes = load(hand.records, start)
            store(hand.records, start, lanes, fly(medium, lanes))
    else:
        for start in range(0, held, WIDTH):
            lanes = load(hand.records, start)
            outcome, gain = march(medium, lanes)
            store(hand.records, start, lanes, outcome)
            store_floats(hand.gain[0], start, lanes.u)
            store_floats(hand.gain[1], start, gain)
        add_crossings(crossings, hand.records, hand.gain, held)
    hand.work[0] += held
    hand.work[2] += _whole_vectors(held)


@inline
def _encounter_all(medium: Medium, hand: Hand, held: int, crossings: Crossings) -> None:
    for start in range(0, held, WIDTH):
        lanes = load(hand.records, start)
        active, before, gain = waiting(medium, lanes), lanes.u, floats(0.0)
        if any_lane(active):
            outcome, before, gain = encounter(medium, lanes, active)
            store(hand.records, start, lanes, outcome)
            hand.work[3] += WIDTH
        store_floats(hand.gain[0], start, before)
        store_floats(hand.gain[1], start, gain)
    add_crossings(crossings, hand.records, hand.gain, held)


@kernel
def _run(
    medium: Medium,
    levels: np.ndarray,
    crossings: Crossings,
    hand: Hand,
    source: np.ndarray,
    target: np.ndarray,
) -> None:
    """Move particles from source to target, until the one is used up or there is no more room.

    An empty source finishes those in hand. Only new particles come with time left; the others get
    the whole epoch, less what they ran past the last one.
    """
    records, counts = hand.records, hand.counts[0]
    read, written, held = counts.read, counts.written, counts.held
    while written + len(records) <= len(target) and 2 * held + WIDTH <= len(records):
        while held < BLOCK and read < len(source):
            copy_record(records, held, source, read)
            left = source[read].time_left
            records[held].time_left = left if left > 0 else 1 + left * medium.clock.previous
            held += 1
            read += 1
        if held == 0 or (held < BLOCK and len(source) > 0):
            break
        _fly_all(medium, hand, held, crossings)

        # Copied to both places, since a branch here could not be predicted.
        unfinished = on_interface = 0
        for place in range(held):
            record = records[place]
            goes_on = record.time_left > 0
            on_interface += goes_on & ((record.x == 0) | (record.x == 1))
            copy_record(target, written, records, place)
            copy_record(records, unfinished, records, place)
            written += 1 - goes_on
            unfinished += goes_on
        hand.work[1] += on_interface

        _encounter_all(medium, hand, unfinished, crossings)
        held = split(levels, records, unfinished)
    counts.read, counts.written, counts.held = read, written, held


class Mover:
    def __init__(self) -> None:
        self.work = np.zeros(len(WORK), np.int64)
        self._spare: list[np.ndarray] = []
        self._hand = self._make_hand(4 * BLOCK)

    def move(
        self, chunks: Iterable[np.ndarray], medium: Medium, levels: np.ndarray, crossings: Crossings
    ) -> Iterator[np.ndarray]:
        """Yield the particles of `chunks`, and their clones, as they are at the epoch's end."""
        counts = self._hand.counts
        counts[0] = (0, 0, 0)
        target = self._new_chunk()
        for source in _then_nothing(chunks):
            counts["read"] = 0
            while True:
                _run(medium, levels, crossings, self._hand, source, target)
                read, written, held = counts[0].item()
                if 2 * held + WIDTH > len(self._hand.records):
                    self._grow_hand()
                if written + len(self._hand.records) > len(target):
                    yield target[:written]
                    target, counts["written"] = self._new_chunk(), 0
                if read == len(source) and (read > 0 or held == 0):
                    break
        yield target[: counts["written"][0]]

    def recycle(self, chunk: np.ndarray) -> None:
        """Take back a chunk that is no longer needed. Fresh pages cost as much as a step."""
        whole = chunk.base
        if isinstance(whole, np.ndarray) and whole.shape == (CHUNK,) and len(self._spare) < 4:
            self._spare.append(whole)

    def _new_chunk(self) -> np.ndarray:
        size = max(CHUNK, 2 * len(self._hand.records))
        return self._spare.pop() if self._spare and size == CHUNK else np.empty(size, PARTICLE)

    def _make_hand(self, size: int) -> Hand:
        # Aligned to a cache line, which one vector fills.
        raw = np.zeros(size * PARTICLE.itemsize + 64, np.uint8)
        records = raw[-raw.ctypes.data % 64 :][: size * PARTICLE.itemsize].view(PARTICLE)
        return Hand(records, np.zeros((2, size), np.float32), np.zeros(1, _COUNTS), self.work)

    def _grow_hand(self) -> None:
        old = self._hand
        self._hand = self._make_hand(2 * len(old.records))._replace(counts=old.counts)
        self._hand.records[: len(old.records)] = old.records


def _then_nothing(chunks: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
    yield from (chunk for chunk in chunks if len(chunk))
    yield np.empty(0, PARTICLE)
