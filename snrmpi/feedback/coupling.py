"""The flow under the cosmic rays' influence.

The gas crosses an epoch under a forecast of their pressure. Then they cross it, and what they
report corrects the forecast and moves the escape boundary. All that is remembered lies in the
snapshot's state, so that snapshots stay values and a checkpoint of one holds everything.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..constants import ELEMENTARY_CHARGE, C
from ..cosmic_rays.interface import Tally
from ..cosmic_rays.kinematics import kinetic_energy
from ..cosmic_rays.source import Source, mass_per_particle
from ..flow import Flow, Shocks, Snapshot
from ..flow.forcing import Forcing
from ..medium.drift import AlfvenDrift
from ..medium.field import MagneticField
from ..medium.regions import time_mean
from ..state import under
from . import checks
from .clock import FIRST_SHARE, EpochClock
from .confinement import Boundary, needed_current
from .energy import Totals, energy_error, totals_after
from .forecast import QUICK, Forecast, Instant, ram_pressure_power, steady
from .leakage import leaking_fraction
from .mesh import FIRST_NODE, precursor_places
from .pressures import Pressures, fresh_parts, with_gas

if TYPE_CHECKING:
    from ..config import Config

# The escape boundary stays this many of the shortest diffusion lengths from the shock.
NEAREST_BOUNDARY = 30.0


class CoupledFlow:
    """Until `with_feedback` is called, the flow is plain and only its leakage is counted."""

    def __init__(self, config: Config, gas: Flow, field: MagneticField) -> None:
        self.gas, self.drift = gas, AlfvenDrift(config.feedback.drift, field)
        self._config, self._keys, self._injection = (
            config,
            config.feedback,
            config.particles.injection,
        )
        self._clock = EpochClock.of(config)
        self._is_noisy = config.transport.scheme != "grid"
        particles = config.particles
        self._energy_per_gram = sum(
            each.abundance * kinetic_energy(particles.injection_energy(each), each.mass * C**2)
            for each in particles.species
        ) / mass_per_particle(config.flow)

    def start(self, time: float) -> Snapshot:
        return self._labelled(self.gas.start(time))

    def resume(self, state: dict[str, np.ndarray]) -> Snapshot:
        return self._labelled(self.gas.resume(state))

    def with_feedback(self, first: Snapshot, plan: Sequence[Shocks]) -> Snapshot:
        if not self._keys.is_on:
            return first
        places = precursor_places(self._config, self.drift.field, plan)
        first = self.gas.with_precursor(first, places)
        assert first.forcing is not None
        level = with_gas(first.forcing.upstream, first.forcing.shell, [first]).joined()
        state = first.state | under(
            "forecast", steady(level, self._at(first.shocks.time))._asdict()
        )
        state |= {"totals": np.array(Totals()), "streaks": np.array(checks.Streaks())}
        if self._keys.growth_times:
            nearest = math.log(min(places[1] * NEAREST_BOUNDARY / FIRST_NODE, places[-1]))
            furthest = math.log(places[-1])
            # Beyond the reach of the first epoch's particles, or most of them would escape.
            first_place = min(max(math.log(FIRST_SHARE), nearest), furthest)
            state["boundary"] = np.array(Boundary(nearest, furthest, first_place, 0.0))
        return self.resume(state)

    def advance(self, snapshot: Snapshot, time: float) -> Snapshot:
        if snapshot.forcing is None:
            new = self.gas.advance(snapshot, time)
        else:
            new = self.gas.advance(snapshot, time, self._forcing(snapshot, time))
            felt = new.shocks.cosmic_ray_pressure
            pressure = felt if self._keys.pressure else self.expected(snapshot, time).upstream[0]
            new.state["cosmic_ray_pressure"] = np.array(pressure)
        new, before = self._labelled(new), snapshot.shocks
        if self._injection.thermal_leakage and before.time >= self._injection.start:
            fraction = (before.injected_fraction + new.shocks.injected_fraction) / 2
            mass = before.injected_mass + fraction * (new.shocks.swept_mass - before.swept_mass)
            new.state["injected_mass"] = np.array(mass)
            new = new._replace(shocks=new.shocks._replace(injected_mass=mass))
        if new.forcing is not None:
            checks.require_subshock(new.shocks, *self.drift.at_subshock(new))
        return new

    def corrected(
        self, snapshots: Sequence[Snapshot], tallies: Mapping[str, Tally], source: Source
    ) -> Snapshot:
        """The epoch's last snapshot, ready for the next epoch."""
        last = snapshots[-1]
        if last.forcing is None:
            return last
        species = self._config.particles.species
        scaled = [(source.particles_per_weight(each), tallies[each.name]) for each in species]
        before = Totals(*last.state["totals"].tolist())
        totals = totals_after(before, snapshots, species, scaled, self.drift, self._injection.start)
        state = last.state | {"totals": np.array(totals)}
        state |= under("forecast", self._forecast_after(snapshots, scaled)._asdict())
        if self._keys.growth_times and last.shocks.time > self._injection.start:
            escaped = ELEMENTARY_CHARGE * (totals.escaped_charge - before.escaped_charge)
            state["boundary"] = np.array(self._boundary_after(snapshots, escaped))
        last = last._replace(state=state)
        state["streaks"] = np.array(checks.streaks_after(last))
        return last

    def energy_error(self, snapshot: Snapshot) -> float:
        """Of the gas, the cosmic rays and all that they have lost together."""
        acts = self._keys.pressure and "totals" in snapshot.state
        return energy_error(
            self.gas, snapshot, Totals(*snapshot.state["totals"]) if acts else Totals()
        )

    def expected(self, snapshot: Snapshot, time: float) -> Pressures:
        return Pressures.split(_forecast(snapshot).at(self._at(time)), snapshot)

    def warnings(self, corrected: Snapshot, at_output: bool) -> dict[str, str]:
        """By their kind. Raises RunError if the run cannot go on."""
        shocks, injection, found = corrected.shocks, self._injection, {}
        if shocks.time > injection.start:
            leakage, is_on = injection.thermal_leakage, self._keys.is_on
            found = checks.injection_warnings(shocks, injection.energy, leakage, is_on)
        if corrected.forcing is not None:
            found |= checks.warnings(corrected, self.energy_error(corrected) if at_output else 0.0)
        return found

    def _at(self, time: float) -> Instant:
        return Instant(time, float(self._clock.epochs(time)))

    def _labelled(self, snapshot: Snapshot) -> Snapshot:
        """With what the gas alone does not know put into its Shocks."""
        injection, state, shocks = self._injection, snapshot.state, snapshot.shocks
        if "cosmic_ray_pressure" in state:
            shocks = shocks._replace(cosmic_ray_pressure=float(state["cosmic_ray_pressure"]))
        if "boundary" in state:
            place = Boundary(*state["boundary"].tolist()).at(self._at(shocks.time).epochs)
            shocks = shocks._replace(escape_distance=math.exp(place) * shocks.forward_radius)
        fraction = injection.fraction or 0.0
        if injection.thermal_leakage:
            speeds = self.drift.at_subshock(snapshot._replace(shocks=shocks))
            fraction = leaking_fraction(shocks, speeds, injection.thermal_leakage, injection.energy)
        mass = float(state.get("injected_mass", 0.0))
        return snapshot._replace(
            shocks=shocks._replace(injected_fraction=fraction, injected_mass=mass)
        )

    def _forcing(self, now: Snapshot, time: float) -> Forcing:
        """The drifts and the cost of injection are small terms, and are taken as they are now."""
        shocks, acts = now.shocks, float(self._keys.pressure)
        assert now.precursor is not None
        expected = self.expected(now, time)
        fresh_upstream, fresh_shell = fresh_parts(expected, now, self._clock.duration(time))
        faces = now.ambient_shell.faces if now.ambient_shell else np.zeros(0)
        piston = now.outflow_speed * (shocks.subshock_compression - 1)
        cost = (
            shocks.injected_fraction
            * self._energy_per_gram
            * (shocks.time >= self._injection.start)
        )
        loss = min(acts * 2 * cost / piston**2, checks.LARGEST_INJECTION_LOSS)
        return Forcing(
            acts * expected.upstream,
            acts * fresh_upstream,
            self.drift.upstream(shocks, now.precursor.distance),
            acts * expected.shell,
            acts * fresh_shell,
            self.drift.downstream(shocks) * (1 - faces),
            np.array([loss]),
            expected.gas_pressure,
            expected.ahead_of_subshock,
        )

    def _forecast_after(
        self, snapshots: Sequence[Snapshot], scaled: Sequence[tuple[float, Tally]]
    ) -> Forecast:
        start, last = snapshots[0].shocks.time, snapshots[-1]
        reported = [(scale, tally.pressure) for scale, tally in scaled if tally.pressure]
        upstream = np.sum([scale * each.upstream for scale, each in reported], axis=0)
        shell = np.sum([scale * each.shell for scale, each in reported], axis=0)
        time = reported[0][1].time
        measured = with_gas(
            upstream, shell, [last] if time == last.shocks.time else snapshots
        ).joined()
        if last.shocks.time <= self._injection.start:
            return steady(measured, self._at(time))
        power = ram_pressure_power(last.shocks) if last.ambient_shell else 0.0
        epochs = self._at(last.shocks.time).epochs - self._at(start).epochs
        forecast = _forecast(last)
        gains = forecast.gains_under_noise(last.shocks) if self._is_noisy else QUICK
        return forecast.corrected(measured, self._at(time), epochs, gains, power)

    def _boundary_after(self, snapshots: Sequence[Snapshot], escaped_charge: float) -> Boundary:
        assert self._keys.growth_times
        last = snapshots[-1]
        currents = np.array([needed_current(each, self._keys.growth_times) for each in snapshots])
        needed = float(time_mean(currents)) * (last.shocks.time - snapshots[0].shocks.time)
        boundary = Boundary(*last.state["boundary"].tolist())
        return boundary.corrected(escaped_charge / needed, self._at(last.shocks.time).epochs)


def _forecast(snapshot: Snapshot) -> Forecast:
    return Forecast._make(snapshot.state[f"forecast/{name}"] for name in Forecast._fields)
