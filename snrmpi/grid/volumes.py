"""The finite volumes around the nodes, and the faces between them, at one instant."""

import math
from typing import NamedTuple

import numpy as np

from ..jit import inline, kernel
from .mesh import Mesh
from .sampling import (
    DENSITY,
    DIFFUSION,
    FIELD_SQUARED,
    GROWTH,
    RADIUS,
    SPEED,
    VELOCITY,
    WIDTH,
    Sample,
)


class Volumes(NamedTuple):
    """Areas and volumes are per cm² in a slab."""

    volume: np.ndarray
    gain: np.ndarray  # −∫∇·v/3 dV, with the jump of a shock on the node
    exposure: np.ndarray  # ∫B² dV, ∫ρ dV and ∫dV, which the terms of LossRates multiply
    # By face.
    gap: np.ndarray  # between its nodes
    flow: np.ndarray  # area × the inward speed of the scattering centres through it
    conductance: np.ndarray  # area × κ at injection / gap


def make_volumes(faces: int) -> Volumes:
    nodes = faces + 1
    return Volumes(np.zeros(nodes), np.zeros(nodes), np.zeros((nodes, 3)), *np.zeros((3, faces)))


@inline
def mean_area(dimensions: int, a: float, b: float) -> float:
    """Between two radii."""
    return 4 * math.pi / 3 * (a * a + a * b + b * b) if dimensions == 3 else 1.0


@inline
def _add(volumes: Volumes, node: int, volume: float, field_squared: float, density: float) -> None:
    volumes.volume[node] += volume
    volumes.exposure[node, 0] += volume * field_squared
    volumes.exposure[node, 1] += volume * density
    volumes.exposure[node, 2] += volume


@inline
def _clear(volumes: Volumes, node: int) -> None:
    volumes.volume[node] = volumes.gain[node] = 0.0
    for term in range(3):
        volumes.exposure[node, term] = 0.0


@kernel
def measure(mesh: Mesh, sample: Sample, volumes: Volumes) -> None:
    profiles, fraction, face = sample.profiles, mesh.fraction, 0
    _clear(volumes, 0)
    for region in range(len(sample.frames)):
        frame = sample.frames[region]
        width = abs(frame[WIDTH])
        for point in range(mesh.first_point[region] + 1, mesh.first_point[region + 1], 2):
            radius = frame[RADIUS] + fraction[point] * frame[WIDTH]
            _clear(volumes, face + 1)
            for node, end in ((face, point - 1), (face + 1, point + 1)):
                area = mean_area(
                    mesh.dimensions, radius, frame[RADIUS] + fraction[end] * frame[WIDTH]
                )
                volume = area * width * abs(fraction[end] - fraction[point])
                _add(volumes, node, volume, profiles[FIELD_SQUARED, end], profiles[DENSITY, end])
            area, velocity = mean_area(mesh.dimensions, radius, radius), profiles[VELOCITY, point]
            volumes.gain[face] += area * velocity / 3
            volumes.gain[face + 1] -= area * velocity / 3
            volumes.gap[face] = width * abs(fraction[point + 1] - fraction[point - 1])
            volumes.flow[face] = area * (frame[SPEED] + fraction[point] * frame[GROWTH] - velocity)
            volumes.conductance[face] = area * profiles[DIFFUSION, point] / volumes.gap[face]
            face += 1
    # The cavity is well mixed, so it is part of the contact's volume.
    radius = sample.cavity[0]
    _add(volumes, face, radius * mean_area(mesh.dimensions, 0.0, radius), 0.0, sample.cavity[1])
    volumes.gain[0] = 0.0
    if mesh.is_planar:
        volumes.gain[face] = 0.0
    if mesh.absorbs:
        _clear(volumes, 0)
        volumes.volume[0] = 1.0
