"""What a solver holds, as spectra and maps."""

from functools import cached_property

import numpy as np

from ..errors import RunError
from ..jit import kernel
from ..medium.numbering import UPSTREAM
from .binning import Column, EnergyBinning, in_layers, without_negatives
from .blocks import load, plus, scaled, store
from .solver import Solver
from .volumes import mean_area

# The sweeps of a step stop short of an exact balance. More than this share lost would be a fault.
MOST_LOST = 1e-3
# A planar shock's map reaches as far as all but this share of the particles.
_BEYOND_MAP = 1e-6


@kernel
def _sum_over_nodes(density: np.ndarray, volume: np.ndarray, first: int, sums: np.ndarray) -> None:
    """From the `first` node on, and before it."""
    for cell in range(len(density)):
        held = (0.0, 0.0, 0.0)
        for node in range(first, len(volume)):
            held = plus(held, scaled(volume[node], load(density[cell], node)))
        store(sums[cell], 0, held)
        store(sums[cell], 1, scaled(float(first), load(density[cell], 0)))


class Spectra:
    """Weight by energy slot, at the solver's latest time."""

    def __init__(self, solver: Solver, binning: EnergyBinning, shock_radius: float) -> None:
        self._solver, self._binning, self._radius = solver, binning, shock_radius
        level, density, first = solver.levels[0], solver.density, int(solver.mesh.absorbs)
        # From here on nodes run outward, and that of the escaped particles is left out.
        self._volume = level.volume[first:][::-1]
        self._shock = len(level.volume) - 1 - solver.mesh.shock_nodes[0]
        held = np.zeros((len(density), 2, 3))
        _sum_over_nodes(density, level.volume, first, held)
        parts = binning(held)
        self.lost = 1 - float(parts.sum()) / solver.injected
        if not abs(self.lost) < MOST_LOST:
            raise RunError("the grid has become unstable; lower transport.step_scale")
        self.confined, self.escaped = without_negatives(parts / (1 - self.lost))

    @property
    def total(self) -> np.ndarray:
        return self.confined + self.escaped

    @property
    def at_shock(self) -> np.ndarray:
        """Per length."""
        node, radius = self._solver.mesh.shock_nodes[0], self._radius
        area = mean_area.py_func(self._solver.mesh.dimensions, radius, radius)
        return without_negatives(area * self._binning(self._solver.density[:, node : node + 1]))[0]

    def between(self, radii: np.ndarray) -> np.ndarray:
        """In the layer between each pair of radii."""
        return in_layers(self._by_node, self._column, self._volume_to(radii))

    def in_bins(self, edges: np.ndarray) -> np.ndarray:
        """The end bins also take what lies beyond them."""
        bounds = np.concatenate([[-np.inf], self._volume_to(edges[1:-1]), [np.inf]])
        return in_layers(self._by_node, self._column, np.column_stack([bounds[:-1], bounds[1:]]))

    @property
    def span(self) -> np.ndarray:
        """The radii between which nearly all particles lie; the shock's in a remnant."""
        if not self._solver.mesh.is_planar:
            return np.full(2, self._radius)
        within = np.append(0.0, np.cumsum(self._by_node.sum(axis=1)))
        ends = within[-1] * np.array([_BEYOND_MAP, 1 - _BEYOND_MAP])
        faces = np.append(self._column.start, self._column.start[-1] + self._volume[-1])
        return self._radius + faces[np.searchsorted(within, ends)]

    @cached_property
    def _by_node(self) -> np.ndarray:
        weight = self._binning(self._solver.density)[::-1][: len(self._volume)]
        weight = without_negatives((weight * self._volume[:, None]).T).T
        # Where the whole spectrum owed weight to a slot, the shock's node has it.
        weight[self._shock, weight.sum(axis=0) == 0] = 1.0
        return weight / weight.sum(axis=0) * self.confined

    @cached_property
    def _column(self) -> Column:
        """Volumes are summed from the shock, to keep the smallest cells apart."""
        mesh, shock = self._solver.mesh, self._shock
        width = self._solver.levels[0].widths[UPSTREAM]
        distance = width * mesh.fraction[mesh.points(UPSTREAM)][-2]
        half = distance * mean_area.py_func(mesh.dimensions, self._radius, self._radius + distance)
        inward = half - np.cumsum(self._volume[shock::-1])
        outward = np.cumsum([half, *self._volume[shock + 1 : -1]])
        return Column(np.concatenate([inward[::-1], outward]), self._volume.copy())

    def _volume_to(self, radius: np.ndarray) -> np.ndarray:
        area = mean_area.py_func(self._solver.mesh.dimensions, self._radius, radius)
        return (radius - self._radius) * area
