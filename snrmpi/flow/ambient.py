"""The gas around the remnant: at rest, and a power law of radius piece by piece."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..jit import inline, kernel

if TYPE_CHECKING:
    from ..config.schema.flow import Table, Uniform, Wind


class Ambient(NamedTuple):
    """ρ = density[i] (R / pivot[i])^exponent[i] in g/cm³, from edges[i] to edges[i + 1] in cm."""

    edges: np.ndarray
    pivot: np.ndarray
    density: np.ndarray
    exponent: np.ndarray


def power_law(density_at_1_cm: float, exponent: float) -> Ambient:
    return Ambient(
        np.array([0.0, np.inf]), np.ones(1), np.array([density_at_1_cm]), np.array([exponent])
    )


def tabulated(radius: np.ndarray, density: np.ndarray) -> Ambient:
    """Straight lines in log-log between the rows, and constant beyond them."""
    positive = radius > 0
    if not positive.any():
        return power_law(float(density[-1]), 0.0)
    innermost = density[0] if positive.all() else density[~positive][-1]
    radius, density = radius[positive], density[positive]
    span = np.diff(np.log(radius))
    slope = np.divide(np.diff(np.log(density)), span, out=np.zeros_like(span), where=span > 0)
    return Ambient(
        edges=np.concatenate([[0.0], radius, [np.inf]]),
        pivot=np.concatenate([radius[:1], radius]),
        density=np.concatenate([[innermost], density]),
        exponent=np.concatenate([[0.0], slope, [0.0]]),
    )


def make_ambient(ambient: Uniform | Wind | Table) -> Ambient:
    if ambient.kind == "uniform":
        return power_law(ambient.density, 0.0)
    if ambient.kind == "wind":
        return power_law(ambient.mass_loss_rate / (4 * math.pi * ambient.speed), -2.0)
    return tabulated(np.array(ambient.radius, float), np.array(ambient.density, float))


@inline
def _piece(ambient: Ambient, radius: float) -> int:
    low, high = 0, len(ambient.density)
    while high - low > 1:
        middle = (low + high) // 2
        if ambient.edges[middle] <= radius:
            low = middle
        else:
            high = middle
    return low


@kernel
def ambient_density(ambient: Ambient, radius: float) -> float:
    piece = _piece(ambient, radius)
    density, exponent = ambient.density[piece], ambient.exponent[piece]
    if exponent == 0:
        return density
    ratio = radius / ambient.pivot[piece]
    return density / (ratio * ratio) if exponent == -2 else density * ratio**exponent


@kernel
def ambient_mass(ambient: Ambient, inner: float, outer: float, dimensions: int) -> float:
    """∫ρ dV between two radii: g in a sphere (3 dimensions), g/cm² in a slab (1)."""
    mass = 0.0
    for piece in range(_piece(ambient, inner), _piece(ambient, outer) + 1):
        pivot = ambient.pivot[piece]
        low = max(inner, ambient.edges[piece]) / pivot
        high = min(outer, ambient.edges[piece + 1]) / pivot
        power = ambient.exponent[piece] + dimensions
        integral = math.log(high / low) if abs(power) < 1e-6 else (high**power - low**power) / power
        mass += ambient.density[piece] * pivot**dimensions * integral
    return mass * (4 * math.pi if dimensions == 3 else 1.0)


def ambient_densities(ambient: Ambient, radii: np.ndarray) -> np.ndarray:
    densities = np.empty(len(radii))
    _fill_densities(ambient, np.ascontiguousarray(radii, float), densities)
    return densities


@kernel
def _fill_densities(ambient: Ambient, radii: np.ndarray, densities: np.ndarray) -> None:
    for node in range(len(radii)):
        densities[node] = ambient_density(ambient, radii[node])
