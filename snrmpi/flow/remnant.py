"""The remnant's flow, through the reverse shock's bounce and into the Sedov phase."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ..constants import PARSEC
from . import stepping
from .ambient import Ambient, ambient_density, ambient_mass, make_ambient
from .ejecta import as_slab, make_ejecta, moment
from .fluxes import Gas, Problem, evaluate
from .snapshot import Shell, Shocks, Snapshot
from .start import starting_gas, starting_time

if TYPE_CHECKING:
    from ..config.schema.flow import Remnant

SLAB_RADIUS = 0.1 * PARSEC


def _faces(cells: int, gamma: float) -> np.ndarray:
    """Outer cells shrink towards the shock, behind which a Sedov blast piles up its mass."""
    widths = np.geomspace(2 * (gamma + 1) / (gamma - 1), 1, cells)
    outer = np.cumsum(widths)
    return np.concatenate([np.linspace(-1, 0, cells + 1), outer / outer[-1]])


class RemnantFlow:
    """Snapshots are values: `advance` never changes the one it is given."""

    def __init__(self, flow: Remnant, slab: bool) -> None:
        self.ambient: Ambient = make_ambient(flow.ambient)
        self._slab = slab
        ejecta = make_ejecta(flow.ejecta.mass, flow.ejecta.energy, flow.ejecta.envelope_index)
        faces = _faces(flow.cells, flow.gamma)
        self._sphere = Problem(float(flow.gamma), ejecta, self.ambient, faces)
        self._scratch = stepping.make_scratch(2 * flow.cells)

    def start(self, time: float) -> Snapshot:
        problem = self._sphere
        now = starting_time(problem, time)
        gas = starting_gas(problem, now)
        slab_since = 0.0
        # What the totals must stay at: the mass less the ambient gas swept, and the energy.
        budget = [
            moment(problem.ejecta, order, 0.0, beyond=True) / k for order, k in ((0, 1), (2, 2))
        ]
        budget_radius = 0.0
        if self._slab:
            slab_since = now = self._evolve(problem, gas, (now, time), SLAB_RADIUS)
            work = self._scratch.work
            evaluate(problem, gas, now, 1.0, work)
            gas.cells[::2] *= np.diff(work.offset) / work.volume
            problem = self._problem(slab_since)
            budget, budget_radius = list(_totals(problem, gas, now)), gas.sizes[0] + gas.sizes[2]
        state = {
            "time": np.array(now),
            "sizes": gas.sizes,
            "cells": gas.cells,
            "slab_since": np.array(slab_since),
            "budget": np.array([*budget, budget_radius]),
        }
        return self.advance(self.resume(state), time)

    def advance(self, snapshot: Snapshot, time: float) -> Snapshot:
        state = snapshot.state
        gas = Gas(state["sizes"].copy(), state["cells"].copy())
        problem = self._problem(float(state["slab_since"]))
        self._evolve(problem, gas, (snapshot.shocks.time, time), math.inf)
        return self.resume({**state, "time": np.array(time), **gas._asdict()})

    def resume(self, state: dict[str, np.ndarray]) -> Snapshot:
        problem, gas, time = self._unpack(state)
        work = self._scratch.work
        evaluate(problem, gas, time, 1.0, work)
        middle = len(work.volume) // 2
        divergence = np.diff(work.area * (work.face_speed + work.through)) / work.volume
        cells = np.vstack([divergence, work.primitive, gas.cells[:1]])
        radius, inner_width, outer_width = gas.sizes.tolist()
        inner = Shell(
            inner_width,
            problem.faces[: middle + 1] + 1,
            work.through[: middle + 1].copy(),
            *cells[:, :middle],
        )
        outer = Shell(
            outer_width,
            1 - problem.faces[middle:][::-1],
            -work.through[middle:][::-1],
            *cells[:, middle:][:, ::-1],
        )
        reverse_speed, contact_speed, forward_speed = work.face_speed[::middle].tolist()
        first_mass, _, first_radius = state["budget"].tolist()
        dimensions = problem.ejecta.dimensions
        shocks = Shocks(
            time,
            radius + outer_width,
            forward_speed,
            radius,
            contact_speed,
            radius - inner_width,
            reverse_speed,
            ambient_mass(self.ambient, first_radius, radius + outer_width, dimensions),
            first_mass - moment(problem.ejecta, 0, (radius - inner_width) / time),
            ambient_density(self.ambient, radius + outer_width),
            subshock_compression=(problem.gamma + 1) / (problem.gamma - 1),
            total_compression=(problem.gamma + 1) / (problem.gamma - 1),
        )
        outflow = float(outer.drift[0])
        return Snapshot(shocks, state, outflow, outer, inner, self.ambient, problem.ejecta)

    def conservation_errors(self, snapshot: Snapshot) -> tuple[float, float]:
        """The relative errors of all the mass and all the energy inside the forward shock."""
        problem, gas, time = self._unpack(snapshot.state)
        mass, energy = _totals(problem, gas, time)
        first_mass, first_energy, _ = snapshot.state["budget"]
        return mass / (first_mass + snapshot.shocks.swept_mass) - 1, energy / first_energy - 1

    def _problem(self, slab_since: float) -> Problem:
        if not slab_since:
            return self._sphere
        return self._sphere._replace(ejecta=as_slab(self._sphere.ejecta, slab_since))

    def _unpack(self, state: dict[str, np.ndarray]) -> tuple[Problem, Gas, float]:
        problem = self._problem(float(state["slab_since"]))
        return problem, Gas(state["sizes"], state["cells"]), float(state["time"])

    def _evolve(
        self, problem: Problem, gas: Gas, span: tuple[float, float], radius: float
    ) -> float:
        time, end = map(float, span)
        while True:
            time, outcome = stepping.evolve(problem, gas, (time, end), radius, self._scratch)
            if outcome == stepping.FAILED:
                raise RuntimeError(f"the hydro found no stable step at {time:.4g} s")
            if outcome != stepping.REACHED_CENTRE:
                return time
            _absorb_last_ejecta(problem, gas, time)


def _totals(problem: Problem, gas: Gas, time: float) -> tuple[float, float]:
    mass, velocity, thermal = gas.cells
    edge = (gas.sizes[0] - gas.sizes[1]) / time
    energy = (mass * velocity**2 / 2 + thermal).sum() + moment(problem.ejecta, 2, edge) / 2
    return mass.sum() + moment(problem.ejecta, 0, edge), energy


def _absorb_last_ejecta(problem: Problem, gas: Gas, time: float) -> None:
    """Mix the last free ejecta into the first cell. From here on, shocks inside are captured."""
    edge = (gas.sizes[0] - gas.sizes[1]) / time
    mass, velocity, thermal = gas.cells[:, 0]
    total, momentum, twice_kinetic = (
        mass * velocity**order + moment(problem.ejecta, order, edge) for order in range(3)
    )
    heat = (twice_kinetic - momentum**2 / total) / 2
    gas.cells[:, 0] = total, momentum / total, thermal + heat
    gas.sizes[1] = gas.sizes[0]
