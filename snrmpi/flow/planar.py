"""A planar shock that runs at a constant speed through gas at rest.

With feedback its gas is steady for the cosmic-ray pressure of the moment, and uniform downstream.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .ambient import power_law
from .forcing import Forcing, no_forcing
from .jump import pressure_per_density, steady_piston
from .precursor import PrecursorGas, Step, felt_pressure, sweep, undisturbed
from .snapshot import Precursor, Shocks, Snapshot, forcing_state, stored_forcing

if TYPE_CHECKING:
    from ..config.schema.flow import PlanarShock

SWEEPS = 8  # in which the pressure settles on its answer to the subshock


class PlanarFlow:
    gamma = 5 / 3

    def __init__(self, flow: PlanarShock) -> None:
        self._speed, self._compression = flow.speed, flow.compression
        self._density, self._heat = flow.density or 0.0, pressure_per_density(flow.temperature)

    def start(self, time: float) -> Snapshot:
        return self.resume({"time": np.array(time)})

    def with_precursor(self, snapshot: Snapshot, distances: np.ndarray) -> Snapshot:
        added = forcing_state(no_forcing(len(distances))) | {"precursor": undisturbed(distances)}
        return self.resume(snapshot.state | added)

    def advance(self, snapshot: Snapshot, time: float, forcing: Forcing | None = None) -> Snapshot:
        state = snapshot.state | {"time": np.array(time)}
        if forcing is not None:
            state |= forcing_state(forcing) | {"precursor": state["precursor"].copy()}
            step = Step(0.0, 1.0, self._speed, 0.0, self.gamma, self._heat)
            gas, ambient = PrecursorGas(*state["precursor"]), power_law(self._density, 0.0)
            for _ in range(SWEEPS):
                sweep(gas, ambient, forcing, step)
        return self.resume(state)

    def resume(self, state: dict[str, np.ndarray]) -> Snapshot:
        time, precursor, forcing = float(state["time"]), None, None
        density, inflow, heat, ratio = self._density, self._speed, self._heat, self._compression
        if "precursor" in state:
            gas, forcing = PrecursorGas(*state["precursor"]), stored_forcing(state)
            densities, heats = density + gas.excess, heat + gas.heat
            precursor = Precursor(gas.place, densities, gas.velocity, densities * heats)
            density, inflow, heat = densities[0], inflow - gas.velocity[0], heats[0]
            loss = forcing.injection_loss[0]
            ratio = inflow / (inflow - steady_piston(inflow, self.gamma * heat, self.gamma, loss))
        distance = self._speed * time
        shocks = Shocks(
            time,
            distance,
            self._speed,
            swept_mass=distance,  # in units of the density, which need not be given
            ambient_density=self._density,
            subshock_compression=float(ratio),
            total_compression=float(ratio * (self._speed / inflow)),
            downstream_pressure=float(density * (heat + inflow**2 * (1 - 1 / ratio))),
            cosmic_ray_pressure=felt_pressure(gas, forcing, 0) if forcing else 0.0,
        )
        return Snapshot(shocks, state, float(inflow / ratio), precursor=precursor, forcing=forcing)
