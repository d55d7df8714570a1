"""The remnant's flow, through the reverse shock's bounce and into the Sedov phase."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ..constants import PARSEC
from ..errors import RunError
from . import stepping
from .ambient import Ambient, ambient_densities, ambient_density, ambient_mass, make_ambient
from .ejecta import as_slab, make_ejecta, moment
from .fluxes import Gas, Problem, Surroundings, evaluate
from .forcing import Forcing, no_forcing
from .jump import pressure_per_density
from .precursor import PrecursorGas, content, undisturbed
from .rates import make_scratch
from .snapshot import Precursor, Shell, Shocks, Snapshot, forcing_state, stored_forcing
from .start import starting_gas, starting_time

if TYPE_CHECKING:
    from ..config.schema.flow import Remnant

SLAB_RADIUS = 0.1 * PARSEC
_NO_FORCING, _NO_PRECURSOR = no_forcing(), PrecursorGas(*undisturbed(np.zeros(0)))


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
        self.ambient_heat = pressure_per_density(flow.ambient.temperature)
        self._sphere = Problem(float(flow.gamma), ejecta, self.ambient, faces, self.ambient_heat)
        self._scratch = make_scratch(2 * flow.cells)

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
            alone = Surroundings(now, _NO_FORCING, _NO_PRECURSOR)
            slab_since = now = self._evolve(problem, gas, alone, (time, _NO_FORCING), SLAB_RADIUS)
            work = self._scratch.work
            evaluate(problem, gas, alone._replace(time=now), 1.0, work)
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

    def with_precursor(self, snapshot: Snapshot, places: np.ndarray) -> Snapshot:
        """`places` are the nodes' distances from the shock, over its radius."""
        assert snapshot.ambient_shell is not None
        pressure = snapshot.ambient_shell.pressure
        forcing = no_forcing(len(places), len(pressure))._replace(gas_pressure=pressure.copy())
        added = forcing_state(forcing) | {"precursor": undisturbed(places)}
        return self.resume(snapshot.state | added)

    def advance(self, snapshot: Snapshot, time: float, forcing: Forcing | None = None) -> Snapshot:
        """With a precursor, `forcing` is what the cosmic rays do at `time`."""
        changing = ("sizes", "cells", "precursor")
        state = {
            key: each.copy() if key in changing else each for key, each in snapshot.state.items()
        }
        self._evolve(*self._unpack(state), (time, forcing or _NO_FORCING), math.inf)
        state |= forcing_state(forcing) if forcing else {}
        return self.resume(state | {"time": np.array(time)})

    def resume(self, state: dict[str, np.ndarray]) -> Snapshot:
        problem, gas, around = self._unpack(state)
        work = self._scratch.work
        evaluate(problem, gas, around, 1.0, work)
        middle = len(work.volume) // 2
        outflux = work.area * (work.face_speed + work.through)
        divergence = (outflux[1:] - outflux[:-1]) / work.volume
        cells = np.concatenate([divergence[None], work.primitive, gas.cells[:1]])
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
        forward, outflow = radius + outer_width, float(outer.drift[0])
        swept = ambient_mass(self.ambient, first_radius, forward, problem.ejecta.dimensions)
        precursor, inflow, ahead = None, forward_speed, around.precursor
        ambient = ambient_density(self.ambient, forward)
        if len(ahead.place):
            density = ambient_densities(self.ambient, forward * (1 + ahead.place)) + ahead.excess
            pressure = density * (problem.ambient_heat + ahead.heat)
            precursor = Precursor(forward * ahead.place, density, ahead.velocity, pressure)
            swept -= content(ahead, forward, ahead.excess)
            inflow -= float(ahead.velocity[0])
        mass_flux, momentum_flux, _ = work.flux[:, -1].tolist()
        shocks = Shocks(
            around.time,
            forward,
            forward_speed,
            radius,
            contact_speed,
            radius - inner_width,
            reverse_speed,
            swept,
            first_mass - moment(problem.ejecta, 0, (radius - inner_width) / around.time),
            ambient,
            subshock_compression=inflow / outflow,
            total_compression=-mass_flux / (outflow * ambient),
            downstream_pressure=momentum_flux + mass_flux * outflow,
            cosmic_ray_pressure=float(work.cosmic_ray_pressure[-1]) if precursor else 0.0,
        )
        shells, forcing = (outer, inner), around.forcing if precursor else None
        return Snapshot(
            shocks, state, outflow, *shells, self.ambient, problem.ejecta, precursor, forcing
        )

    def conservation_errors(self, snapshot: Snapshot, given_up: float = 0.0) -> tuple[float, float]:
        """The relative errors of all the mass and all the energy.

        `given_up` is the energy that has gone to cosmic rays, in erg.
        """
        problem, gas, (time, _, ahead) = self._unpack(snapshot.state)
        mass, energy = _totals(problem, gas, time)
        first_mass, first_energy, _ = snapshot.state["budget"]
        swept = snapshot.shocks.swept_mass
        energy += given_up - swept * problem.ambient_heat / (problem.gamma - 1)
        if snapshot.precursor:
            thermal = snapshot.precursor.density * ahead.heat / (problem.gamma - 1)
            kinetic = ahead.momentum * ahead.velocity / 2
            energy += content(ahead, snapshot.shocks.forward_radius, thermal + kinetic)
        return mass / (first_mass + swept) - 1, energy / first_energy - 1

    def _problem(self, slab_since: float) -> Problem:
        if not slab_since:
            return self._sphere
        return self._sphere._replace(ejecta=as_slab(self._sphere.ejecta, slab_since))

    def _unpack(self, state: dict[str, np.ndarray]) -> tuple[Problem, Gas, Surroundings]:
        forcing, precursor = _NO_FORCING, _NO_PRECURSOR
        if "precursor" in state:
            forcing = stored_forcing(state)
            precursor = PrecursorGas(*state["precursor"])
        around = Surroundings(float(state["time"]), forcing, precursor)
        return (
            self._problem(float(state["slab_since"])),
            Gas(state["sizes"], state["cells"]),
            around,
        )

    def _evolve(
        self,
        problem: Problem,
        gas: Gas,
        start: Surroundings,
        end: tuple[float, Forcing],
        radius: float,
    ) -> float:
        """To a time and its forcing, or until the forward shock is at `radius`."""
        (time, first, precursor), (end_time, last) = start, end
        room = Forcing(*map(np.empty_like, last)) if len(precursor.place) else last
        interval = stepping.Interval(float(time), float(end_time), first, last, room)
        while True:
            limits = float(time), radius
            time, outcome = stepping.evolve(
                problem, gas, precursor, interval, limits, self._scratch
            )
            if outcome == stepping.FAILED:
                raise RunError(f"the hydro found no stable step at {time:.4g} s")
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
