"""From the fixed grids of a table to a run's bins and to any photon energies, in eV."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import exprel

from .tabulation import CELLS_PER_DECADE, NODES_PER_DECADE, STORED_UNIT, Table

_STEEPEST = 40


class Bins(NamedTuple):
    """Within a bin of pc, dN/dln(pc) is a power law."""

    edges: np.ndarray
    slopes: np.ndarray

    @classmethod
    def shaped_like(cls, edges: np.ndarray, numbers: np.ndarray) -> Bins:
        """Each slope is van Leer's mean of those to both neighbours, and 0 beside an empty bin."""
        x = np.log(edges)
        with np.errstate(all="ignore"):
            steps = np.diff(np.log(numbers / np.diff(x))) / np.diff((x[1:] + x[:-1]) / 2)
        steps = np.pad(np.nan_to_num(steps, posinf=0, neginf=0), 1).clip(-_STEEPEST, _STEEPEST)
        product, total = steps[1:] * steps[:-1], steps[1:] + steps[:-1]
        return cls(edges, 2 * np.divide(product, total, np.zeros_like(total), where=product > 0))

    def position(self, momenta: np.ndarray) -> np.ndarray:
        """The index of the bin that holds each pc, plus the share of its particles below."""
        x, widths = np.log(self.edges), np.diff(np.log(self.edges))
        at = np.log(np.clip(momenta, self.edges[0], self.edges[-1]))
        index = np.clip(np.searchsorted(x, at, side="right") - 1, 0, len(widths) - 1)
        depth, width, slope = at - x[index], widths[index], self.slopes[index]
        return index + depth * exprel(slope * depth) / (width * exprel(slope * width))


class Cells(NamedTuple):
    """How the particles of a run's bins fall into a span of a table's cells."""

    indices: np.ndarray
    shares: csr_array  # (bin, cell)


def cells_of(
    bins: Bins, first: int, count: int, momentum_of: Callable[[np.ndarray], np.ndarray]
) -> Cells:
    """`momentum_of` gives the pc for the energy by which the `count` cells are spaced."""
    edges = 10.0 ** ((first - 0.5 + np.arange(count + 1)) / CELLS_PER_DECADE)
    positions = np.maximum.accumulate(bins.position(momentum_of(edges)))
    cuts = np.union1d(positions, np.arange(np.ceil(positions[0]), positions[-1]))
    cell = np.searchsorted(positions, cuts[:-1], side="right") - 1
    low, high = (cell[0], cell[-1] + 1) if len(cell) else (0, 0)
    shares = csr_array(
        (np.diff(cuts), (cuts[:-1].astype(int), cell - low)), shape=(len(bins.slopes), high - low)
    )
    return Cells(first + np.arange(low, high), shares)


class Stencil(NamedTuple):
    """Cubic interpolation between nodes. The first axis runs over the four that are used."""

    nodes: np.ndarray
    weights: np.ndarray


def stencil(photons: np.ndarray) -> Stencil:
    place = NODES_PER_DECADE * np.log10(photons)
    below = np.floor(place)
    t = place - below
    outer, inner = t * (t - 1) / 6, (t + 1) * (t - 2) / 2
    weights = np.array([outer * (2 - t), inner * (t - 1), -inner * t, outer * (t + 1)])
    return Stencil(np.add.outer(np.arange(-1, 3), below.astype(int)), weights)


def response(
    table: Table, bins: Bins, momentum_of: Callable[[np.ndarray], np.ndarray], photons: np.ndarray
) -> np.ndarray:
    """(bin, photon): E² dN/(dE dt) in eV/s from one particle. Beyond the table it is 0."""
    result = np.zeros((len(bins.slopes), len(photons)))
    cells = cells_of(bins, table.first_cell, table.rates.shape[1], momentum_of)
    nodes, weights = stencil(photons)
    rows = nodes - table.first_node
    inside = (rows[0] >= 0) & (rows[-1] < len(table.rates))
    if len(cells.indices) and inside.any():
        start = cells.indices[0] - table.first_cell
        rates = table.rates[rows[:, inside], start : start + len(cells.indices)]
        result[:, inside] = cells.shares @ np.einsum("np,npc->cp", weights[:, inside], rates)
    return result * STORED_UNIT
