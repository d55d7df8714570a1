"""Warnings for runs that leave the range in which the model or the scheme holds."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..constants import EV, SYNCHROTRON, YEAR
from ..cosmic_rays.interface import Tally
from ..flow import Shocks
from ..medium import Medium
from ..medium.diffusion import DiffusionLaw
from ..medium.field import MagneticField
from ..medium.losses import radiates
from ..medium.numbering import UPSTREAM
from ..particles.tabulation import euler_resolution

if TYPE_CHECKING:
    from ..config import Config

TEST_PARTICLE_SHARE = 0.1
MANY_COOLING_TIMES = 1000


class Validity:
    """Every rank finds the same warnings."""

    def __init__(self, config: Config, plan: Sequence[Shocks]) -> None:
        self.warnings = flow_warnings(config, plan)
        self._overloaded = False

    def check_epoch(
        self, medium: Medium, tallies: Mapping[str, Tally], energy_share: float
    ) -> None:
        if energy_share > TEST_PARTICLE_SHARE and not self._overloaded:
            self._overloaded = True
            self.warnings.append(energy_warning(energy_share, medium.end.time))


def cooling_time(shocks: Shocks) -> float:
    """Of freshly shocked gas, in s, for a cooling function ∝ 1/T: it goes as V⁴/n.

    Scaled to a Sedov remnant of 1e51 erg in 1 cm⁻³, which turns radiative at 2.9e4 yr and
    260 km/s (Blondin et al. 1998).
    """
    return 2.9e4 * YEAR * (shocks.forward_speed / 2.6e7) ** 4 * 2.34e-24 / shocks.ambient_density


def flow_warnings(config: Config, history: Sequence[Shocks]) -> list[str]:
    found = []
    if config.flow.kind == "remnant":
        late = next((shocks for shocks in history if cooling_time(shocks) < shocks.time), None)
        if late:
            found.append(
                f"the remnant would turn radiative at {late.time / YEAR:.3g} yr, with the shock at "
                f"{late.forward_speed / 1e5:.3g} km/s, but the hydro has no cooling"
            )
    history = [shocks for shocks in history if shocks.time >= config.particles.injection.start]
    if config.losses.synchrotron and any(
        radiates(config.losses, s) for s in config.particles.species
    ):
        found += _slowness_warnings(config, history)
    if config.transport.scheme == "euler":
        found += _euler_warnings(config, history)
    return found


def _slowness_warnings(config: Config, history: Sequence[Shocks]) -> list[str]:
    """Even a cold electron takes ten steps in each cooling time, 1/(λ_s B²)."""
    field = MagneticField(config.field, config.flow)
    strength = np.array([field.downstream(shocks) for shocks in history])
    cooling_times = SYNCHROTRON * strength[1:] ** 2 @ np.diff([shocks.time for shocks in history])
    if cooling_times < MANY_COOLING_TIMES:
        return []
    return [
        f"the field behind the shock reaches {strength.max():.2g} G, and the run lasts "
        f"{cooling_times:.2g} cooling times of even a slow electron, so it will be slow; check "
        "the field, or leave out the electrons"
    ]


def _euler_warnings(config: Config, history: Sequence[Shocks]) -> list[str]:
    """The scheme needs V Δt < width < sqrt(2κΔt), and so 2κ > V² Δt."""
    field, found = MagneticField(config.field, config.flow), {}
    for shocks in reversed(history):  # so that the earliest breach is the one reported
        speed = shocks.forward_speed
        width, step = euler_resolution(config.transport, config.flow, speed)
        when = f"at {shocks.time:.3g} s"
        if speed * step > width:
            found["advection"] = (
                f"the Euler step criterion is broken {when}: the flow moves {speed * step:.3g} cm "
                f"in a step, more than the shock's width of {width:.3g} cm; lower "
                "transport.time_step"
            )
        for species in config.particles.species:
            law = DiffusionLaw.of(config, species)
            kappa = law.power_law(field.upstream(shocks), UPSTREAM, 1.0).at_injection
            if (leap := math.sqrt(2 * kappa * step)) < width:
                found["diffusion"] = (
                    f"the Euler step criterion is broken {when}: a {species.name} diffuses "
                    f"{leap:.3g} cm in a step, less than the shock's width of {width:.3g} cm, "
                    "which steepens the spectrum"
                )
            if (ratio := speed**2 * step / (2 * kappa)) > 1:
                lowest = ratio * config.particles.injection_energy(species) / EV
                found["energy"] = (
                    f"the {species.name} injection energy is below the lowest that the Euler "
                    f"step allows {when}, about {lowest:.3g} eV"
                )
    return list(found.values())


def energy_warning(share: float, time: float) -> str:
    return (
        f"cosmic rays hold {share:.0%} of the explosion energy at {time / YEAR:.3g} yr; above "
        f"{TEST_PARTICLE_SHARE:.0%} they would change the flow, so they are no longer test "
        "particles: lower particles.injection.fraction"
    )
