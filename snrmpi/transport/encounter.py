"""The step on an interface: a shock, the contact, the wall of the weak-field cavity, the centre.

Its duration is exponential with mean 1/λ, which can be sampled exactly across any jump in V and κ.
With a the drift away from the interface, each side has

    S = sqrt(a² + 4κλ),    g = (S + a)/2                                  [cm/s]

The path loops out and back until its local time ℓ solves ∫(g₁ + g₂) dℓ = E₁, gaining
du = (V₁ − V₂) dℓ/3. It then leaves to side i with probability g_i/(g₁ + g₂), for a distance
h = E₂ g_i/λ. E₁ and E₂ are unit exponentials. Given that path, the time it took has

    mean = ∫Σ κ/S dℓ + h/S_i,    variance = ∫Σ 2κ²/S³ dℓ + 2κ_i h/S_i³.
"""

from typing import NamedTuple

import numpy as np

from ..jit import inline
from .angle import turned
from .lanes import Lanes, Outcome
from .medium import (
    AMBIENT_SHELL,
    ESCAPED,
    UPSTREAM,
    Law,
    Medium,
    cooled,
    diffusivity,
    log1p,
    radiation_terms,
    row_of,
)
from .random import ENCOUNTER, TURN_IN_ENCOUNTER, Words, draw, exponential, random_sine, uniform
from .simd import Vector, any_lane, bits, clip, look_up, maximum, minimum, sqrt, where

# Limits on 1/λ, at a step scale of 1.
SHOCK_EPOCH_SHARE = 0.15
EPOCH_SHARE = 0.5  # where there is no shock
ACCELERATION_SHARE = 0.5  # of the acceleration time
COOLING_SHARE = 0.005  # of the radiative cooling time; a cut-off magnifies the error tenfold
SHOCK_REGION_SHARE = 1 / 12  # sqrt(κ/λ) over a region's width
REGION_SHARE = 1 / 5  # the same where there is no shock
CURVATURE_SHARE = 0.3  # sqrt(κ/λ) over 1/spread
# A step may run past its epoch, and the next one repays that. An output has no such remedy, so
# steps shrink towards it. Once little time is left, one last step takes exactly that.
OUTPUT_SHARE = 0.25  # of the time left
LAST_SHARE = 0.2  # of the usual step


class Side(NamedTuple):
    drift: Vector
    spread: Vector
    at_injection: Vector
    power: Vector
    scale: Vector  # dR/dx
    drift_gradient: Vector
    spread_gradient: Vector
    reach_squared: Vector


class Loops(NamedTuple):
    """One side at one momentum, in units of x."""

    speed: Vector  # g
    growth: Vector  # dg/du
    depth: Vector  # D/S: the loops' mean depth, and their time per unit of local time
    slowness: Vector  # 1/S
    gradient: Vector  # of the whole drift
    delay: Vector  # the factor by which that gradient lengthens the time
    lag: Vector  # 1 − g/S


@inline
def _side(table: np.ndarray, row: Vector) -> Side:
    drift, spread, at_injection, power = look_up(table, row)
    scale, steepening, widening, reach = look_up(table, row + 1)
    return Side(drift, spread, at_injection, power, scale, steepening, widening, reach)


@inline
def _loops(side: Side, law: tuple[Vector, Vector], rate: Vector) -> Loops:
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
    return Loops(
        speed,
        index * depth * (rate + speed * side.spread),
        depth,
        slowness,
        gradient,
        delay,
        1.0 - share,
    )


@inline
def _diffusivity(law: Law, side: Side, u: Vector) -> tuple[Vector, Vector]:
    return diffusivity(law, side.at_injection, side.power, u)


@inline
def _log_mean(a: Vector, b: Vector) -> Vector:
    """The mean of an exponential between its two ends, by Simpson's rule."""
    return (a + b) * (1 / 6) + sqrt(a * b) * (2 / 3)


@inline
def _stretch_of_time(mean: Vector, variance: Vector, choice: Vector) -> Vector:
    """A positive factor that gives a time its variance and keeps its mean: k or 1/k."""
    half = minimum(0.5 * variance / (mean * mean), 100.0)
    k = 1.0 + half + sqrt(half * (half + 2.0))
    return where(choice * (k + 1.0) < 1.0, k, 2.0 + 2.0 * half - k)


