"""The cells in u = ln(p/p at injection), and the laws tabulated on them.

In each cell the density is a parabola, which is held by its values at the three Gauss points.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..constants import EV, C
from ..cosmic_rays.bins import Bins
from ..cosmic_rays.kinematics import kinetic_energy, pressure_moment
from ..medium.diffusion import DiffusionLaw
from ..medium.losses import loss_rates
from ..medium.numbering import AMBIENT_SHELL, UPSTREAM

if TYPE_CHECKING:
    from ..config.schema.losses import Losses

CELLS_PER_DECADE = 20
# Whatever the bins, the cells reach this pc, and this far in u beyond the injection and the bins.
HIGHEST_ENERGY, MARGIN = 1e21 * EV, math.log(100)
# Below the injection, where only cooled particles lie, cells widen as 1 + WIDENING |u|.
WIDENING = 0.5

# On a cell from 0 to 1.
POINTS = 0.5 + math.sqrt(0.15) * np.array([-1.0, 0.0, 1.0])
WEIGHTS = np.array([5.0, 8.0, 5.0]) / 18
_OTHERS = np.array([np.delete(POINTS, point) for point in range(3)])
_NORMS = (POINTS[:, None] - _OTHERS).prod(axis=1)


def basis(place: np.ndarray | float) -> np.ndarray:
    """The parabolas that are 1 at one point and 0 at the other two, along a new last axis."""
    return (np.asarray(place)[..., None, None] - _OTHERS).prod(axis=-1) / _NORMS


def basis_slope(place: np.ndarray) -> np.ndarray:
    return (place[..., None, None] - _OTHERS).sum(axis=-1) / _NORMS


def cell_edges(bins: Bins, injection_energy: float, scale: float) -> np.ndarray:
    """The end cells lie off the bins."""
    width = scale * math.log(10) / CELLS_PER_DECADE
    depth = math.log1p(WIDENING * max(bins.origin / bins.per_u, MARGIN)) / WIDENING
    height = max(bins.top + MARGIN, math.log(HIGHEST_ENERGY / injection_energy))
    below, above = (math.ceil(span / width) + 1 for span in (depth, height))
    cooled = -np.expm1(WIDENING * width * np.arange(below, 0, -1)) / WIDENING
    return np.append(cooled, width * np.arange(above + 1))


class Cells(NamedTuple):
    """The first and the last cell only collect: in them nothing gains or loses."""

    injected: int  # the cell whose lower edge is u = 0
    width: np.ndarray
    # By cell, for each term of LossRates, at the three points and then the lower and upper edge.
    losses: np.ndarray
    diffusion: np.ndarray  # by cell, up- and downstream, at the points: κ's factor in momentum


class Moments(NamedTuple):
    """Weights that integrate the density at the points over u."""

    number: np.ndarray
    energy: np.ndarray  # kinetic
    pressure: np.ndarray  # pv/3


def make_cells(edges: np.ndarray, law: DiffusionLaw, losses: Losses) -> Cells:
    width = np.diff(edges)
    u = np.column_stack([edges[:-1, None] + width[:, None] * POINTS, edges[:-1], edges[1:]])
    energy = law.injection_energy * np.exp(u)
    rates = np.reshape(loss_rates(losses, law.species, energy.ravel()), (3, *u.shape))
    rates[:, [0, -1]] = 0.0
    indices = [
        law.power_law(1.0, side, 1.0).index_in_momentum for side in (UPSTREAM, AMBIENT_SHELL)
    ]
    diffusion = [np.exp(index * u[:, :3]) * law.speed_factor(energy[:, :3]) for index in indices]
    injected = int(np.searchsorted(edges, 0.0))
    return Cells(injected, width, rates.swapaxes(0, 1).copy(), np.stack(diffusion, axis=1))


def make_moments(edges: np.ndarray, law: DiffusionLaw) -> Moments:
    width = np.diff(edges)[:, None]
    energy = law.injection_energy * np.exp(edges[:-1, None] + width * POINTS)
    number, rest = width * WEIGHTS, law.species.mass * C**2
    return Moments(
        number, number * kinetic_energy(energy, rest), number * pressure_moment(energy, rest)
    )
