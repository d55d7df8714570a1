"""The path's excursions from an interface and back, until it leaves for good.

With a step of mean duration 1/λ, and a drift a away from the interface, each side has

    S = sqrt(a² + 4κλ),    g = (S + a)/2                                  [cm/s]

The excursions end when the local time ℓ solves ∫(g₁ + g₂) dℓ = E₁, a unit exponential. On the way a
shock gives du = (V₁ − V₂) dℓ/3.
"""

from typing import NamedTuple

from ...jit import inline
from ..momentum import Diffusivity, diffusivity, log1p_over, momentum_at
from ..simd import Vector, clip, maximum, sqrt
from ..tables import Record, Tables


class Diffusivities(NamedTuple):
    outer: Diffusivity
    inner: Diffusivity


class Excursions(NamedTuple):
    """Those to one side at one momentum, in units of x."""

    speed: Vector  # g
    growth: Vector  # dg/du
    depth: Vector  # D/S: their mean depth, and their time per unit of local time
    slowness: Vector  # 1/S
    gradient: Vector  # of the whole drift
    delay: Vector  # the factor by which that gradient lengthens the time
    lag: Vector  # 1 − g/S


class LocalTime(NamedTuple):
    """All the excursions of one encounter."""

    value: Vector  # ℓ
    outer: Excursions  # at the last momentum
    inner: Excursions
    outer_depth: Vector  # the mean over the local time
    inner_depth: Vector


@inline
def diffusivities(tables: Tables, interface: int, u: Vector) -> Diffusivities:
    momentum = momentum_at(tables, u)
    outer = diffusivity(tables, interface, momentum)
    return Diffusivities(outer, diffusivity(tables, interface + 1, momentum))


@inline
def _excursions(side: Record, law: Diffusivity, rate: Vector) -> Excursions:
    diffusion, index = law
    away = side.drift + diffusion * side.spread
    root = sqrt(away * away + 4.0 * diffusion * rate)
    slowness = 1.0 / (root + 1e-30)  # the cavity and the centre have no S
    speed, depth = 0.5 * (root + away), diffusion * slowness
    # To first order, a drift that varies acts as it does at the excursions' mean depth. Left out,
    # that would skew the interface by an amount that falls only as the root of the step.
    gradient = side.drift_gradient + diffusion * side.spread_gradient
    bend, share = clip(gradient * depth * slowness, -0.2, 0.2), speed * slowness
    speed, delay = speed * (1.0 + bend), 1.0 + bend * (1.0 - 4.0 * share)
    growth = index * depth * (rate + speed * side.spread)
    return Excursions(speed, growth, depth, slowness, gradient, delay, 1.0 - share)


@inline
def _leaving(
    wall: Record, outer: Excursions, inner: Excursions, rate: Vector
) -> tuple[Vector, Vector]:
    """g₁ + g₂, and its derivative in ℓ. The cavity's g is λ times its volume over its area."""
    total = wall.outer.scale * outer.speed + wall.inner.scale * inner.speed + wall.capacity * rate
    return total, wall.jump * (wall.outer.scale * outer.growth + wall.inner.scale * inner.growth)


@inline
def _raised(side: Excursions, gain: Vector) -> Excursions:
    speed, growth, depth, slowness, gradient, delay, lag = side
    return Excursions(speed + growth * gain, growth, depth, slowness, gradient, delay, lag)


@inline
def _log_mean(a: Vector, b: Vector) -> Vector:
    """The mean of an exponential between its two ends, by Simpson's rule."""
    return (a + b) * (1 / 6) + sqrt(a * b) * (2 / 3)


@inline
def local_time_at(
    tables: Tables, interface: int, laws: Diffusivities, u: Vector, rate: Vector, end: Vector
) -> LocalTime:
    """From u, where the two sides have these diffusivities, to ∫(g₁ + g₂) dℓ = `end`."""
    wall = tables.interfaces[interface]
    out_0, in_0 = (
        _excursions(wall.outer, laws.outer, rate),
        _excursions(wall.inner, laws.inner, rate),
    )
    before, slope_before = _leaving(wall, out_0, in_0, rate)
    local_time = end / before
    if wall.jump == 0:
        return LocalTime(local_time, out_0, in_0, out_0.depth, in_0.depth)

    # First as if g₁ + g₂ were exponential in u, then one Newton pass on Hermite's quadrature.
    growth = maximum(slope_before / before, 0.0)
    local_time = local_time * log1p_over(growth * local_time)
    outside, inside = diffusivities(tables, interface, u + wall.jump * local_time)
    out_1, in_1 = _excursions(wall.outer, outside, rate), _excursions(wall.inner, inside, rate)
    after, slope_after = _leaving(wall, out_1, in_1, rate)
    mean = 0.5 * (before + after) + local_time * (slope_before - slope_after) * (1 / 12)
    change = clip((end - local_time * mean) / after, -0.5 * local_time, 0.5 * local_time)
    return LocalTime(
        local_time + change,
        _raised(out_1, wall.jump * change),
        _raised(in_1, wall.jump * change),
        _log_mean(out_0.depth, out_1.depth),
        _log_mean(in_0.depth, in_1.depth),
    )
