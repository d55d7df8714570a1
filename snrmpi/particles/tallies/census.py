"""Counting the particles where they are, at one instant."""

from typing import NamedTuple

import numpy as np

from ...cosmic_rays.bins import Bins
from ...jit import inline, kernel
from . import fixed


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


@inline
def _radial_bin(edges: np.ndarray, place: float) -> int:
    low, span = 0, len(edges) - 1
    while span > 1:
        half = span // 2
        low += half * (edges[low + half] <= place)
        span -= half
    return low


@kernel
def count_all(records: np.ndarray, bins: Bins, grid: Grid, census: Census) -> None:
    for index in range(len(records)):
        record = records[index]
        slot, weight = fixed.slot_of(bins, record.u), fixed.to_fixed(record.weight)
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
            place = grid.origin[record.region] + grid.direction[record.region] * record.x
            ring = _radial_bin(grid.edges, place)
            fixed.add(census.phase_space[record.cohort, ring, slot], weight)
            for slab in range(len(grid.slabs)):
                if grid.slabs[slab, 0] <= place < grid.slabs[slab, 1]:
                    fixed.add(census.slabs[record.batch, slab, slot], weight)


@kernel
def find_extents(records: np.ndarray, extents: np.ndarray) -> None:
    """Raise each region's extent to the largest x in it."""
    for index in range(len(records)):
        record = records[index]
        if record.x > extents[record.region]:
            extents[record.region] = record.x


@kernel
def count_spectrum(records: np.ndarray, bins: Bins, spectrum: np.ndarray) -> None:
    for index in range(len(records)):
        record = records[index]
        fixed.add(spectrum[fixed.slot_of(bins, record.u)], fixed.to_fixed(record.weight))
