"""The path's excursions from an interface and back, until it leaves for good.

With a step of mean duration 1/λ, and a drift a away from the interface, each side has

    S = sqrt(a² + 4κλ),    g = (S + a)/2                                  [cm/s]

The excursions end when the local time ℓ solves ∫(g₁ + g₂) dℓ = E₁, a unit exponential. On the way a
shock gives du = (V₁ − V₂) dℓ/3.
"""

from typing import NamedTuple

from ...jit import inline
from ..momentum import Diffusivity, diffusivity, log1p_over, momentum_at
from ..simd import Vector, clip, floats, maximum, sqrt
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


class Guess(NamedTuple):
    """At the local time, from the excursions at the first momentum."""

    value: Vector  # ℓ
    outer_depth: Vector
    inner_depth: Vector
    leaving: Vector  # g₁ + g₂
    slope: Vector  # its derivative in ℓ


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
def excursions(side: Record, law: Diffusivity, rate: Vector) -> Excursions:
    diffusion, index = law
    away = side.drift + diffusion * side.spread
    root = sqrt(away * away + 4.0 * diffusion * rate)
    slowness = 1.0 / (root + 1e-30)  # the centre has no S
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
    wall: Record, jump: Vector, outer: Excursions, inner: Excursions
) -> tuple[Vector, Vector]:
    """g₁ + g₂, and its derivative in ℓ."""
    total = wall.outer.scale * outer.speed + wall.inner.scale * inner.speed
    return total, jump * (wall.outer.scale * outer.growth + wall.inner.scale * inner.growth)


@inline
def raised(side: Excursions, gain: Vector) -> Excursions:
    speed, growth, depth, slowness, gradient, delay, lag = side
    return Excursions(speed + growth * gain, growth, depth, slowness, gradient, delay, lag)


@inline
def _log_mean(a: Vector, b: Vector) -> Vector:
    """The mean of an exponential between its two ends, by Simpson's rule."""
    return (a + b) * (1 / 6) + sqrt(a * b) * (2 / 3)


@inline
def guessed(wall: Record, jump: Vector, outer: Excursions, inner: Excursions, end: Vector) -> Guess:
    """As if g₁ + g₂ were exponential in u."""
    leaving, slope = _leaving(wall, jump, outer, inner)
    at_first_rate = end / leaving
    value = at_first_rate * log1p_over(maximum(slope / leaving, 0.0) * at_first_rate)
    return Guess(value, outer.depth, inner.depth, leaving, slope)


@inline
def corrected(
    wall: Record,
    jump: Vector,
    guess: Guess,
    outer: Excursions,
    inner: Excursions,
    end: Vector,
) -> LocalTime:
    """One Newton pass on Hermite's quadrature, given the excursions at the guess's end."""
    leaving, slope = _leaving(wall, jump, outer, inner)
    mean = 0.5 * (guess.leaving + leaving) + guess.value * (guess.slope - slope) * (1 / 12)
    change = clip((end - guess.value * mean) / leaving, -0.5 * guess.value, 0.5 * guess.value)
    return LocalTime(
        guess.value + change,
        raised(outer, jump * change),
        raised(inner, jump * change),
        _log_mean(guess.outer_depth, outer.depth),
        _log_mean(guess.inner_depth, inner.depth),
    )


@inline
def local_time_at(
    tables: Tables, interface: int, laws: Diffusivities, u: Vector, rate: Vector, end: Vector
) -> LocalTime:
    """From u, where the two sides have these diffusivities, to ∫(g₁ + g₂) dℓ = `end`."""
    wall = tables.interfaces[interface]
    outer = excursions(wall.outer, laws.outer, rate)
    inner = excursions(wall.inner, laws.inner, rate)
    if wall.jump == 0:
        leaving, _ = _leaving(wall, wall.jump, outer, inner)
        return LocalTime(end / leaving, outer, inner, outer.depth, inner.depth)
    guess = guessed(wall, wall.jump, outer, inner, end)
    laws = diffusivities(tables, interface, u + wall.jump * guess.value)
    outer = excursions(wall.outer, laws.outer, rate)
    inner = excursions(wall.inner, laws.inner, rate)
    return corrected(wall, wall.jump, guess, outer, inner, end)


@inline
def local_time_at_cavity(
    wall: Record, law: Diffusivity, rate: Vector, rate_inside: Vector, end: Vector
) -> LocalTime:
    """Per local time, the time within is the cavity's volume over its area, and g is λ times it."""
    outer, nothing = excursions(wall.outer, law, rate), floats(0.0)
    dwell = floats(wall.capacity / wall.inner.scale)
    inner = Excursions(dwell * rate_inside, nothing, dwell, nothing, nothing, floats(1.0), nothing)
    value = end / (wall.outer.scale * outer.speed + wall.inner.scale * inner.speed)
    return LocalTime(value, outer, inner, outer.depth, dwell)
