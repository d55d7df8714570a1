"""The path's loops out from an interface and back, until it leaves for good.

With a step of mean duration 1/λ, and a drift a away from the interface, each side has

    S = sqrt(a² + 4κλ),    g = (S + a)/2                                  [cm/s]

The loops end when the local time ℓ solves ∫(g₁ + g₂) dℓ = E₁, a unit exponential. On the way a
shock gives du = (V₁ − V₂) dℓ/3.
"""

from typing import NamedTuple

from ...jit import inline
from ..simd import Vector, clip, exp, maximum, sqrt
from ..tables import Record, Tables, diffusivities, log1p


class Loops(NamedTuple):
    """One side at one momentum, in units of x."""

    speed: Vector  # g
    growth: Vector  # dg/du
    depth: Vector  # D/S: the loops' mean depth, and their time per unit of local time
    slowness: Vector  # 1/S
    gradient: Vector  # of the whole drift
    delay: Vector  # the factor by which that gradient lengthens the time
    lag: Vector  # 1 − g/S


class Stay(NamedTuple):
    """All the loops of one encounter."""

    local_time: Vector
    outer: Loops  # at the last momentum
    inner: Loops
    outer_depth: Vector  # the mean over the local time
    inner_depth: Vector


@inline
def _loops(side: Record, law: tuple[Vector, Vector], rate: Vector) -> Loops:
    diffusion, index = law
    away = side.drift + diffusion * side.spread
    root = sqrt(away * away + 4.0 * diffusion * rate)
    slowness = 1.0 / (root + 1e-30)  # the cavity and the centre have no S
    speed, depth = 0.5 * (root + away), diffusion * slowness
    # To first order, a drift that varies acts as it does at the loops' mean depth. Left out,
    # that would skew the interface by an amount that falls only as the root of the step.
    gradient = side.drift_gradient + diffusion * side.spread_gradient
    bend, share = clip(gradient * depth * slowness, -0.2, 0.2), speed * slowness
    speed, delay = speed * (1.0 + bend), 1.0 + bend * (1.0 - 4.0 * share)
    growth = index * depth * (rate + speed * side.spread)
    return Loops(speed, growth, depth, slowness, gradient, delay, 1.0 - share)


@inline
def _leaving(wall: Record, outer: Loops, inner: Loops, rate: Vector) -> tuple[Vector, Vector]:
    """g₁ + g₂, and its derivative in ℓ. The cavity's g is λ times its volume over its area."""
    total = wall.outer.scale * outer.speed + wall.inner.scale * inner.speed + wall.capacity * rate
    return total, wall.jump * (wall.outer.scale * outer.growth + wall.inner.scale * inner.growth)


@inline
def _raised(loops: Loops, gain: Vector) -> Loops:
    speed, growth, depth, slowness, gradient, delay, lag = loops
    return Loops(speed + growth * gain, growth, depth, slowness, gradient, delay, lag)


@inline
def _log_mean(a: Vector, b: Vector) -> Vector:
    """The mean of an exponential between its two ends, by Simpson's rule."""
    return (a + b) * (1 / 6) + sqrt(a * b) * (2 / 3)


@inline
def stay(
    tables: Tables, interface: int, laws: tuple[Vector, ...], u: Vector, rate: Vector, end: Vector
) -> Stay:
    """From u, where the two sides have these diffusivities, to ∫(g₁ + g₂) dℓ = `end`."""
    wall = tables.interfaces[interface]
    out_0, in_0 = _loops(wall.outer, laws[0], rate), _loops(wall.inner, laws[1], rate)
    before, slope_before = _leaving(wall, out_0, in_0, rate)
    local_time = end / before
    if wall.jump == 0:
        return Stay(local_time, out_0, in_0, out_0.depth, in_0.depth)

    # First as if g₁ + g₂ were exponential in u, then one Newton pass on Hermite's quadrature.
    growth = maximum(slope_before / before, 1e-6 * before)
    local_time = log1p(growth * local_time) / growth
    u = u + wall.jump * local_time
    outside, inside = diffusivities(tables, interface, u, exp(u))
    out_1, in_1 = _loops(wall.outer, outside, rate), _loops(wall.inner, inside, rate)
    after, slope_after = _leaving(wall, out_1, in_1, rate)
    mean = 0.5 * (before + after) + local_time * (slope_before - slope_after) * (1 / 12)
    change = clip((end - local_time * mean) / after, -0.5 * local_time, 0.5 * local_time)
    return Stay(
        local_time + change,
        _raised(out_1, wall.jump * change),
        _raised(in_1, wall.jump * change),
        _log_mean(out_0.depth, out_1.depth),
        _log_mean(in_0.depth, in_1.depth),
    )
