"""One species' density on one mesh, and how it is taken through an epoch."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..errors import RunError
from ..medium import Medium
from ..medium.numbering import AMBIENT_SHELL, UPSTREAM
from .assembly import Past, make_system
from .history import ORDER, Level, differences
from .momentum import make_cells, make_moments
from .sampling import GROWTH, WIDTH, Sample, Sampler
from .step import Balance, Injection, Problem, take_step
from .volumes import make_volumes, measure

if TYPE_CHECKING:
    from ..config.schema.losses import Losses


class Solver:
    def __init__(
        self, sampler: Sampler, edges: np.ndarray, losses: Losses, stored: dict[str, np.ndarray]
    ) -> None:
        self.mesh, self._sampler = sampler.mesh, sampler
        self.cells = make_cells(edges, sampler.law, losses)
        self.moments = make_moments(edges, sampler.law)
        self.volumes = make_volumes(len(self.mesh.place))
        self._shape = len(edges) - 1, len(self.volumes.volume), 3
        self._system = make_system(*self._shape[:2])
        self._balance = Balance(*np.zeros((2, len(edges))))
        self._spare = np.zeros(self._shape)
        self._sites = self.mesh.shock_nodes
        self._endless = slice((AMBIENT_SHELL if self.mesh.is_planar else UPSTREAM) + 1)
        self.filled, self.solutions = self.cells.injected + 1, 0
        self.levels: list[Level] = []  # the latest first
        self._origin = 0.0  # the source's weight at the start; 0 in the flow that it was planned on
        if stored:
            self._resume(stored)

    @property
    def density(self) -> np.ndarray:
        """By cell, node and point, in the cells that hold particles."""
        return self.levels[0].density[: self.filled]

    @property
    def injected(self) -> float:
        return float(self.levels[0].injected[0]) - self._origin if self.levels else 0.0

    def advance(self, medium: Medium, steps: int) -> None:
        if not self.levels:
            # An empty past. To start at a lower order would give the first particles a head start.
            first, volume = self._sampler.at(medium, 0), np.zeros(self._shape[1])
            self._origin = float(first.injected[0])
            for back in range(ORDER):
                time = medium.start.time - back * medium.duration / steps
                widths, density = first.frames[:, WIDTH], np.zeros(self._shape)
                self.levels.append(Level(time, first.injected, widths, volume, density))
        for time, sample in self._sampler.through(medium, steps):
            self._step(time, sample)

    def state(self) -> dict[str, np.ndarray]:
        if not self.levels:
            return {}
        levels = (level._replace(density=level.density[: self.filled]) for level in self.levels)
        arrays = zip(Level._fields, map(np.array, zip(*levels, strict=True)), strict=True)
        return {"origin": np.array(self._origin), **dict(arrays)}

    def _resume(self, stored: dict[str, np.ndarray]) -> None:
        self.filled, self._origin = stored["density"].shape[1], float(stored["origin"])
        for time, *arrays, held in zip(*(stored[name] for name in Level._fields), strict=True):
            injected, widths, volume = map(np.array, arrays)
            self.levels.append(Level(float(time), injected, widths, volume, np.zeros(self._shape)))
            self.levels[-1].density[: self.filled] = held

    def _step(self, time: float, sample: Sample) -> None:
        total, widths = float(sample.injected[0]), sample.frames[:, WIDTH]
        weights = differences(self.levels, time, total)
        _, injected, old_widths, volumes, densities = zip(*self.levels, strict=True)

        def rate(value: np.ndarray, old: tuple[np.ndarray, ...]) -> np.ndarray:
            return (np.array(weights.before)[:, None] * (np.array(old) - value)).sum(axis=0)

        frames = sample.frames.copy()
        frames[self._endless, GROWTH] = rate(widths, old_widths)[self._endless]
        measure(self.mesh, sample._replace(frames=frames), self.volumes)

        weight, forward, reverse = rate(sample.injected, injected).clip(0.0).tolist()
        share = reverse / (forward + reverse) if reverse else 0.0
        injection = Injection(self._sites, ((1 - share) * weight, share * weight))
        past = Past(weights, volumes, densities)
        problem, density = (
            Problem(self.mesh, self.volumes, self.cells, past, injection),
            self._spare,
        )
        self.filled, work = take_step(problem, self.filled, self._system, self._balance, density)
        if work < 0:
            raise RunError(
                "the grid's gains and losses find no balance; lower transport.step_scale"
            )
        self.solutions += work
        self.levels.insert(
            0, Level(time, sample.injected, widths, self.volumes.volume.copy(), density)
        )
        self._spare = self.levels.pop().density
