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
TOLERANCE = 2e-7
MOST_SWEEPS = 400
# Beyond the cut-off, in shares of the power law p⁻² that caps the spectrum: below the first the
# tolerance stops falling, and below the second cells are left empty.
FAINT, NEGLIGIBLE = 1e-6, 1e-18


class Injection(NamedTuple):
    nodes: tuple[int, int]
    rates: tuple[float, float]  # weight per second


class Balance(NamedTuple):
    """By cell, in weight per second."""

    unsettled: np.ndarray  # the change of its inflow since it was solved
    turnover: np.ndarray
    allowed: np.ndarray  # to stay unsettled


@kernel
def _solve(cell: int, per_width: float, system: System, density: np.ndarray) -> None:
    """By elimination inward and substitution outward."""
    known, inverse = system.known[cell], system.inverse[cell]
    inward, outward = system.inward[cell], system.outward[cell]
    rising, falling = system.rising[cell], system.falling[cell + 1]
    passed = (0.0, 0.0, 0.0)
    for node in range(len(density)):
        below, above = per_width * rising[node], per_width * falling[node]
        entering = plus(scaled(below, FROM_BELOW), scaled(above, FROM_ABOVE))
        part = apply(load_matrix(inverse, node), plus(plus(load(known, node), entering), passed))
        store(density, node, part)
        passed = times(load(inward, node), part)
    inner = load(density, len(density) - 1)
    for node in range(len(density) - 2, -1, -1):
        returned = apply(load_matrix(inverse, node), times(load(outward, node), inner))
        inner = plus(load(density, node), returned)
        store(density, node, inner)


@kernel
def _pass_on(
    cell: int, holding: float, volume: np.ndarray, system: System, density: np.ndarray, to: Balance
) -> float:
    """Set the fluxes to the neighbouring cells. Returns that to the upper one."""
    leaving, falling, rising = system.leaving[cell], system.falling[cell], system.rising[cell + 1]
    lower = upper = held = upward = 0.0
    for node in range(len(density)):
        values = load(density, node)
        down, up = leaving[node, 0] * dot(BOTTOM, values), leaving[node, 1] * dot(TOP, values)
        lower += abs(down - falling[node])
        upper += abs(up - rising[node])
        falling[node], rising[node] = down, up
        held += holding * volume[node] * abs(values[1]) + abs(down)
        upward += abs(up)
    to.unsettled[max(cell - 1, 0)] += lower
    to.unsettled[cell + 1] += upper
    to.unsettled[cell], to.turnover[cell] = 0.0, held + upward
    return upward


@inline
def _inject(injection: Injection, cells: Cells, system: System) -> None:
    known = system.known[cells.injected]
    for site in range(2):
        node, rate = injection.nodes[site], injection.rates[site] / cells.width[cells.injected]
        store(known, node, plus(load(known, node), scaled(rate, FROM_BELOW)))


@kernel
def take_step(
    problem: tuple[Mesh, Volumes, Cells, Past, Injection],
    filled: int,
    system: System,
    balance: Balance,
    density: np.ndarray,
) -> tuple[int, int]:
    """Fill in `density`. `filled` cells held particles before.

    Returns how many do now, and the number of solutions of a cell, or −1 if they do not settle.
    """
    mesh, volumes, cells, past, injection = problem
    count, assembled, solutions, power_law = len(cells.width), 0, 0, 0.0
    for sweep in range(MOST_SWEEPS):
        so_far, place = solutions, 0
        while place < filled:
            cell = filled - 1 - place if sweep % 2 else place
            place += 1
            while assembled < min(cell + 2, count):
                assemble(assembled, mesh, volumes, cells, past, system)
                if assembled == cells.injected:
                    _inject(injection, cells, system)
                assembled += 1
            if sweep and balance.unsettled[cell] <= balance.allowed[cell]:
                continue
            width = cells.width[cell]
            _solve(cell, 1 / width, system, density[cell])
            upward = _pass_on(
                cell, past.now * width, volumes.volume, system, density[cell], balance
            )
            solutions += 1
            if not sweep:
                power_law = max(power_law / (1 + width), balance.turnover[cell])
                balance.allowed[cell] = TOLERANCE * (balance.turnover[cell] + FAINT * power_law)
                if cell == filled - 1 and upward > NEGLIGIBLE * power_law:
                    filled += 1
        if solutions == so_far:
            return filled, solutions
        for cell in range(cells.injected if not sweep else 0):
            balance.allowed[cell] += FAINT * balance.allowed[cells.injected]
    return filled, -1
