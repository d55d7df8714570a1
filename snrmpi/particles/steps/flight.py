"""The step between interfaces: a Gaussian flight that ends early if it touches one.

Given its two ends, a path is a Brownian bridge, whose chance and time of touching a wall are
known exactly. So a flight may last the whole epoch however near the shock it starts.
"""

from ...jit import inline
from ...medium.numbering import ESCAPED, UPSTREAM
from ..lanes import Lanes, Outcome
from ..random import FLIGHT, TURN_IN_FLIGHT, draw, exponential, random_sine, uniform
from ..simd import Vector, any_lane, clip, exp, floats, maximum, minimum, sqrt, where
from ..tables import Tables, cooled, diffusivity, local, radiation_terms
from .angle import turned

# Limits on one flight, at a step scale of 1.
REGION_SHARE = 0.25  # of the region's width, by diffusion or by drift
CURVATURE_SHARE = 0.5  # of 1/spread, which is R/2 in a sphere
COOLING_SHARE = 0.1  # of the cooling time


@inline
def _inverse_length(path: Vector, variance: Vector) -> Vector:
    """Mills' ratio of path/σ, over σ, to 6%. It is 1/path when drift dominates."""
    return 2.0 / (path + sqrt(path * path + 2.546 * variance))


@inline
def _touching_time(start: Vector, end: Vector, normal: Vector, choice: Vector) -> Vector:
    """The share of a bridge that lies before its first touch of the wall.

    Its odds follow an inverse Gaussian law, drawn as by Michael, Schucany & Haas (1976).
    `start` and `end` are distances from the wall; `normal` is |ξ| σ/√2 and `choice` uniform.
    """
    product, square = start * end, normal * normal
    root = product + square + normal * sqrt(square + 2.0 * product)
    early = choice * (root + product) < root
    before = where(early, start * start, root)
    return clip(before / (before + where(early, root, end * end)), 0.0, 1.0)


@inline
def fly(tables: Tables, lanes: Lanes, region: int) -> Outcome:
    x, far, ratio = lanes.x, floats(tables.regions[region].far), exp(lanes.u)
    diffusion, index = diffusivity(tables, region, lanes.u, ratio)
    synchrotron, compton = radiation_terms(tables.law, ratio)
    drift, spread, expansion, field_squared = local(tables, region, x)
    cooling = expansion + synchrotron * field_squared + compton

    per_width = floats(1 / (REGION_SHARE * tables.regions[region].far))
    tightness = maximum(abs(spread) * (1 / CURVATURE_SHARE), per_width)
    fastest = maximum(2.0 * diffusion * tightness * tightness, abs(drift) * per_width)
    fastest = maximum(fastest, abs(cooling) * (1 / COOLING_SHARE))
    step = minimum(tables.step_scale / fastest, lanes.time_left)

    # Heun's method, with D taken halfway through the cooling.
    fading = 0.5 * index * cooling * step
    diffusion = diffusion * (1.0 - fading)
    variance = 2.0 * diffusion * step
    words = draw(tables.stream, lanes, lanes.draws, FLIGHT)
    radius, sine = sqrt(2.0 * variance * exponential(words[0])), random_sine(words[1])
    advance = (drift + diffusion * spread) * step
    leap = advance + radius * sine
    drift, spread, _, _ = local(tables, region, clip(x + leap, 0.0, far))
    correction = 0.5 * ((drift + diffusion * spread) * step - advance)
    arrival = x + (leap + correction)

    # Only the wall that is likelier to be touched is tested.
    to_far = (far - x) * (far - arrival) < x * arrival
    wall, away = where(to_far, far, 0.0), where(to_far, -1.0, 1.0)
    start, end = abs(x - wall), away * (arrival - wall)
    crossed = end <= 0.0
    end = abs(end)
    # A drift or a D that changes on the way bends the bridge. Left out, that would bias the
    # chance of returning to the shock, and so the slope, at first order in the step.
    bend = advance * (correction * leap / (leap * leap + 0.1 * variance) + fading)
    inverse_length = _inverse_length(start + end, variance)
    straightened = end * (1.0 - where(crossed, -away, away) * bend * inverse_length)
    straightened = maximum(straightened, 0.0)
    exponent = 2.0 * start * straightened / variance
    chance = exp(-exponent)
    touched = crossed | (uniform(words[2]) < chance)

    # Losses are taken at the path's mean place, which bulges away from the wall.
    bulge = 0.5 * variance * inverse_length * chance * (1.0 + 0.55 * minimum(exponent, 80.0))
    middle = 0.5 * (start + end) + bulge
    if any_lane(touched):
        normal = radius * sqrt(0.5 * maximum(1.0 - sine * sine, 0.0))
        share = _touching_time(start, straightened, normal, uniform(words[3]))
        lived = variance * share
        middle = where(touched, 0.5 * (start + lived * _inverse_length(start, lived)), middle)
        step = where(touched, step * share * (1.0 - fading * (1.0 - share)), step)
        arrival = where(touched, wall, arrival)
    middle = where(to_far, far - middle, middle)
    _, _, expansion, field_squared = local(tables, region, middle)
    u = cooled(tables.law, lanes.u, expansion, synchrotron * field_squared + compton, step)

    arrival = clip(arrival, 0.0, far)
    mu = turned(tables, lanes, (lanes.region, arrival, lanes.u), step, TURN_IN_FLIGHT)
    escaped = (lanes.region == UPSTREAM) & (arrival >= far)
    ends_in = where(escaped, ESCAPED, lanes.region)
    return Outcome(arrival, ends_in, u, mu, lanes.time_left - step, lanes.draws + 1)
