"""Counting the particles where they are, at one instant."""

from typing import NamedTuple

import numpy as np

from ...cosmic_rays.bins import Bins
from ...jit import inline, kernel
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

    slot: np.ndarray
    ring: np.ndarray
    place: np.ndarray


@inline
def _find_bins(records: np.ndarray, bins: Bins, grid: Grid, found: Found) -> None:
    for index in range(len(records)):
        record = records[index]
        found.slot[index], found.ring[index] = fixed.slot_of(bins, record.u), 0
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
        weight = fixed.to_fixed(record.weight)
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
        _find_bins(records[start : start + _BLOCK], bins, grid, found)
        _count_block(records[start : start + _BLOCK], grid, census, found)


def count_all(records: np.ndarray, bins: Bins, grid: Grid, census: Census) -> None:
    found = Found(np.empty(_BLOCK, np.uint32), np.empty(_BLOCK, np.uint32), np.empty(_BLOCK))
    _count_all(records, bins, grid, census, found)


@kernel
def find_extents(records: np.ndarray, extents: np.ndarray) -> None:
    """Raise each region's extent to the largest x in it."""
    for index in range(len(records)):
        record = records[index]
        if record.x > extents[record.region]:
            extents[record.region] = record.x


@kernel
def _count_spectrum(
    records: np.ndarray, bins: Bins, spectrum: np.ndarray, slots: np.ndarray
) -> None:
    for start in range(0, len(records), _BLOCK):
        block = records[start : start + _BLOCK]
        for index in range(len(block)):
            slots[index] = fixed.slot_of(bins, block[index].u)
        for index in range(len(block)):
            fixed.add(spectrum[slots[index]], fixed.to_fixed(block[index].weight))


def count_spectrum(records: np.ndarray, bins: Bins, spectrum: np.ndarray) -> None:
    _count_spectrum(records, bins, spectrum, np.empty(_BLOCK, np.uint32))
