"""The step between interfaces: a Gaussian flight that ends early if it touches one.

Given its two ends, a path is a Brownian bridge, whose chance and time of touching a wall are
known exactly. So a flight may last the whole epoch however near the shock it starts.
"""

from typing import NamedTuple

from ...jit import inline
from ...medium.numbering import ESCAPED, UPSTREAM
from ..lanes import Lanes, Outcome
from ..momentum import Diffusivity, cooled, diffusivity, loss_rate, loss_rates_at, momentum_at
from ..random import FLIGHT, TURN_IN_FLIGHT, Words, draw, exponential, random_sine, uniform
from ..simd import Vector, any_lane, clip, exp, floats, maximum, minimum, sqrt, where
from ..tables import Local, Tables, cooling_at, epoch_time, local
from .angle import Place, turned

# Limits on one flight, at a step scale of 1.
REGION_SHARE = 0.25  # of the region's width, by diffusion or by drift
CURVATURE_SHARE = 0.5  # of 1/spread, which is R/2 in a sphere
EXPANSION_SHARE = 0.1  # of the time of the adiabatic losses
COOLING_SHARE = 0.05  # of the time of the others, which shape a cut-off


class FreePath(NamedTuple):
    """A flight as it would be without walls."""

    start: Vector
    end: Vector
    time: Vector
    variance: Vector
    bend: Vector  # the shift of the bridge by a drift or a D that changes on the way, times x
    fading: Vector  # the share of D that is lost by half time
    spare_normal: Vector  # |ξ| σ/√2 for a normal ξ that is independent of the end


class Path(NamedTuple):
    """A flight up to the first wall that it touches."""

    end: Vector
    time: Vector
    mean_place: Vector


@inline
def _inverse_length(path: Vector, variance: Vector) -> Vector:
    """Mills' ratio of path/σ, over σ, to 0.3%. It is 1/path when drift dominates."""
    return 1.0 / (0.661 * path + 0.339 * sqrt(path * path + 5.51 * variance))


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
def _duration(tables: Tables, far: float, here: Local, diffusion: Vector, losses: Vector) -> Vector:
    """The longest flight that the limits allow. `losses` is their rate."""
    per_width = floats(1 / (REGION_SHARE * far))
    tightness = maximum(abs(here.spread) * (1 / CURVATURE_SHARE), per_width)
    fastest = maximum(2.0 * diffusion * tightness * tightness, abs(here.drift) * per_width)
    cooling = abs(here.cooling.expansion) * (1 / EXPANSION_SHARE) + losses * (1 / COOLING_SHARE)
    return tables.step_scale / maximum(fastest, cooling)


@inline
def _free_path(
    tables: Tables,
    region: int,
    lanes: Lanes,
    here: Local,
    law: Diffusivity,
    cooling: Vector,
    time: Vector,
    words: Words,
) -> FreePath:
    """Heun's method, with D and the drift taken at half time."""
    x, half, trend = lanes.x, 0.5 * time, tables.regions[region].trend
    middle, cooled_by = epoch_time(lanes.time_left) + half, law.slope * cooling * half
    diffusion = law.value * (1.0 - cooled_by) * (1.0 + trend.diffusion * middle)
    fading, pace = cooled_by - trend.diffusion * half, 1.0 + trend.drift * middle
    variance = 2.0 * diffusion * time
    radius, sine = sqrt(2.0 * variance * exponential(words.first)), random_sine(words.second)
    advance = (pace * here.drift + diffusion * here.spread) * time
    leap = advance + radius * sine
    there = local(tables, region, clip(x + leap, 0.0, floats(tables.regions[region].far)))
    correction = 0.5 * ((pace * there.drift + diffusion * there.spread) * time - advance)
    # Left out, the bend would bias the chance of returning to the shock, and so the slope, at
    # first order in the step.
    curving = correction * leap / (leap * leap + 0.005 * variance)
    bend = advance * (curving + fading + trend.drift * half)
    spare_normal = radius * sqrt(0.5 * maximum(1.0 - sine * sine, 0.0))
    return FreePath(x, x + (leap + correction), time, variance, bend, fading, spare_normal)


@inline
def _up_to_wall(free: FreePath, far: Vector, words: Words) -> Path:
    """Only the wall that is likelier to be touched is tested."""
    to_far = (far - free.start) * (far - free.end) < free.start * free.end
    wall, away = where(to_far, far, 0.0), where(to_far, -1.0, 1.0)
    start, end = abs(free.start - wall), away * (free.end - wall)
    crossed = end <= 0.0
    end = abs(end)
    inverse_length = _inverse_length(start + end, free.variance)
    straightened = end * (1.0 - where(crossed, -away, away) * free.bend * inverse_length)
    straightened = maximum(straightened, 0.0)
    exponent = 2.0 * start * straightened / free.variance
    chance = exp(-exponent)
    touched = crossed | (uniform(words.third) < chance)

    # A path that does not touch the wall bulges away from it.
    bulge = 0.5 * free.variance * inverse_length * chance * (1.0 + 0.55 * minimum(exponent, 80.0))
    arrival, time, middle = free.end, free.time, 0.5 * (start + end) + bulge
    if any_lane(touched):
        share = _touching_time(start, straightened, free.spare_normal, uniform(words.fourth))
        lived = free.variance * share
        middle = where(touched, 0.5 * (start + lived * _inverse_length(start, lived)), middle)
        time = where(touched, time * share * (1.0 - free.fading * (1.0 - share)), time)
        arrival = where(touched, wall, arrival)
    return Path(clip(arrival, 0.0, far), time, where(to_far, far - middle, middle))


@inline
def fly(tables: Tables, lanes: Lanes, region: int) -> Outcome:
    words = draw(tables.stream, lanes, lanes.draws, FLIGHT)
    far, here = tables.regions[region].far, local(tables, region, lanes.x)
    law = diffusivity(tables, region, momentum_at(tables, lanes.u))
    rates = loss_rates_at(tables, lanes.u)
    losses = loss_rate(rates, here.cooling)
    cooling = here.cooling.expansion + losses
    time = minimum(_duration(tables, far, here, law.value, losses), lanes.time_left)

    free = _free_path(tables, region, lanes, here, law, cooling, time, words)
    path = _up_to_wall(free, floats(far), words)
    middle = epoch_time(lanes.time_left) + 0.5 * path.time
    felt = cooling_at(tables, region, local(tables, region, path.mean_place).cooling, middle)
    u = cooled(tables, lanes.u, rates, felt, path.time)
    mu = turned(tables, lanes, Place(lanes.region, path.end, lanes.u), path.time, TURN_IN_FLIGHT)
    ends_in = where((lanes.region == UPSTREAM) & (path.end >= far), ESCAPED, lanes.region)
    return Outcome(path.end, ends_in, u, mu, lanes.time_left - path.time, lanes.draws + 1)
