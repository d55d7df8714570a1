"""Moves one species through one epoch."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..jit import inline, kernel
from ..medium.numbering import AMBIENT_SHELL, UPSTREAM
from ..state import PARTICLE
from .chunks import CHUNK, ChunkPool
from .lanes import load
from .precursor.layers import add_layer
from .precursor.legs import cross_precursor
from .precursor.subshock import meet_subshock
from .precursor.tables import PrecursorTables
from .queues import (
    DONE,
    DROPPED,
    ENCOUNTERS,
    Queues,
    admit,
    held,
    make_queues,
    next_queue,
    push,
    spare_room,
)
from .simd import WIDTH, copy_records, floats, lane_numbers, prefetch, where
from .splitting import split
from .steps.encounter import Gain, encounter
from .steps.euler import march
from .steps.flight import fly
from .tables import Tables, is_smeared
from .tallies.crossings import Crossings, Scratch, add_crossings, make_scratch

IN_WORKSPACE = 1024  # particles; they and the tables fit the first two caches
_FETCHED_AT_ONCE = WIDTH // 2

_CURSOR = np.dtype([("read", np.int64), ("written", np.int64), ("fetched", np.int64)])
WORK = np.dtype([(name, np.int64) for name in ("flights", "encounters", "lanes", "splits")])


class Workspace(NamedTuple):
    """What outlives a call of the kernel."""

    queues: Queues
    scratch: Scratch
    times: np.ndarray  # scratch for `admit`
    cursor: np.ndarray
    work: np.ndarray


@inline
def _at_a_shock(tables: Tables, queue: int) -> bool:
    if is_smeared(tables):
        return queue <= AMBIENT_SHELL
    return queue >= ENCOUNTERS and tables.interfaces[queue - ENCOUNTERS].jump > 0


@inline
def _fetch_ahead(workspace: Workspace, source: np.ndarray, target: np.ndarray) -> None:
    """A little of what will be copied in and out next, so that memory works while the steps do."""
    cursor = workspace.cursor[0]
    if cursor.fetched < IN_WORKSPACE:
        for place in range(cursor.fetched, cursor.fetched + _FETCHED_AT_ONCE, 2):  # to a line
            prefetch(source, cursor.read + place)
            prefetch(target, cursor.written + place)
        cursor.fetched += _FETCHED_AT_ONCE


@inline
def _step(
    tables: Tables,
    precursor: PrecursorTables | None,
    workspace: Workspace,
    crossings: Crossings,
    source: np.ndarray,
    target: np.ndarray,
    queue: int,
) -> None:
    """One step for as many in a queue as fill whole vectors; with an empty source, for all."""
    queues, work = workspace.queues, workspace.work[0]
    end = queues.ends[queue]
    size = end - queue * queues.room
    size -= size % WIDTH if len(source) else 0
    first = queues.ends[queue] = end - size
    work.lanes += (size + WIDTH - 1) // WIDTH * WIDTH
    work.flights += size * (queue < ENCOUNTERS)
    work.encounters += size * (queue >= ENCOUNTERS)
    at_forward_shock = queue <= ENCOUNTERS and _at_a_shock(tables, queue)
    watched = len(crossings.spans) and at_forward_shock
    # Those that stay in this queue overwrite only what has been read.
    for place in range(first, end, WIDTH):
        lanes, count = load(queues.records, place), min(end - place, WIDTH)
        gain = Gain(lanes.u, floats(0.0), floats(1.0), floats(0.0))
        if precursor is not None and queue == UPSTREAM:
            new = cross_precursor(tables, precursor, lanes, count)
        elif precursor is not None and queue == ENCOUNTERS:
            new, gain, step = meet_subshock(tables, precursor, lanes, count)
            add_layer(precursor, lanes, new, step, count)
        elif queue >= ENCOUNTERS:
            new, gain, step = encounter(tables, lanes, queue - ENCOUNTERS)
            if precursor is not None:
                add_layer(precursor, lanes, new, step, count)
        elif is_smeared(tables):
            new, gained = march(tables, lanes)
            gain = Gain(lanes.u, gained, gain.per_jump, lanes.time_left - new.time_left)
        else:
            new = fly(tables, lanes, queue)
        if watched:
            add_crossings(crossings, lanes, gain, count, workspace.scratch)
        _fetch_ahead(workspace, source, target)
        push(queues, lanes, new, where(lane_numbers() < count, next_queue(tables, new), DROPPED))


@kernel
def _run(
    tables: Tables,
    precursor: PrecursorTables | None,
    levels: np.ndarray,
    crossings: Crossings,
    workspace: Workspace,
    source: np.ndarray,
    target: np.ndarray,
) -> None:
    """Move particles from source to target, until the one is used up or room runs out.

    An empty source finishes those in the workspace. Without a precursor, its steps are not even
    compiled.
    """
    queues, cursor, finishing = workspace.queues, workspace.cursor[0], len(source) == 0
    records, ends, room = queues
    while cursor.written < len(target) and (held(queues) > 0 or cursor.read < len(source)):
        wanted = (IN_WORKSPACE - held(queues) + WIDTH - 1) // WIDTH * WIDTH
        count = max(min(wanted, len(source) - cursor.read), 0)
        admit(tables, queues, source[cursor.read : cursor.read + count], workspace.times)
        cursor.read, cursor.fetched = cursor.read + count, 0
        if held(queues) < IN_WORKSPACE and not finishing:
            return

        for queue in range(DONE):
            if _at_a_shock(tables, queue):
                start, spare = queue * room, spare_room(queues)
                clones = split(levels, records[start : ends[queue] + spare], ends[queue] - start)
                ends[queue] += clones
                workspace.work[0].splits += clones
                if clones == spare:
                    return
            _step(tables, precursor, workspace, crossings, source, target, queue)

        count = min(ends[DONE] - DONE * room, len(target) - cursor.written)
        ends[DONE] -= count
        copy_records(target, cursor.written, records, ends[DONE], count)
        cursor.written += count


class Mover:
    def __init__(self) -> None:
        self.work = np.zeros(1, WORK)
        self.pool = ChunkPool()
        # Not a power of two, or the queues would compete for the same lines of the cache.
        queues = make_queues(4 * IN_WORKSPACE + 26)
        times, cursor = np.zeros(WIDTH, np.float32), np.zeros(1, _CURSOR)
        self._workspace = Workspace(queues, make_scratch(), times, cursor, self.work)

    def move(
        self,
        chunks: Iterable[np.ndarray],
        tables: Tables,
        levels: np.ndarray,
        crossings: Crossings,
        precursor: PrecursorTables | None = None,
    ) -> Iterator[np.ndarray]:
        """Yield the particles of `chunks`, and their clones, as they are at the epoch's end."""
        cursor = self._workspace.cursor[0]
        tables = tables if precursor else tables.specialised()
        target, cursor["written"] = self.pool.take(), 0
        for source in _then_nothing(chunks):
            cursor["read"] = 0
            while cursor["read"] < len(source) if len(source) else self._holds_any():
                _run(tables, precursor, levels, crossings, self._workspace, source, target)
                queues = self._workspace.queues
                if 2 * held(queues) > queues.room:
                    larger = make_queues(2 * queues.room, queues)
                    self._workspace = self._workspace._replace(queues=larger)
                if cursor["written"] == CHUNK:
                    yield target
                    target, cursor["written"] = self.pool.take(after_a_full_one=True), 0
        yield target[: cursor["written"]]

    def _holds_any(self) -> bool:
        return held(self._workspace.queues) > 0


def _then_nothing(chunks: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
    yield from (chunk for chunk in chunks if len(chunk))
    yield np.empty(0, PARTICLE)
