"""The step on an interface: a shock, the contact, the wall of the weak-field cavity, the centre.

Its duration is exponential with mean Δt = 1/λ, which can be sampled exactly across any jump in
V and κ. With a the drift away from the interface, each side has

    g = (sqrt(a² + 4κλ) + a)/2                                            [cm/s]

The gain solves ∫(g₁ + g₂) du = (V₁ − V₂) E₁/3. The particle then ends on side i with probability
g_i/(g₁ + g₂), at a distance E₂ g_i Δt. E₁ and E₂ are unit exponentials.
"""

from typing import NamedTuple

import numpy as np

from ..jit import inline
from .angle import turned
from .lanes import Lanes, Outcome
from .medium import (
    ESCAPED,
    UPSTREAM,
    Law,
    Medium,
    cooled,
    diffusivity,
    local,
    log1p,
    radiation_terms,
)
from .random import ENCOUNTER, TURN_IN_ENCOUNTER, draw, exponential, uniform
from .simd import Vector, bits, clip, look_up, maximum, minimum, sqrt, where

# Limits on Δt, at a step scale of 1.
EPOCH_SHARE = 0.25
ACCELERATION_SHARE = 0.1  # of the acceleration time
COOLING_SHARE = 0.03  # of the radiative cooling time
REGION_SHARE = 1 / 6  # sqrt(κΔt) over a region's width
CURVATURE_SHARE = 0.3  # sqrt(κΔt) over 1/spread


class Side(NamedTuple):
    drift: Vector
    spread: Vector
    at_injection: Vector
    power: Vector
    scale: Vector  # dR/dx
    capacity: Vector  # a well-mixed cavity's volume over its area
    reach_squared: Vector
    pace: Vector  # times D, this side's part of the longest Δt


@inline
def _side(table: np.ndarray, row: Vector) -> Side:
    drift, spread, at_injection, power = look_up(table, row)
    scale, capacity, reach_squared, pace = look_up(table, row + 1)
    return Side(drift, spread, at_injection, power, scale, capacity, reach_squared, pace)


@inline
def _leaving(law: Law, side: Side, u: Vector, rate: Vector) -> tuple[Vector, Vector]:
    """g in units of x, and dg/du."""
    diffusion, index = diffusivity(law, side.at_injection, side.power, u)
    away = side.drift + diffusion * side.spread
    root = sqrt(away * away + 4.0 * diffusion * rate + 1e-36)
    speed = 0.5 * (root + away)
    return speed, index * diffusion * (rate + speed * side.spread) / root


@inline
def waiting(medium: Medium, lanes: Lanes) -> Vector:
    """The lanes that are on an interface. A smeared shock is none."""
    on_far_end = (lanes.x >= look_up(medium.regions, lanes.region)[2]) & (lanes.time_left > 0.0)
    if medium.smearing.step > 0:
        return on_far_end
    return on_far_end | ((lanes.x <= 0.0) & (lanes.time_left > 0.0))


@inline
def encounter(medium: Medium, lanes: Lanes, active: Vector) -> tuple[Outcome, Vector]:
    """One encounter of the active lanes, and the gain in u that the forward shock gave them."""
    law, u = medium.law, lanes.u
    on_far_end = lanes.x > 0.0
    interface = lanes.region - ((lanes.region & 1) ^ where(on_far_end, bits(1), 0))
    interface = where(active, interface, 0)
    row = interface * 5
    outer, inner = _side(medium.interfaces, row), _side(medium.interfaces, row + 2)
    jump, field_squared, _, _ = look_up(medium.interfaces, row + 4)

    outside = diffusivity(law, outer.at_injection, outer.power, u)[0]
    inside = diffusivity(law, inner.at_injection, inner.power, u)[0]
    synchrotron, compton = radiation_terms(law, u)
    step = minimum(outer.reach_squared / outside, outer.pace * outside + inner.pace * inside)
    step = minimum(inner.reach_squared / inside, step)
    step = minimum(COOLING_SHARE / (synchrotron * field_squared + compton), step)
    step = minimum(minimum(step * medium.step_scale, EPOCH_SHARE), lanes.time_left)
    rate = 1.0 / step

    # First as if g₁ + g₂ were exponential in u, then one Newton pass on Hermite's quadrature.
    words = draw(medium.stream, lanes, lanes.draws, ENCOUNTER)
    target = jump * exponential(words[0])
    g_outer, slope_outer = _leaving(law, outer, u, rate)
    g_inner, slope_inner = _leaving(law, inner, u, rate)
    cavity = inner.capacity * rate
    before = outer.scale * g_outer + inner.scale * g_inner + cavity
    slope_before = outer.scale * slope_outer + inner.scale * slope_inner
    growth = maximum(slope_before / before, 1e-6)
    gain = log1p(growth * target / before) / growth
    g_outer, slope_outer = _leaving(law, outer, u + gain, rate)
    g_inner, slope_inner = _leaving(law, inner, u + gain, rate)
    after = outer.scale * g_outer + inner.scale * g_inner + cavity
    slope_after = outer.scale * slope_outer + inner.scale * slope_inner
    reached = gain * (0.5 * (before + after) + gain * (slope_before - slope_after) * (1 / 12))
    change = clip((target - reached) / after, -0.5 * gain, 0.5 * gain)
    gain = gain + change
    g_outer, g_inner = g_outer + slope_outer * change, g_inner + slope_inner * change

    weight_outer, weight_inner = outer.scale * g_outer, inner.scale * g_inner + cavity
    outward = uniform(words[1]) * (weight_outer + weight_inner) <= weight_outer
    region = where(outward, interface, interface + 1)
    distance = exponential(words[2]) * where(outward, g_outer, g_inner) * step
    _, _, far, stretch = look_up(medium.regions, region)
    x = clip(where(on_far_end, 1.0 - distance, distance), 0.0, far)

    # The end of an exponential step is a fair sample of where its time was spent.
    _, _, expansion, field_squared = local(medium, region, x, stretch)
    synchrotron, compton = radiation_terms(law, u + gain)
    u = cooled(u + gain, expansion, synchrotron * field_squared + compton, step)
    step = where(active, step, 0.0)
    mu = turned(medium, lanes, (region, x, u), step, TURN_IN_ENCOUNTER)
    region = where((region == UPSTREAM) & (x >= far), ESCAPED, region)
    outcome = Outcome(
        where(active, x, lanes.x),
        where(active, region, lanes.region),
        where(active, u, lanes.u),
        mu,
        lanes.time_left - step,
        lanes.draws,
    )
    return outcome, where(active & (interface == 0), gain, 0.0)
