"""The nodes in radius, at fixed fractions of each region's width from its shock.

Nodes are listed from the outside in, and neighbouring regions share one. A face lies between each
two. Cells shrink geometrically towards the shocks and towards the contact.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..medium.geometry import Geometry
from ..medium.numbering import AMBIENT_SHELL, EJECTA_SHELL, FREE_EJECTA, UPSTREAM

# Cells in each e-fold of the distance from a shock and from the contact, and evenly spread ones.
NEAR_SHOCK, NEAR_CONTACT, EVEN = 5.0, 2.0, 20.0
# Within this fraction of the contact, cells shrink no further.
CONTACT_LAYER = 0.002
# A region without an end is this many times wider than the part that holds most particles.
FAR = 16.0
_COARSEST_START = 0.02


class Mesh(NamedTuple):
    fraction: np.ndarray  # of each region's points in turn: a node, a face, ..., a node
    first_point: np.ndarray  # by region, and one more
    # By face.
    place: np.ndarray  # between its nodes, from the one nearer to the shock
    downstream: np.ndarray  # 1 in shocked gas, else 0
    sharpened: np.ndarray  # whether advection stays of second order however small κ is
    dimensions: int
    absorbs: bool  # the first node holds what has escaped
    is_planar: bool

    def points(self, region: int) -> slice:
        return slice(self.first_point[region], self.first_point[region + 1])

    def nodes(self, region: int) -> slice:
        first, last = self.first_point[region : region + 2].tolist()
        return slice((first - region) // 2, (last - region + 1) // 2)

    @property
    def regions(self) -> range:
        return range(len(self.first_point) - 1)

    @property
    def shock_nodes(self) -> tuple[int, int]:
        """The forward and the reverse shock's. Without the latter, the last node."""
        inner = min(EJECTA_SHELL, self.regions[-1])
        return self.nodes(AMBIENT_SHELL).start, self.nodes(inner).stop - 1


def regions_of(geometry: Geometry) -> range:
    return range((AMBIENT_SHELL if geometry.planar or geometry.cavity else FREE_EJECTA) + 1)


def _further_cells(geometry: Geometry, region: int) -> Callable[[np.ndarray], np.ndarray]:
    """How many cells lie before a fraction, apart from those that crowd towards the shock."""
    if region == FREE_EJECTA or (region == UPSTREAM and geometry.has_escape):
        return lambda f: EVEN * f
    if region == UPSTREAM:
        return np.zeros_like
    if geometry.planar:
        return lambda f: 2 * EVEN * f / (f + 0.5 / FAR)
    return lambda f: EVEN * f - NEAR_CONTACT * np.log1p(-f / (1 + CONTACT_LAYER))


def _spacing(geometry: Geometry, region: int, finest: float, scale: float) -> np.ndarray:
    """A region's points, from 0 to 1. Cells are even within about `finest` of the shock.

    A smaller `finest` adds cells at the shock and all but leaves the others in place, so that
    results are smooth in the input.
    """
    further = _further_cells(geometry, region)
    others = float(further(np.ones(1))[0])
    wanted = others + NEAR_SHOCK * math.log1p(1 / min(finest, _COARSEST_START))
    cells = math.ceil(wanted / scale)
    even = 1 / math.expm1((cells * scale - others) / NEAR_SHOCK)
    target = np.arange(2 * cells + 1) * (scale / 2)
    low, high = np.zeros_like(target), np.full_like(target, math.log1p(1 / even))
    for _ in range(52):
        middle = (low + high) / 2
        beyond = NEAR_SHOCK * middle + further(even * np.expm1(middle)) > target
        low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
    return np.append(even * np.expm1(low[:-1]), 1.0)


def make_mesh(geometry: Geometry, finest: Sequence[float], scale: float) -> Mesh:
    fractions, places, downstream, sharpened = [], [], [], []
    for region, start in enumerate(finest):
        points = _spacing(geometry, region, start, scale)
        inward = slice(None, None, -1 if region in (UPSTREAM, EJECTA_SHELL) else 1)
        fractions.append(points[inward])
        places.append(((points[1::2] - points[:-1:2]) / np.diff(points[::2]))[inward])
        shocked = np.full(len(places[-1]), region in (AMBIENT_SHELL, EJECTA_SHELL))
        downstream.append(shocked.astype(np.int64))
        shocked[[0, -1]] = False
        sharpened.append(shocked)
    first_point = np.cumsum([0, *map(len, fractions)])
    return Mesh(
        np.concatenate(fractions),
        first_point,
        np.concatenate(places),
        np.concatenate(downstream),
        np.concatenate(sharpened),
        geometry.dimensions,
        bool(geometry.has_escape),
        bool(geometry.planar),
    )
