"""From an epoch's regions and a species to the Medium that the kernels read."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..medium.diffusion import coefficient, make_law
from ..medium.regions import Region, Surveyor
from .random import make_stream
from .steps import encounter
from .tables import (
    AMBIENT_SHELL,
    EJECTA_SHELL,
    ENDLESS,
    INTERFACE,
    INTERVALS,
    REGION,
    REGIONS,
    UPSTREAM,
    Clock,
    Medium,
    Smearing,
)

if TYPE_CHECKING:
    from ..config import Config, Species

# The step of Schure et al. (2010) on their tanh shock, in widths over the shock's speed.
EULER_STEP = 0.36
# The drift's gradient at an interface is taken over about the depth of an encounter.
_GRADIENT_ROWS = 32


def velocity_jump(regions: Sequence[Region], interface: int = 0) -> float:
    """V₁ − V₂ at a shock, in cm/s. Gas comes in against x on one side and leaves along it."""
    return float(-regions[interface].speed[0] - regions[interface + 1].speed[0])


def euler_resolution(config: Config, shock_speed: float) -> tuple[float, float]:
    """The smeared shock's width in cm and the time step in s."""
    flow, transport = config.flow, config.transport
    width = flow.width if flow.kind == "planar_shock" else transport.shock_width
    return width, transport.time_step or transport.step_scale * EULER_STEP * width / shock_speed


def make_medium(
    config: Config,
    surveyor: Surveyor,
    regions: Sequence[Region],
    species: Species,
    epoch: tuple[int, float, Clock],
) -> Medium:
    """`epoch` is its number, its duration in s and its clock."""
    number, duration, clock = epoch
    profile = np.zeros((REGIONS, INTERVALS + 1, 4), np.float32)
    turning = np.zeros((REGIONS * config.particles.track_angle, INTERVALS + 1, 4), np.float32)
    constants = np.zeros(REGIONS, REGION)
    constants["far"] = ENDLESS if surveyor.planar else 1.0
    constants["far"][UPSTREAM] = surveyor.escape_place()
    constants["is_stretched"][UPSTREAM] = not surveyor.planar
    for index, region in enumerate(regions):
        profile[index, :, 0] = region.speed / region.scale * duration
        profile[index, :, 1] = region.spread
        profile[index, :, 2] = region.divergence / 3 * duration
        profile[index, :, 3] = region.field**2
        diffusion = power = 0.0
        if region.field[0] > 0:  # the cavity needs no κ
            alignment = surveyor.field.alignment[index] if index < EJECTA_SHELL else 1.0
            shocked = index in (AMBIENT_SHELL, EJECTA_SHELL)
            kappa, power = coefficient(config, species, region.field[0], shocked, alignment)
            diffusion = kappa * duration / region.scale[0] ** 2
        constants["diffusion"][index], constants["index"][index] = diffusion, power
        if len(turning):
            turning[index, :, 0] = (region.scale * region.inverse_radius) ** 2
            turning[index, :, 1:3] = diffusion, power
    constants["is_uniform"] = (profile[:, 1:] == profile[:, :-1]).all(axis=(1, 2))

    return Medium(
        profile.reshape(-1, 4),
        turning.reshape(-1, 4),
        constants,
        _interfaces(surveyor, regions, profile, constants, duration),
        make_law(config, species, duration),
        _smearing(config, regions, duration),
        make_stream(config.particles.seed, species.charge, species.mass_number, number),
        clock,
        float(config.transport.step_scale),
    )


def _interfaces(
    surveyor: Surveyor,
    regions: Sequence[Region],
    profile: np.ndarray,
    constants: np.ndarray,
    duration: float,
) -> np.ndarray:
    table, length = np.zeros(REGIONS - 1, INTERFACE), regions[UPSTREAM].scale[0]
    for interface in range(1 if surveyor.planar else len(regions)):
        wall, (node, away) = table[interface], (-1, -1) if interface % 2 else (0, 1)
        sides = range(interface, min(interface + 2, len(regions)))  # the centre has only one
        is_shock = interface % 2 == 0 and len(sides) == 2
        jump = velocity_jump(regions, interface) * duration / (3 * length) if is_shock else 0.0
        wall["jump"] = max(jump, 0.0)
        wall["expansion"], wall["field_squared"] = profile[sides, node, 2:].mean(axis=0)
        for name, index in zip(("outer", "inner"), sides, strict=False):
            drift, spread = profile[index, node, :2].tolist()
            _, _, far, stretch, _ = constants[index].item()
            scale = regions[index].scale[node] / length
            if surveyor.cavity and index == EJECTA_SHELL:
                wall["capacity"] = scale / surveyor.dimensions
            share = encounter.SHOCK_REGION_SHARE if is_shock else encounter.REGION_SHARE
            reach = min(share * far, encounter.CURVATURE_SHARE / max(abs(spread), 1e-9))
            deeper = profile[index, node + away * _GRADIENT_ROWS, :2] - profile[index, node, :2]
            gradients = away * deeper * INTERVALS / _GRADIENT_ROWS
            gradients += stretch * np.array([drift, -spread])
            residence = scale / max(abs(drift) * jump, 1 / ENDLESS**2)
            wall[name] = away * drift, away * spread, *gradients, scale, reach**-2, residence
    return table


def _smearing(config: Config, regions: Sequence[Region], duration: float) -> Smearing:
    if config.transport.scheme == "sharp":
        return Smearing(0.0, 0.0, 0.0, 0.0)
    length = float(regions[UPSTREAM].scale[0])
    width, step = euler_resolution(config, float(-regions[UPSTREAM].speed[0]))
    downstream = float(regions[AMBIENT_SHELL].scale[0]) / length
    jump = velocity_jump(regions) * duration / length
    return Smearing(step / duration, width / length, downstream, jump)
