"""The particles in the workspace, sorted by the step that they take next.

All lanes of a vector then do the same thing in the same region, so none idles and the region's
constants are scalars. The queues lie side by side in one array, each with room for them all.
"""

from typing import NamedTuple

import numpy as np

from ..jit import inline
from ..medium.numbering import AMBIENT_SHELL, ESCAPED, UPSTREAM
from ..state import PARTICLE
from .lanes import Lanes, Outcome, words_of
from .simd import WIDTH, Vector, bits, deal_words, where
from .tables import Tables

# A flight's queue is FLIGHTS + its region, and an encounter's is ENCOUNTERS + its interface.
FLIGHTS, ENCOUNTERS = 0, ESCAPED
DONE = ENCOUNTERS + ESCAPED
DROPPED = DONE + 1  # for the lanes past a queue's end; the last of simd's piles
NEW = DROPPED + 1
QUEUES = NEW + 1


class Queues(NamedTuple):
    records: np.ndarray
    ends: np.ndarray  # queue i holds records[i × room : ends[i]]
    room: int

    def sizes(self) -> np.ndarray:
        return self.ends - self.room * np.arange(QUEUES)


def make_queues(room: int, old: Queues | None = None) -> Queues:
    # Aligned to a cache line.
    length = QUEUES * room * PARTICLE.itemsize
    raw = np.zeros(length + 64, np.uint8)
    records, ends = raw[-raw.ctypes.data % 64 :][:length].view(PARTICLE), room * np.arange(QUEUES)
    if old is not None:
        records.reshape(QUEUES, room)[:, : old.room] = old.records.reshape(QUEUES, old.room)
        ends += old.sizes()
    return Queues(records, ends, room)


@inline
def held(queues: Queues) -> int:
    total = 0
    for queue in range(QUEUES):
        total += queues.ends[queue] - queue * queues.room
    return total


@inline
def spare_room(queues: Queues) -> int:
    """How many more may be held. A vector may be read past a queue's end."""
    return queues.room - WIDTH - held(queues)


@inline
def next_queue(tables: Tables, new: Outcome) -> Vector:
    on_far_end = (new.region > UPSTREAM) & (new.x >= tables.regions[AMBIENT_SHELL].far)
    shock = 0.0 if tables.smearing.step == 0 else -1.0  # a smeared one is no interface
    on_wall = on_far_end | (new.x <= shock)
    interface = new.region - ((new.region & 1) ^ where(on_far_end, bits(1), 0))
    queue = where(on_wall, ENCOUNTERS + interface, FLIGHTS + new.region)
    return where((new.time_left > 0.0) & (new.region < ESCAPED), queue, DONE)


@inline
def push(queues: Queues, lanes: Lanes, new: Outcome, chosen: Vector) -> None:
    """Add each lane to its chosen queue."""
    deal_words(queues.records, queues.ends, chosen, words_of(lanes, new))
    queues.ends[DROPPED] = DROPPED * queues.room
