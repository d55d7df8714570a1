"""One implicit step: sweeps up and down in momentum, each cell solved over all radii at once."""

from typing import NamedTuple

import numpy as np

from ..jit import inline, kernel
from .assembly import BOTTOM, FROM_ABOVE, FROM_BELOW, TOP, Past, System, assemble
from .blocks import apply, dot, load, load_matrix, plus, scaled, store, times
from .mesh import Mesh
from .momentum import Cells
from .volumes import Volumes

# A cell is solved again if its inflow has changed by this share of all that passes through it.
TOLERANCE = 2e-6
MOST_SWEEPS = 5000
# Beyond the cut-off, in shares of the power law p⁻² that caps the spectrum: below the first the
# tolerance stops falling, and below the second cells are left empty.
FAINT, NEGLIGIBLE = 1e-5, 1e-18


class Injection(NamedTuple):
    nodes: tuple[int, int]  # of the forward and the reverse shock
    rates: tuple[float, float]  # weight per second


class Problem(NamedTuple):
    mesh: Mesh
    volumes: Volumes
    cells: Cells
    past: Past
    injection: Injection


class Balance(NamedTuple):
    """By cell, in weight per second."""

    unsettled: np.ndarray  # the change of its inflow since it was solved
    allowed: np.ndarray


@inline
def _eliminate(cell: int, per_width: float, system: System, density: np.ndarray) -> None:
    """Inward. It leaves each node's density without what returns from the next."""
    known, inverse, inward = system.known[cell], system.inverse[cell], system.inward[cell]
    rising, falling = system.rising[cell], system.falling[cell + 1]
    passed = (0.0, 0.0, 0.0)
    for node in range(len(density)):
        below, above = per_width * rising[node], per_width * falling[node]
        entering = plus(scaled(below, FROM_BELOW), scaled(above, FROM_ABOVE))
        part = apply(load_matrix(inverse, node), plus(plus(load(known, node), entering), passed))
        store(density, node, part)
        passed = times(load(inward, node), part)


@kernel
def _solve(
    cell: int, problem: Problem, system: System, unsettled: np.ndarray, density: np.ndarray
) -> tuple[float, float]:
    """Returns the weight per second that passes through the cell, and that which leaves upward."""
    width, volume = problem.cells.width[cell], problem.volumes.volume
    _eliminate(cell, 1 / width, system, density)
    inverse, outward, leaving = system.inverse[cell], system.outward[cell], system.leaving[cell]
    falling, rising = system.falling[cell], system.rising[cell + 1]
    lower = upper = held = downward = upward = 0.0
    inner = (0.0, 0.0, 0.0)
    for place in range(len(density)):
        node = np.uint64(len(density) - 1 - place)  # unsigned, so that numba need not wrap it
        returned = apply(load_matrix(inverse, node), times(load(outward, node), inner))
        inner = plus(load(density, node), returned)
        store(density, node, inner)
        down, up = leaving[node, 0] * dot(BOTTOM, inner), leaving[node, 1] * dot(TOP, inner)
        lower += abs(down - falling[node])
        upper += abs(up - rising[node])
        falling[node], rising[node] = down, up
        held += volume[node] * abs(inner[1])
        downward += abs(down)
        upward += abs(up)
    unsettled[max(cell - 1, 0)] += lower
    unsettled[cell + 1] += upper
    unsettled[cell] = 0.0
    return problem.past.weights.now * width * held + downward + upward, upward


@inline
def _inject(injection: Injection, cells: Cells, system: System) -> None:
    known = system.known[cells.injected]
    for site in range(2):
        node, rate = injection.nodes[site], injection.rates[site] / cells.width[cells.injected]
        store(known, node, plus(load(known, node), scaled(rate, FROM_BELOW)))


@inline
def _first_sweep(
    problem: Problem, filled: int, system: System, balance: Balance, density: np.ndarray
) -> int:
    """Upward, with a forecast of what falls from above. Returns how many cells it fills."""
    mesh, volumes, cells, past, injection = problem
    cell, assembled, power_law = np.int64(0), np.int64(0), 0.0
    while cell < filled:
        while assembled <= cell + 1 and assembled < len(cells.width):
            assemble(assembled, mesh, volumes, cells, past, system)
            assembled += 1
        if cell == cells.injected:
            _inject(injection, cells, system)
        turnover, upward = _solve(cell, problem, system, balance.unsettled, density[cell])
        power_law = max(power_law / (1 + cells.width[cell]), turnover)
        balance.allowed[cell] = TOLERANCE * (turnover + FAINT * power_law)
        cell += 1
        if cell == filled and upward > NEGLIGIBLE * power_law:
            filled += 1
    for cooled in range(cells.injected):
        balance.allowed[cooled] += FAINT * balance.allowed[cells.injected]
    return filled


@kernel
def take_step(
    problem: Problem, filled: int, system: System, balance: Balance, density: np.ndarray
) -> tuple[int, int]:
    """Fill in `density`. `filled` cells held particles before.

    Returns how many do now, and the number of solutions of a cell, or −1 if they do not settle.
    """
    solutions = filled = _first_sweep(problem, filled, system, balance, density)
    for sweep in range(MOST_SWEEPS):
        so_far = solutions
        for place in range(filled):
            cell = place if sweep % 2 else filled - 1 - place
            if balance.unsettled[cell] > balance.allowed[cell]:
                _solve(cell, problem, system, balance.unsettled, density[cell])
                solutions += 1
        if solutions == so_far:
            return filled, solutions
    return filled, -1