@inline
def _at_fixed_time(first: Vector, second: Vector, words: Words) -> tuple[Vector, Vector]:
    """What E₁ and E₂ become in a short step of fixed duration.

    Their sum then follows Maxwell's law, and is divided uniformly (Lévy and Pitman). Exponentials
    would leave a cusp in the density on the interface.
    """
    sine, part = random_sine(words[3]), uniform(words[1] << 20)
    total = 2.0 * sqrt(first + second * sine * sine)
    return total * part, total * (1.0 - part)


@inline
def _rates_at(medium: Medium, region: Vector, depth: Vector, on_far_end: Vector) -> tuple:
    """Expansion and B² at a depth from the interface."""
    stretch = where(region == UPSTREAM, medium.regions[UPSTREAM, 3], 0.0)
    row = row_of(region, where(on_far_end, 1.0 - depth, depth), stretch)[0]
    return look_up(medium.profile, row)[2:]


@inline
def _far_end(medium: Medium, region: Vector) -> Vector:
    ends = medium.regions[:, 2]
    return where(region == UPSTREAM, ends[UPSTREAM], ends[AMBIENT_SHELL])


@inline
def waiting(medium: Medium, lanes: Lanes) -> Vector:
    """The lanes that are on an interface. A smeared shock is none."""
    on_far_end = lanes.x >= _far_end(medium, lanes.region)
    if medium.smearing.step > 0:
        return on_far_end & (lanes.time_left > 0.0)
    return (on_far_end | (lanes.x <= 0.0)) & (lanes.time_left > 0.0)


