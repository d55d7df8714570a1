"""Counting the particles where they are, at one instant."""

from typing import NamedTuple

import numpy as np

from ...cosmic_rays.bins import Bins
from ...jit import inline, kernel
from ..lanes import in_whole_vectors, load
from ..simd import WIDTH, as_float, clip, prefetch, store_floats, to_index
from . import fixed

# Bins are found for so many particles, and then added to. In one loop each addition would hold up
# the next particle until its own address is known.
_BLOCK = 256


class Grid(NamedTuple):
    """Places are in a coordinate that grows with radius: origin[region] + direction[region] x."""

    origin: np.ndarray
    direction: np.ndarray
    edges: np.ndarray  # radial; the end bins also take what lies beyond them
    slabs: np.ndarray  # the two ends of each, and its share of the cavity
    cavity: int  # the region whose particles have no place, or −1
    escaped: int


class Census(NamedTuple):
    """Fixed-point sums. The last index is the energy slot."""

    spectrum: np.ndarray  # by batch
    escaped: np.ndarray  # by batch
    phase_space: np.ndarray  # by cohort and radial bin; one more bin is the cavity
    slabs: np.ndarray  # by batch and slab
    angles: np.ndarray  # by bin in μ; empty when off


class Found(NamedTuple):
    """Room for what is found of a block of particles."""

    slot: np.ndarray  # the energy bin plus one: slot 0 is below the bins, and the last above them
    weight: np.ndarray  # as fixed.store leaves it
    ring: np.ndarray
    place: np.ndarray


def _make_found() -> Found:
    slot, ring = np.empty((2, _BLOCK), np.uint32)
    return Found(slot, np.empty((2, _BLOCK), np.float32), ring, np.empty(_BLOCK))


@inline
def _find_slots(records: np.ndarray, bins: Bins, found: Found) -> None:
    for start in range(0, len(records), WIDTH):
        lanes = load(records, start)
        slot = clip(bins.origin + 1.0 + lanes.u * bins.per_u, 0.0, bins.number + 1.0)
        store_floats(found.slot, start, as_float(to_index(slot)))
        fixed.store(found.weight, start, as_float(lanes.weight))


@inline
def _find_rings(records: np.ndarray, grid: Grid, found: Found) -> None:
    for index in range(len(records)):
        record = records[index]
        found.ring[index] = 0
        found.place[index] = grid.origin[record.region] + grid.direction[record.region] * record.x
    span = len(grid.edges) - 1
    while span > 1:  # all the bisections go in step, so that none waits for its own last result
        half = span // 2
        for index in range(len(records)):
            ring = found.ring[index]
            above = np.uint32(ring + half)
            found.ring[index] = above if grid.edges[above] <= found.place[index] else ring
        span -= half


@inline
def _count_block(records: np.ndarray, grid: Grid, census: Census, found: Found) -> None:
    for index in range(len(records)):
        record, slot, ring = records[index], found.slot[index], found.ring[index]
        prefetch(records, index + _BLOCK)
        weight = fixed.stored(found.weight, index)
        fixed.add(census.spectrum[record.batch, slot], weight)
        if len(census.angles):
            sector = min(int((record.mu + 1) / 2 * len(census.angles)), len(census.angles) - 1)
            fixed.add(census.angles[sector, slot], weight)
        if record.region == grid.escaped:
            fixed.add(census.escaped[record.batch, slot], weight)
        elif record.region == grid.cavity:
            fixed.add(census.phase_space[record.cohort, len(grid.edges) - 1, slot], weight)
            # The cavity is well mixed, so each slab takes its share of the volume.
            for slab in range(len(grid.slabs)):
                share = fixed.to_fixed(record.weight * grid.slabs[slab, 2])
                fixed.add(census.slabs[record.batch, slab, slot], share)
        else:
            fixed.add(census.phase_space[record.cohort, ring, slot], weight)
            for slab in range(len(grid.slabs)):
                if grid.slabs[slab, 0] <= found.place[index] < grid.slabs[slab, 1]:
                    fixed.add(census.slabs[record.batch, slab, slot], weight)


@kernel
def _count_all(records: np.ndarray, bins: Bins, grid: Grid, census: Census, found: Found) -> None:
    for start in range(0, len(records), _BLOCK):
        block = records[start : start + _BLOCK]
        _find_slots(block, bins, found)
        _find_rings(block, grid, found)
        _count_block(block, grid, census, found)


def count_all(records: np.ndarray, bins: Bins, grid: Grid, census: Census) -> None:
    for part in in_whole_vectors(records):
        _count_all(part, bins, grid, census, _make_found())


@kernel
def find_extents(records: np.ndarray, extents: np.ndarray) -> None:
    """Raise each region's extent to the largest x in it."""
    for index in range(len(records)):
        record = records[index]
        if record.x > extents[record.region]:
            extents[record.region] = record.x


@kernel
def _count_spectrum(records: np.ndarray, bins: Bins, spectrum: np.ndarray, found: Found) -> None:
    for start in range(0, len(records), _BLOCK):
        block = records[start : start + _BLOCK]
        _find_slots(block, bins, found)
        for index in range(len(block)):
            prefetch(block, index + _BLOCK)
            fixed.add(spectrum[found.slot[index]], fixed.stored(found.weight, index))


def count_spectrum(records: np.ndarray, bins: Bins, spectrum: np.ndarray) -> None:
    for part in in_whole_vectors(records):
        _count_spectrum(part, bins, spectrum, _make_found())
