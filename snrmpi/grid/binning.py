"""From the cells' parabolas and the nodes' volumes to the bins of the results."""

from typing import NamedTuple

import numpy as np

from ..cosmic_rays.bins import Bins
from ..jit import inline, kernel
from .momentum import POINTS, WEIGHTS, basis

_RIVAL = 3.0


class EnergyBinning:
    """Slot 0 is below the bins and the last is above them."""

    def __init__(self, edges: np.ndarray, bins: Bins) -> None:
        bin_edges = (np.arange(bins.number + 1) - bins.origin) / bins.per_u
        cuts = np.union1d(edges, bin_edges)
        length, middle = np.diff(cuts)[:, None], (cuts[1:] + cuts[:-1]) / 2
        self._cell = np.searchsorted(edges, middle) - 1
        self._slot, self._slots = np.searchsorted(bin_edges, middle), bins.number + 2
        low, width = edges[self._cell, None], np.diff(edges)[self._cell, None]
        places = (cuts[:-1, None] + length * POINTS - low) / width
        self._weights = length * (basis(places) * WEIGHTS[:, None]).sum(axis=1)

    def __call__(self, density: np.ndarray) -> np.ndarray:
        """From an array by cell, place and point to one by place and slot."""
        sums = np.zeros((density.shape[1], self._slots))
        _integrate(np.ascontiguousarray(density), self._cell, self._slot, self._weights, sums)
        return sums


@kernel
def _integrate(
    density: np.ndarray, cell: np.ndarray, slot: np.ndarray, weights: np.ndarray, sums: np.ndarray
) -> None:
    for piece in range(len(cell)):
        if cell[piece] < len(density):
            for place in range(len(sums)):
                for point in range(3):
                    part = weights[piece, point] * density[cell[piece], place, point]
                    sums[place, slot[piece]] += part


def without_negatives(rows: np.ndarray) -> np.ndarray:
    """Each row with the same sum: what an entry lacks, the next towards the peak gives up.

    Parabolas dip below zero beside an edge that is sharper than a cell.
    """
    rows = np.array(rows, order="C")
    _repay(rows)
    return rows


@inline
def _carry(row: np.ndarray, start: int, stop: int, direction: int, debt: float) -> float:
    for place in range(start, stop, direction):
        value = row[place] + debt
        row[place], debt = max(value, 0.0), min(value, 0.0)
    return debt


@inline
def _tidy_side(row: np.ndarray, end: int, peak: int, direction: int) -> float:
    """Beyond a dip that rivals all that lies further out, there are only ripples."""
    largest, start, ripples = 0.0, end, 0.0
    for place in range(end, peak, direction):
        largest = max(largest, row[place])
        if -_RIVAL * row[place] > largest:
            start = place + direction
    for place in range(end, start, direction):
        ripples, row[place] = ripples + row[place], 0.0
    return _carry(row, start, peak, direction, ripples)


@kernel
def _repay(rows: np.ndarray) -> None:
    for row in rows:
        peak = 0
        for place in range(len(row)):
            peak = place if row[place] > row[peak] else peak
        debt = _tidy_side(row, 0, peak, 1) + _tidy_side(row, len(row) - 1, peak, -1)
        debt = _carry(row, peak, len(row), 1, debt)
        _carry(row, peak, -1, -1, debt)


class Column(NamedTuple):
    """The nodes' volumes in order of radius."""

    start: np.ndarray  # the volume from the shock to each one's inner face; negative downstream
    volume: np.ndarray


def in_layers(weight: np.ndarray, column: Column, layers: np.ndarray) -> np.ndarray:
    """The weight by layer and slot, from that by node and slot.

    Each row of `layers` bounds one, in volume from the shock. The density is linear at each node,
    but uniform at the first and the last, of which one may be the cavity.
    """
    volume = column.volume[:, None]
    sides = np.diff(weight / volume, axis=0) / (volume[1:] + volume[:-1]) * 2
    left, right = (side * volume[1:-1] ** 2 for side in (sides[:-1], sides[1:]))
    # The harmonic mean of the slopes to either side makes no new extreme, and ignores a jump.
    rise = np.zeros(weight.shape)
    np.divide(2 * left * right, left + right, out=rise[1:-1], where=left * right > 0)
    sums = np.zeros((len(layers), weight.shape[1]))
    _overlap(weight.copy(), rise.clip(-2 * weight, 2 * weight).copy(), column, layers, sums)
    return sums


@kernel
def _overlap(
    weight: np.ndarray, rise: np.ndarray, column: Column, layers: np.ndarray, sums: np.ndarray
) -> None:
    for layer in range(len(layers)):
        for node in range(len(weight)):
            low = max((layers[layer, 0] - column.start[node]) / column.volume[node], 0.0)
            high = min((layers[layer, 1] - column.start[node]) / column.volume[node], 1.0)
            if low < high:
                for slot in range(weight.shape[1]):
                    mean = weight[node, slot] + rise[node, slot] * (low + high - 1) / 2
                    sums[layer, slot] += (high - low) * max(mean, 0.0)