@inline
def encounter(medium: Medium, lanes: Lanes, active: Vector) -> tuple[Outcome, Vector, Vector]:
    """One encounter of the active lanes; then from which u, and by how much, the forward shock
    raised them. On average the gain comes after half a mean step's cooling.
    """
    law, u = medium.law, lanes.u
    on_far_end = lanes.x > 0.0
    interface = lanes.region - ((lanes.region & 1) ^ where(on_far_end, bits(1), 0))
    interface = where(active, interface, 0)
    row = interface * 5
    outer, inner = _side(medium.interfaces, row), _side(medium.interfaces, row + 2)
    jump, field_squared, capacity, expansion = look_up(medium.interfaces, row + 4)

    outside, inside = _diffusivity(law, outer, u), _diffusivity(law, inner, u)
    synchrotron, compton = radiation_terms(law, u)
    step = minimum(outer.reach_squared / outside[0], inner.reach_squared / inside[0])
    lengths = outer.scale * outside[0] / outer.drift, inner.scale * inside[0] / inner.drift
    # Where there is no shock this is infinite or NaN, and so ignored.
    step = minimum(ACCELERATION_SHARE * (abs(lengths[0]) + abs(lengths[1])) / jump, step)
    radiation = synchrotron * field_squared + compton
    step = minimum(COOLING_SHARE / radiation, step)
    step = minimum(step * medium.step_scale, where(jump > 0.0, SHOCK_EPOCH_SHARE, EPOCH_SHARE))
    to_output = lanes.time_left + medium.clock.to_output
    is_last = to_output < LAST_SHARE * step
    step = where(is_last, maximum(to_output, 1e-12), minimum(OUTPUT_SHARE * to_output, step))
    rate = 1.0 / step
    # κ is taken after the cooling of one mean step, which is the mean age of the path's moments.
    cooling = (expansion + radiation) * step
    outside = outside[0] * (1.0 - outside[1] * cooling), outside[1]
    inside = inside[0] * (1.0 - inside[1] * cooling), inside[1]

    # First as if g₁ + g₂ were exponential in u, then one Newton pass on Hermite's quadrature.
    words = draw(medium.stream, lanes, lanes.draws, ENCOUNTER)
    target, length = exponential(words[0]), exponential(words[2])
    if any_lane(is_last):  # the cavity's own time stays exponential
        fixed_time = is_last & (capacity == 0.0)
        fixed = _at_fixed_time(target, length, words)
        target, length = where(fixed_time, fixed[0], target), where(fixed_time, fixed[1], length)
    cavity = capacity * rate
    out_0, in_0 = _loops(outer, outside, rate), _loops(inner, inside, rate)
    before = outer.scale * out_0.speed + inner.scale * in_0.speed + cavity
    slope_before = jump * (outer.scale * out_0.growth + inner.scale * in_0.growth)
    growth = maximum(slope_before / before, 1e-6 * before)
    local_time = log1p(growth * target / before) / growth
    u_after = u - cooling + jump * local_time
    out_1 = _loops(outer, _diffusivity(law, outer, u_after), rate)
    in_1 = _loops(inner, _diffusivity(law, inner, u_after), rate)
    after = outer.scale * out_1.speed + inner.scale * in_1.speed + cavity
    slope_after = jump * (outer.scale * out_1.growth + inner.scale * in_1.growth)
    mean = 0.5 * (before + after) + local_time * (slope_before - slope_after) * (1 / 12)
    change = clip((target - local_time * mean) / after, -0.5 * local_time, 0.5 * local_time)
    local_time = local_time + change
    gain = jump * local_time
    g_outer = out_1.speed + out_1.growth * (jump * change)
    g_inner = in_1.speed + in_1.growth * (jump * change)

    weight = outer.scale * g_outer
    outward = uniform(words[1]) * (weight + inner.scale * g_inner + cavity) <= weight
    region = where(outward, interface, interface + 1)
    distance = length * maximum(where(outward, g_outer, g_inner), 0.0) * step

    # The time on each side: in the loops, and on the last leg.
    leg = distance * where(outward, out_1.slowness, in_1.slowness)
    curl = minimum(0.5 * leg * where(outward, out_1.gradient, in_1.gradient), 0.3)
    curl = curl / (1.0 - curl)
    distance = distance * (1.0 + curl)
    leg = leg * maximum(1.0 + 2.0 * curl * where(outward, out_1.lag, in_1.lag), 0.2)
    leg_outer, leg_inner = where(outward, leg, 0.0), where(outward, 0.0, leg)
    t_outer = local_time * outer.scale * _log_mean(out_0.depth, out_1.depth) + leg_outer
    t_inner = local_time * inner.scale * _log_mean(in_0.depth, in_1.depth) + leg_inner
    t_outer, t_inner = t_outer * out_1.delay, t_inner * in_1.delay
    variance = t_outer * out_1.depth * out_1.slowness + t_inner * in_1.depth * in_1.slowness
    t_inner = t_inner + local_time * capacity
    time = t_outer + t_inner + 1e-30
    share_outer, share_leg = t_outer / time, leg / time
    time = time * _stretch_of_time(time, 2.0 * variance, uniform(words[3]))
    time = where(is_last, step, time)

    half = 0.5 * distance / (where(outward, t_outer, t_inner) + 1e-30)
    rates_outer = _rates_at(medium, interface, out_1.depth + half * leg_outer, on_far_end)
    rates_inner = _rates_at(medium, interface + 1, in_1.depth + half * leg_inner, on_far_end)
    expansion = rates_inner[0] + share_outer * (rates_outer[0] - rates_inner[0])
    field_squared = rates_inner[1] + share_outer * (rates_outer[1] - rates_inner[1])
    synchrotron, compton = radiation_terms(law, u + 0.5 * (1.0 + share_leg) * gain)
    u = cooled(u + gain, expansion, synchrotron * field_squared + compton, time)

    far = _far_end(medium, region)
    x = clip(where(on_far_end, 1.0 - distance, distance), 0.0, far)
    # The end of an exponential step is a fair sample of where its mean time is spent. But any
    # touch of the cavity mixes the angle.
    place = where(capacity > 0.0, interface + 1, region), x, u
    mu = turned(medium, lanes, place, where(active, step, 0.0), TURN_IN_ENCOUNTER)
    region = where((region == UPSTREAM) & (x >= far), ESCAPED, region)
    outcome = Outcome(
        where(active, x, lanes.x),
        where(active, region, lanes.region),
        where(active, u, lanes.u),
        mu,
        lanes.time_left - where(active, time, 0.0),
        lanes.draws,
    )
    return outcome, lanes.u - 0.5 * cooling, where(active & (interface == 0), gain, 0.0)
