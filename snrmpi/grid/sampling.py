"""The medium at the mesh's points, at one instant, in cgs."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..cosmic_rays.source import Source
from ..flow import Shocks, Snapshot
from ..medium import Medium
from ..medium.density import cavity_density, gas_density
from ..medium.diffusion import DiffusionLaw
from ..medium.geometry import Geometry
from ..medium.numbering import AMBIENT_SHELL, EJECTA_SHELL, FREE_EJECTA, UPSTREAM
from .mesh import FAR, Mesh

# Once the reverse shock has gone, its node stays at this share of the contact's radius.
CORE = 1e-3
RADIUS, SPEED, WIDTH, GROWTH = range(4)
VELOCITY, DIFFUSION, FIELD_SQUARED, DENSITY = range(4)


class Sample(NamedTuple):
    # By region: the RADIUS and SPEED of its shock; its WIDTH, which is negative if it lies inside
    # that shock; and the width's GROWTH.
    frames: np.ndarray
    # By point: the outward VELOCITY of the scattering centres, κ at injection, B² and ρ.
    profiles: np.ndarray
    cavity: np.ndarray  # its radius and density; 0 without one
    injected: np.ndarray  # all the weight so far, and the mass swept at each site


def widths(geometry: Geometry, law: DiffusionLaw, shocks: Shocks, start: float) -> list[float]:
    """Of each region. `start` is that of the injection."""
    kappa = law.power_law(geometry.field.upstream(shocks), UPSTREAM, 1.0).at_injection
    escape, contact = geometry.escape_distance(shocks), shocks.contact_radius
    if geometry.planar:
        age = max(shocks.time - start, 0.0)
        behind = law.power_law(geometry.field.downstream(shocks), AMBIENT_SHELL, 1.0).at_injection
        reach = [FAR * (shocks.forward_speed * age + math.sqrt(k * age)) for k in (kappa, behind)]
        return [escape if geometry.has_escape else reach[0], reach[1]]
    radius, spread = shocks.forward_radius, kappa * shocks.time
    reach = [FAR * (radius + math.sqrt(spread) + geometry.field.falloff * spread / radius)]
    core = shocks.reverse_radius or CORE * contact
    return [escape if geometry.has_escape else reach[0], radius - contact, contact - core, core]


@dataclass(frozen=True)
class Sampler:
    mesh: Mesh
    law: DiffusionLaw
    source: Source
    start: float  # of the injection
    collides: bool  # whether any loss needs the density

    def through(self, medium: Medium, steps: int) -> Iterator[tuple[float, Sample]]:
        """The time and the medium at the end of each of an epoch's equal steps."""
        intervals = len(medium.snapshots) - 1
        sample = functools.cache(lambda index: self.at(medium, index))
        for step in range(1, steps + 1):
            before, rest = divmod(step * intervals, steps)
            if not rest:
                yield medium.snapshots[before].shocks.time, sample(before)
                continue
            third = before + 2 if before + 2 <= intervals else before - 1
            trio = zip(sample(before), sample(before + 1), sample(third), strict=True)
            between = Sample(*(_between(*each, rest / steps, third - before) for each in trio))
            yield medium.start.time + medium.duration * step / steps, between

    def at(self, medium: Medium, index: int) -> Sample:
        snapshot, geometry, mesh = medium.snapshots[index], medium.geometry, self.mesh
        shocks = snapshot.shocks
        frames = _frames(shocks, widths(geometry, self.law, shocks, self.start))[
            : len(mesh.regions)
        ]
        profiles = np.zeros((4, len(mesh.fraction)))
        for region, frame in enumerate(frames.tolist()):
            fraction, rows = mesh.fraction[mesh.points(region)], profiles[:, mesh.points(region)]
            field = _field(medium, index, region, fraction, frame)
            alignment = geometry.field.alignment(shocks, region)
            rows[VELOCITY] = _velocity(snapshot, region, fraction, frame)
            rows[DIFFUSION] = self.law.power_law(field, region, alignment).at_injection
            rows[FIELD_SQUARED] = field * field
            if self.collides:
                # Just inside the region, since the density jumps at its ends.
                radius = frame[RADIUS] + frame[WIDTH] * np.clip(fraction, 1e-9, 1 - 1e-9)
                rows[DENSITY] = gas_density(snapshot, radius)
        cavity = np.zeros(2)
        if geometry.cavity:
            cavity[:] = shocks.contact_radius, cavity_density(snapshot) if self.collides else 0.0
        injected = np.array([self.source.weight(shocks), *self.source.mass_by_site(shocks)])
        return Sample(frames, profiles, cavity, injected)


def _between(a: np.ndarray, b: np.ndarray, c: np.ndarray, place: float, third: int) -> np.ndarray:
    """The parabola through a at 0, b at 1 and c at `third`, held between a and b."""
    curvature = ((c - a) / third - (b - a)) / (third - 1)
    value = a + place * (b - a + (place - 1) * curvature)
    return np.minimum(np.maximum(value, np.minimum(a, b)), np.maximum(a, b))


def _frames(shocks: Shocks, width: Sequence[float]) -> np.ndarray:
    """The growth of a region without an end is left to the time step."""
    forward = shocks.forward_radius, shocks.forward_speed
    frames = [
        (*forward, width[UPSTREAM], 0.0),
        (*forward, -width[AMBIENT_SHELL], shocks.contact_speed - shocks.forward_speed),
    ]
    if len(width) > EJECTA_SHELL:
        core = width[FREE_EJECTA]
        speed = shocks.reverse_speed if shocks.reverse_radius else CORE * shocks.contact_speed
        frames += [
            (core, speed, width[EJECTA_SHELL], shocks.contact_speed - speed),
            (core, speed, -core, -speed),
        ]
    return np.array(frames)


def _velocity(
    snapshot: Snapshot, region: int, fraction: np.ndarray, frame: Sequence[float]
) -> np.ndarray | float:
    shocks, precursor, outer = snapshot.shocks, snapshot.precursor, snapshot.ambient_shell
    if region == UPSTREAM:
        if precursor is None:
            return 0.0
        return np.interp(fraction * frame[WIDTH], precursor.distance, precursor.velocity)
    if outer is None:
        return shocks.forward_speed - snapshot.outflow_speed
    if region == AMBIENT_SHELL:
        drift = np.interp(fraction, outer.faces, outer.drift)
        return frame[SPEED] + fraction * frame[GROWTH] - drift
    radius, inner = frame[RADIUS] + fraction * frame[WIDTH], snapshot.ejecta_shell
    assert inner is not None
    if shocks.reverse_radius == 0:
        fraction = radius / inner.width
    elif region == FREE_EJECTA:
        return radius / shocks.time
    mesh = shocks.reverse_speed + fraction * (shocks.contact_speed - shocks.reverse_speed)
    return mesh + np.interp(fraction, inner.faces, inner.drift)


def _field(
    medium: Medium, index: int, region: int, fraction: np.ndarray, frame: Sequence[float]
) -> np.ndarray | float:
    snapshot, field = medium.snapshots[index], medium.geometry.field
    shocks, shell = snapshot.shocks, snapshot.ambient_shell
    if region == UPSTREAM:
        return field.ahead(shocks, fraction * frame[WIDTH])
    if region != AMBIENT_SHELL:
        return field.in_ejecta(shocks)
    if shell is None or not field.advected:
        return field.downstream(shocks)
    return field.in_shell(shell, medium.history(index), fraction)
