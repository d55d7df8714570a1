"""The warnings that the planned flow gives, before any particle has moved."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..constants import EV, SYNCHROTRON, YEAR, C
from ..display import TIME, quantity
from ..flow import Shocks
from ..medium.diffusion import DiffusionLaw
from ..medium.field import MagneticField
from ..medium.losses import radiates
from ..medium.numbering import UPSTREAM

if TYPE_CHECKING:
    from ..config import Config

MANY_COOLING_TIMES = 1000
LOW_ALFVEN_MACH = 5  # a field across the flow would then lower a compression of 4 to 3.4
LOW_COMPRESSION = 2.5  # that of a sonic Mach number of √5, if γ is 5/3
HIGH_SPEED = 0.3 * C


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
                f"the remnant would turn radiative at {quantity(TIME, late.time)}, with the shock "
                f"at {late.forward_speed / 1e5:.3g} km/s, but the hydro has no cooling"
            )
    history = [shocks for shocks in history if shocks.time >= config.particles.injection.start]
    if config.flow.kind == "remnant":
        found += _weak_shock_warnings(MagneticField(config.field), history)
    found += _speed_warnings(history)
    if config.losses.synchrotron and any(
        radiates(config.losses, s) for s in config.particles.species
    ):
        found += _slowness_warnings(config, history)
    if config.transport.scheme == "euler":
        found += _euler_warnings(config, history)
    return found


def _weak_shock_warnings(field: MagneticField, history: Sequence[Shocks]) -> list[str]:
    """The Alfvén Mach number is V sqrt(4πρ)/B, ahead of the shock."""
    found = []
    mach = np.array(
        [
            each.forward_speed
            * math.sqrt(4 * math.pi * each.ambient_density)
            / field.upstream(each)
            for each in history
        ]
    )
    if (weak := np.flatnonzero(mach < LOW_ALFVEN_MACH)).size:
        found.append(
            f"the shock is weak: its Alfvén Mach number is below {LOW_ALFVEN_MACH} at "
            f"{quantity(TIME, history[weak[0]].time)} and falls to {mach.min():.2g}. The hydro has "
            "no magnetic pressure, so it compresses too much and the spectrum is too flat; end "
            "earlier, or lower the field"
        )
    if soft := [each for each in history if 0 < each.subshock_compression < LOW_COMPRESSION]:
        least = min(each.subshock_compression for each in soft)
        found.append(
            f"the shock is weak: its compression is below {LOW_COMPRESSION} at "
            f"{quantity(TIME, soft[0].time)} and falls to {least:.2g}. A real shock so weak may "
            "not accelerate at all; end earlier"
        )
    return found


def _speed_warnings(history: Sequence[Shocks]) -> list[str]:
    fast = [shocks for shocks in history if shocks.forward_speed > HIGH_SPEED]
    if not fast:
        return []
    return [
        f"the shock moves at up to {max(each.forward_speed for each in fast) / C:.2g} c while it "
        f"injects, and above {HIGH_SPEED / C:g} c until {quantity(TIME, fast[-1].time)}, but "
        "neither the flow nor the diffusion is relativistic"
    ]


def _slowness_warnings(config: Config, history: Sequence[Shocks]) -> list[str]:
    """Even a cold electron takes ten steps in each cooling time, 1/(λ_s B²)."""
    field = MagneticField(config.field)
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
    from ..particles.tabulation import euler_resolution  # other schemes need no particle kernels

    field, found = MagneticField(config.field), {}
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
