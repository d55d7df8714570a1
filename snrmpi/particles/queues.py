"""The particles in the workspace, sorted by the step that they take next.

All lanes of a vector then do the same thing in the same region, so none idles and the region's
constants are scalars. The queues lie side by side in one array, each with room for them all.
"""

import math
from typing import NamedTuple

import numpy as np

from ..jit import inline
from ..medium.numbering import AMBIENT_SHELL, ESCAPED, UPSTREAM
from ..state import PARTICLE
from .lanes import Lanes, Outcome, load, words_of
from .simd import (
    WIDTH,
    Vector,
    any_lane,
    copy_record,
    copy_records,
    deal_words,
    floats,
    lane_numbers,
    store_floats,
    where,
)
from .tables import Tables, is_smeared

# A flight's queue is FLIGHTS + its region, and an encounter's is ENCOUNTERS + its interface.
FLIGHTS, ENCOUNTERS = 0, ESCAPED
IN_SHELL = FLIGHTS + AMBIENT_SHELL
DONE = ENCOUNTERS + ESCAPED
DROPPED = DONE + 1  # for the lanes past a queue's end; the last of simd's piles
QUEUES = DROPPED + 1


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
    region = new.region
    far = where(region == UPSTREAM, math.inf, floats(tables.regions[AMBIENT_SHELL].far))
    shock = -1.0 if is_smeared(tables) else 0.0  # a smeared one is no interface
    # x = 0 is on an even interface, and the far end on an odd one.
    queue = where(new.x <= shock, ENCOUNTERS + (region & 0xFE), FLIGHTS + region)
    queue = where(new.x >= far, ENCOUNTERS + ((region - 1) | 1), queue)
    return where(where(region == ESCAPED, 0.0, new.time_left) > 0.0, queue, DONE)


@inline
def push(queues: Queues, lanes: Lanes, new: Outcome, chosen: Vector) -> None:
    """Add each lane to its chosen queue."""
    deal_words(queues.records, queues.ends, chosen, words_of(lanes, new))
    queues.ends[DROPPED] = DROPPED * queues.room


@inline
def _begin(tables: Tables, lanes: Lanes) -> Outcome:
    """Only new particles bring time. The others get the epoch, less what they ran past the last."""
    left = lanes.time_left
    left = where(left > 0.0, left, 1.0 + left * tables.clock.previous)
    left = where(lanes.region == ESCAPED, 0.0, left)
    return Outcome(lanes.x, lanes.region, lanes.u, lanes.mu, left, lanes.draws)


@inline
def admit(tables: Tables, queues: Queues, source: np.ndarray, scratch: np.ndarray) -> None:
    """Add particles that have yet to begin the epoch. `scratch` has room for one vector."""
    records, ends, room = queues
    whole = len(source) - len(source) % WIDTH
    for start in range(0, whole, WIDTH):
        lanes = load(source, start)
        new = _begin(tables, lanes)
        chosen = next_queue(tables, new)
        if any_lane(~(chosen == IN_SHELL)):
            push(queues, lanes, new, chosen)
            continue
        # Most particles are in the shell, in long runs that need no sorting.
        end = ends[IN_SHELL]
        store_floats(scratch, 0, new.time_left)
        for lane in range(WIDTH):
            copy_record(records, end + lane, source, start + lane)
            records[np.uint64(end + lane)].time_left = scratch[lane]
        ends[IN_SHELL] += WIDTH
    rest = len(source) - whole
    if rest > 0:
        copy_records(records, DROPPED * room, source, whole, rest)
        lanes = load(records, DROPPED * room)
        new = _begin(tables, lanes)
        push(queues, lanes, new, where(lane_numbers() < rest, next_queue(tables, new), DROPPED))
