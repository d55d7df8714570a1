"""The equations of one momentum cell in one implicit step, and their factors.

For the density F in radius and u, with w the speed of the scattering centres through the mesh:

    ∂F/∂t + ∇·(wF − κ∇F) + ∂(u̇F)/∂u = source,      u̇ = −∇·v/3 − losses

Each node has a block of three equations, the upwind discontinuous Galerkin form of ∂(u̇F)/∂u.
"""

from typing import NamedTuple

import numpy as np

from ..jit import inline, kernel
from .blocks import (
    Matrix,
    Vector,
    combine,
    dot,
    inverted,
    load,
    minus,
    plus,
    plus_diagonal,
    scaled,
    store,
    store_matrix,
    times,
)
from .history import Differences
from .mesh import Mesh
from .momentum import POINTS, WEIGHTS, Cells, basis, basis_slope
from .volumes import Volumes

# A parabola's value at the lower and the upper edge, and what a flux through each adds to it.
BOTTOM, TOP = (tuple(basis(edge).tolist()) for edge in (0.0, 1.0))
FROM_BELOW, FROM_ABOVE = (tuple((basis(edge) / WEIGHTS).tolist()) for edge in (0.0, 1.0))
_WITHIN = tuple(map(tuple, (-basis_slope(POINTS).T * WEIGHTS / WEIGHTS[:, None]).tolist()))
_NOTHING = (0.0, 0.0, 0.0)


class Past(NamedTuple):
    """The last three levels."""

    weights: Differences
    volume: tuple[np.ndarray, ...]
    density: tuple[np.ndarray, ...]


class System(NamedTuple):
    """By cell and node. The flux to the next node is inward × F − outward × its F."""

    inward: np.ndarray
    outward: np.ndarray
    inverse: np.ndarray  # of the block, once the nodes further out are eliminated
    known: np.ndarray  # the right-hand side, but for what comes from other cells
    leaving: np.ndarray  # volume × |u̇| out through the lower and the upper edge
    falling: np.ndarray  # the flux down through the lower edge
    rising: np.ndarray  # the flux up through it
    forecast: np.ndarray  # of one cell's F
    slope: np.ndarray  # of that, by face


def make_system(cells: int, nodes: int) -> System:
    shapes = (3,), (3,), (3, 3), (3,), (2,), (), ()
    return System(*(np.zeros((cells + 1, nodes, *s)) for s in shapes), *np.zeros((2, nodes, 3)))


@inline
def _diffusion(conductance: float, carried: float) -> tuple[float, float]:
    """What an upwind flux leaves of the conductance, and by how much that exceeds central's.

    The central flux leaves 1 − q of it, with q = carried/conductance. This is (1 − q)/(1 − q⁵),
    which is never negative.
    """
    q = carried / conductance
    square = q * q
    left = conductance / ((1 + q) * (1 + square) + square * square)
    return left, left * (square * square * q)


@inline
def _rate(gain: float, exposure: Vector, losses: np.ndarray, at: int) -> float:
    return gain - dot(exposure, (losses[0, at], losses[1, at], losses[2, at]))


@inline
def _row(row: int, rates: Vector, down: float, up: float) -> Vector:
    edges = plus(scaled(down * FROM_BELOW[row], BOTTOM), scaled(up * FROM_ABOVE[row], TOP))
    return plus(times(_WITHIN[row], rates), edges)


@inline
def _gather_past(cell: int, past: Past, system: System) -> None:
    """It leaves in `falling` the forecast of F at the lower edge."""
    a, b, c = past.density[0][cell], past.density[1][cell], past.density[2][cell]
    known = system.known[cell]
    for node in range(len(known)):
        levels = load(a, node), load(b, node), load(c, node)
        volumes = past.volume[0][node], past.volume[1][node], past.volume[2][node]
        store(known, node, combine(times(scaled(-1.0, past.weights.before), volumes), levels))
        store(system.forecast, node, combine(past.weights.along_line, levels))
        system.falling[cell, node] = dot(BOTTOM, combine(past.weights.along_parabola, levels))


