"""The pressure and the energy of what a solver holds, for feedback."""

import numpy as np

from ..cosmic_rays.interface import Budget, Pressure
from ..flow import Snapshot
from ..jit import kernel
from ..medium.numbering import AMBIENT_SHELL, UPSTREAM
from .blocks import dot, load
from .solver import Solver


def _moment(solver: Solver, weights: np.ndarray) -> np.ndarray:
    """By node, per volume."""
    sums = np.zeros(len(solver.volumes.volume))
    _integrate(solver.density, weights, sums)
    return sums


@kernel
def _integrate(density: np.ndarray, weights: np.ndarray, sums: np.ndarray) -> None:
    for cell in range(len(density)):
        for node in range(len(sums)):
            sums[node] += dot(load(weights, cell), load(density[cell], node))


def pressure(solver: Solver, snapshot: Snapshot) -> Pressure:
    mesh, precursor, shell = solver.mesh, snapshot.precursor, snapshot.ambient_shell
    assert precursor is not None
    at_nodes = _moment(solver, solver.moments.pressure).clip(0.0)
    at_nodes[0] = 0.0

    def at(region: int, fractions: np.ndarray, order: int) -> np.ndarray:
        known = mesh.fraction[mesh.points(region)][::2]
        return np.interp(fractions, known[::order], at_nodes[mesh.nodes(region)][::order])

    ahead = at(UPSTREAM, precursor.distance / solver.levels[0].widths[UPSTREAM], -1)
    behind = np.zeros(0) if shell is None else at(AMBIENT_SHELL, shell.faces, 1)
    return Pressure(snapshot.shocks.time, ahead, behind)


def radiated_power(solver: Solver) -> float:
    """In weight × erg/s. A loss of u at the rate r takes r pv from the energy."""
    total, losses = 0.0, solver.cells.losses[:, :, :3]
    for term, exposure in enumerate(solver.volumes.exposure.T):
        if losses[:, term].any():
            power = _moment(solver, 3 * solver.moments.pressure * losses[:, term])
            total += float((power * exposure).sum())
    return total


def budget(solver: Solver, radiated: float) -> Budget:
    energy = _moment(solver, solver.moments.energy) * solver.levels[0].volume
    if not solver.mesh.absorbs:
        return Budget(float(energy.sum()), 0.0, 0.0, radiated)
    escaped = (solver.density[:, 0] * solver.moments.number[: solver.filled]).sum()
    return Budget(float(energy[1:].sum()), float(energy[0]), float(escaped), radiated)
