"""From an epoch's regions and a species to the Tables that the kernels read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..medium import Medium
from ..medium.coordinates import DIRECTION, NODES, ORIGIN, RemnantCoordinates
from ..medium.density import cavity_density, gas_density
from ..medium.diffusion import DiffusionLaw
from ..medium.numbering import AMBIENT_SHELL, EJECTA_SHELL, ENDLESS, INTERVALS, REGIONS, UPSTREAM
from ..medium.regions import Region
from .interfaces import STEEPEST_TREND, ByRegion, make_interfaces, velocity_jump
from .momentum_tables import MomentumTables
from .random import make_stream
from .tables import DENSITY_UNIT, REGION, Clock, Smearing, Tables

if TYPE_CHECKING:
    from ..config import Config, Species
    from ..config.schema.config import Transport
    from ..config.schema.flow import Flow

# The step of Schure et al. (2010) on their tanh shock, in widths over the shock's speed.
EULER_STEP = 0.36


def euler_resolution(transport: Transport, flow: Flow, shock_speed: float) -> tuple[float, float]:
    """The smeared shock's width in cm and the time step in s."""
    width = flow.width if flow.kind == "planar_shock" else transport.shock_width
    return width, transport.time_step or transport.step_scale * EULER_STEP * width / shock_speed


@dataclass(frozen=True)
class Tabulator:
    """Makes one species' tables, epoch by epoch."""

    diffusion: DiffusionLaw
    by_momentum: MomentumTables
    transport: Transport
    flow: Flow
    seed: int
    track_angle: bool

    @classmethod
    def of(cls, config: Config, species: Species) -> Tabulator:
        law, particles = DiffusionLaw.of(config, species), config.particles
        by_momentum = MomentumTables(law, config.losses)
        return cls(
            law, by_momentum, config.transport, config.flow, particles.seed, particles.track_angle
        )

    def tables(self, medium: Medium) -> Tables:
        duration, species = medium.duration, self.diffusion.species
        (profile, shape, density), interfaces = _of_flow(medium, self.by_momentum.needs_density)
        constants = self._with_diffusion(medium, shape)
        behind = medium.regions[AMBIENT_SHELL].field[0] ** 2
        shocked = density[AMBIENT_SHELL, 0, 0] if len(density) else 0.0
        to_output = medium.next_output - medium.end.time
        return Tables(
            profile.reshape(-1, 4),
            density.reshape(-1, 4),
            (_turning(medium, constants) if self.track_angle else profile[:0]).reshape(-1, 4),
            constants,
            interfaces,
            self.by_momentum.in_epoch(duration, behind, shocked),
            self._smearing(medium.regions, duration),
            make_stream(self.seed, species.charge, species.mass_number, medium.number),
            Clock(medium.previous_duration / duration, to_output / duration),
            float(self.transport.step_scale),
        )

    def _with_diffusion(self, medium: Medium, constants: np.ndarray) -> np.ndarray:
        geometry, constants = medium.geometry, constants.copy()
        for index, region in enumerate(medium.regions):
            if region.field[0] > 0:  # the cavity needs no κ
                alignment = geometry.field.alignment(medium.middle.shocks, index)
                kappa, power = self.diffusion.power_law(region.field[0], index, alignment)
                constants["diffusion"][index] = kappa * medium.duration / region.scale[0] ** 2
                constants["index"][index] = power
        return constants

    def _smearing(self, regions: Sequence[Region], duration: float) -> Smearing:
        if self.transport.scheme != "euler":
            return Smearing(0.0, 0.0, 0.0, 0.0)
        length, speed = float(regions[UPSTREAM].scale[0]), float(-regions[UPSTREAM].speed[0])
        width, step = euler_resolution(self.transport, self.flow, speed)
        downstream = float(regions[AMBIENT_SHELL].scale[0]) / length
        jump = velocity_jump(regions) * duration / length
        return Smearing(step / duration, width / length, downstream, jump)


def _of_flow(medium: Medium, needs_density: bool) -> tuple[ByRegion, np.ndarray]:
    """All that does not depend on κ, with the interfaces. The epoch's species share it."""
    key = "particle tables", needs_density
    if key not in medium.derived:
        profile = _profile(medium)
        density = _density(medium) if needs_density else profile[:0]
        by_region = ByRegion(profile, _constants(medium, profile), density)
        medium.derived[key] = by_region, make_interfaces(medium, by_region)
    return medium.derived[key]


def _constants(medium: Medium, profile: np.ndarray) -> np.ndarray:
    geometry, constants = medium.geometry, np.zeros(REGIONS, REGION)
    constants["far"] = ENDLESS if geometry.planar else 1.0
    constants["far"][UPSTREAM] = medium.escape_place
    constants["is_stretched"][UPSTREAM] = not geometry.planar
    constants["is_uniform"] = (profile[:, 1:] == profile[:, :-1]).all(axis=(1, 2))
    for index, region in enumerate(medium.regions):
        speed, scale, divergence, field = region.trend
        trend = -field - 2 * scale, speed - scale, divergence, 2 * field
        constants["trend"][index] = tuple(np.clip(trend, -STEEPEST_TREND, STEEPEST_TREND))
    return constants


def _new_table() -> np.ndarray:
    return np.zeros((REGIONS, INTERVALS + 1, 4), np.float32)


def _profile(medium: Medium) -> np.ndarray:
    profile = _new_table()
    for rows, region in zip(profile, medium.regions, strict=False):
        rows[:, 0] = region.speed / region.scale * medium.duration
        rows[:, 1] = region.spread
        rows[:, 2] = region.divergence / 3 * medium.duration
        rows[:, 3] = region.field**2
    return profile


def _turning(medium: Medium, constants: np.ndarray) -> np.ndarray:
    turning = _new_table()
    for rows, region, here in zip(turning, medium.regions, constants, strict=False):
        rows[:, 0] = (region.scale * region.inverse_radius) ** 2
        rows[:, 1:3] = here["diffusion"], here["index"]
    return turning


def _density(medium: Medium) -> np.ndarray:
    """In the middle of the epoch."""
    table, geometry = _new_table(), medium.geometry
    coordinates = medium.coordinates(len(medium.snapshots) // 2)
    if isinstance(coordinates, RemnantCoordinates):
        coordinates = coordinates._replace(whole=geometry.is_whole(medium.end))
    inside = np.clip(NODES, 1e-6, 1 - 1e-6)  # so that an end belongs to its own region
    for index in range(len(medium.regions)):
        x = inside / (1 - inside) if index == UPSTREAM else inside
        radius = coordinates.radius(ORIGIN[index] + DIRECTION[index] * x)
        if geometry.cavity and index == EJECTA_SHELL:
            table[index, :, 0] = cavity_density(medium.middle) / DENSITY_UNIT
        else:
            table[index, :, 0] = gas_density(medium.middle, radius) / DENSITY_UNIT
    return table
