"""From an epoch's regions and a species to the Tables that the kernels read."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .. import constants as cgs
from ..medium import Medium
from ..medium.diffusion import DiffusionLaw
from ..medium.geometry import Geometry
from ..medium.losses import radiates
from ..medium.numbering import AMBIENT_SHELL, EJECTA_SHELL, ENDLESS, INTERVALS, REGIONS, UPSTREAM
from ..medium.regions import Region
from .random import make_stream
from .steps import encounter
from .tables import INTERFACE, REGION, Clock, Law, Smearing, Tables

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


def make_tables(config: Config, medium: Medium, species: Species) -> Tables:
    geometry, regions, duration = medium.geometry, medium.regions, medium.duration
    law, middle = DiffusionLaw.of(config, species), medium.middle.shocks
    to_output = medium.next_output - medium.end.time
    clock = Clock(medium.previous_duration / duration, to_output / duration)
    profile = np.zeros((REGIONS, INTERVALS + 1, 4), np.float32)
    turning = np.zeros((REGIONS * config.particles.track_angle, INTERVALS + 1, 4), np.float32)
    constants = np.zeros(REGIONS, REGION)
    constants["far"] = ENDLESS if geometry.planar else 1.0
    constants["far"][UPSTREAM] = medium.escape_place
    constants["is_stretched"][UPSTREAM] = not geometry.planar
    for index, region in enumerate(regions):
        profile[index, :, 0] = region.speed / region.scale * duration
        profile[index, :, 1] = region.spread
        profile[index, :, 2] = region.divergence / 3 * duration
        profile[index, :, 3] = region.field**2
        diffusion = power = 0.0
        if region.field[0] > 0:  # the cavity needs no κ
            alignment = geometry.field.alignment(middle, index)
            kappa, power = law.power_law(region.field[0], index, alignment)
            diffusion = kappa * duration / region.scale[0] ** 2
        constants["diffusion"][index], constants["index"][index] = diffusion, power
        if len(turning):
            turning[index, :, 0] = (region.scale * region.inverse_radius) ** 2
            turning[index, :, 1:3] = diffusion, power
    constants["is_uniform"] = (profile[:, 1:] == profile[:, :-1]).all(axis=(1, 2))

    return Tables(
        profile.reshape(-1, 4),
        turning.reshape(-1, 4),
        constants,
        _interfaces(geometry, regions, profile, constants, duration),
        _law(config, species, duration),
        _smearing(config, regions, duration),
        make_stream(config.particles.seed, species.charge, species.mass_number, medium.number),
        clock,
        float(config.transport.step_scale),
    )


def _law(config: Config, species: Species, duration: float) -> Law:
    rest_energy = species.mass * cgs.C**2
    rate = cgs.SYNCHROTRON * duration
    return Law(
        momentum=config.particles.injection_energy(species) / rest_energy,
        synchrotron=rate * config.losses.synchrotron,
        compton=rate
        * (8 * np.pi * cgs.RADIATION_CONSTANT * cgs.CMB_TEMPERATURE**4)
        * config.losses.inverse_compton,
        klein_nishina=4 * cgs.BOLTZMANN * cgs.CMB_TEMPERATURE / rest_energy,
        true_speed=config.diffusion.true_speed and config.diffusion.kind == "bohm",
        radiates=radiates(config.losses, species),
    )


def _interfaces(
    geometry: Geometry,
    regions: Sequence[Region],
    profile: np.ndarray,
    constants: np.ndarray,
    duration: float,
) -> np.ndarray:
    table, length = np.zeros(REGIONS - 1, INTERFACE), regions[UPSTREAM].scale[0]
    for interface in range(1 if geometry.planar else len(regions)):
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
            if geometry.cavity and index == EJECTA_SHELL:
                wall["capacity"] = scale / geometry.dimensions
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