@inline
def _couple_nodes(cell: int, mesh: Mesh, volumes: Volumes, cells: Cells, system: System) -> None:
    """Where the flux must lean upwind, the forecast's smoothed slope takes the excess back.

    A forecast of higher order than a line would be unstable here.
    """
    inward, outward, known = system.inward[cell], system.outward[cell], system.known[cell]
    forecast, slope, faces = system.forecast, system.slope, len(volumes.gap)
    for face in range(faces):
        rise = minus(load(forecast, face + 1), load(forecast, face))
        store(slope, face, scaled(1 / volumes.gap[face], rise))
    for face in range(faces):
        flow, law = volumes.flow[face], load(cells.diffusion[cell], mesh.downstream[face])
        conductance, carried = scaled(volumes.conductance[face], law), abs(flow) * mesh.place[face]
        a, excess_a = _diffusion(conductance[0], carried)
        b, excess_b = _diffusion(conductance[1], carried)
        c, excess_c = _diffusion(conductance[2], carried)
        entering, leaving = max(flow, 0.0), max(-flow, 0.0)
        store(inward, face, (a + entering, b + entering, c + entering))
        store(outward, face, (a + leaving, b + leaving, c + leaving))
        if mesh.sharpened[face]:
            around = plus(load(slope, face - 1), load(slope, face + 1))
            rise = scaled(volumes.gap[face] / 4, plus(around, scaled(2.0, load(slope, face))))
            flux = times((excess_a, excess_b, excess_c), rise)
            store(known, face, minus(load(known, face), flux))
            store(known, face + 1, plus(load(known, face + 1), flux))
    if mesh.absorbs:
        store(inward, 0, _NOTHING)


@inline
def _factorise(cell: int, now: float, volumes: Volumes, cells: Cells, system: System) -> None:
    """Diffusion is kept apart from the rest, which it can exceed by 1e12, so nothing cancels."""
    losses, per_width = cells.losses[cell], 1 / cells.width[cell]
    moves = 1.0 if 0 < cell < len(cells.width) - 1 else 0.0
    inward, outward, leaving = system.inward[cell], system.outward[cell], system.leaving[cell]
    passed: Matrix = (_NOTHING, _NOTHING, _NOTHING)
    for node in range(len(volumes.volume)):
        gain, exposure = moves * volumes.gain[node], load(volumes.exposure, node)
        rates = (
            per_width * _rate(gain, exposure, losses, 0),
            per_width * _rate(gain, exposure, losses, 1),
            per_width * _rate(gain, exposure, losses, 2),
        )
        down = max(-_rate(gain, exposure, losses, 3), 0.0)
        up = max(_rate(gain, exposure, losses, 4), 0.0)
        leaving[node, 0], leaving[node, 1] = down, up
        system.falling[cell, node] *= down
        down, up, storing = down * per_width, up * per_width, now * volumes.volume[node]
        own = (
            plus(_row(0, rates, down, up), passed[0]),
            plus(_row(1, rates, down, up), passed[1]),
            plus(_row(2, rates, down, up), passed[2]),
        )
        own = plus_diagonal(own, (storing, storing, storing))
        inverse = inverted(plus_diagonal(own, load(inward, node)))
        store_matrix(system.inverse[cell], node, inverse)
        back = load(outward, node)
        inverse = times(inverse[0], back), times(inverse[1], back), times(inverse[2], back)
        passed = combine(own[0], inverse), combine(own[1], inverse), combine(own[2], inverse)


@kernel
def assemble(
    cell: int, mesh: Mesh, volumes: Volumes, cells: Cells, past: Past, system: System
) -> None:
    _gather_past(cell, past, system)
    _couple_nodes(cell, mesh, volumes, cells, system)
    _factorise(cell, past.weights.now, volumes, cells, system)
