"""The step through a precursor, away from the subshock.

Its duration is exponential with mean 1/λ. Such a path is two independent legs: to its lowest
point, and from there to its end (Wiener and Hopf). With a drift a along the leg,

    S = sqrt(a² + 4κλ),    length = E (S + a)/2λ,    mean time = length/S,

where E is a unit exponential. Wherever a leg passes x, the path lingers at x + e, with e
exponential of mean κ/S. So it is there that the leg takes its drift, gains from the compression
and exerts its pressure. That is right to first order in the variation of the flow over S.
"""

from typing import NamedTuple

from ...jit import inline
from ...medium.numbering import ESCAPED, UPSTREAM
from ..lanes import Lanes, Outcome
from ..momentum import cooled, diffusivity, loss_rate, loss_rates_at, momentum_at
from ..random import FLIGHT, TURN_IN_FLIGHT, draw, exponential, uniform
from ..simd import Vector, as_float, bits, clip, floats, maximum, minimum, sqrt, where
from ..steps.angle import Place, turned
from ..steps.encounter import CURVATURE_SHARE, before_output
from ..steps.timing import stretch_of_time
from ..tables import Local, Tables, local
from .tables import ROWS, Flow, PrecursorTables, add_leg, moments_at, read

# Limits on 1/λ, at a step scale of 1.
EPOCH_SHARE = 0.3
DRIFT_SHARE = 0.25  # of the distance to the subshock, where drift outruns diffusion
BOUNDARY_SHARE = 0.1  # sqrt(κ/λ) over the distance between the subshock and the escape boundary
COOLING_SHARE = 0.02  # of the time of the losses
# E ln e = ln(TYPICAL_DEPTH κ/S), and a precursor is close to linear in ln x.
TYPICAL_DEPTH = 0.56


class Walk(NamedTuple):
    """What the legs of one step share."""

    diffusion: Vector
    step: Vector  # 1/λ
    offset: Vector  # e
    drift: Vector  # a first guess, away from the subshock
    spreading: Vector  # D spread, which the tables' drift leaves out


class Point(NamedTuple):
    x: Vector
    lingering: Flow  # at x + e


class UpstreamLeg(NamedTuple):
    end: Point
    length: Vector
    slowness: Vector  # 1/S
    gain: Vector
    touched: Vector  # the subshock or the escape boundary, and ended there


@inline
def root_speed(drift: Vector, diffusion: Vector, step: Vector) -> Vector:
    """S."""
    return sqrt(drift * drift + 4.0 * diffusion / step)


@inline
def low_bits(word: Vector) -> Vector:
    """A uniform number from the bits that float32 drops from `uniform`'s."""
    return uniform((word << 24) | (1 << 23))


@inline
def point_at(precursor: PrecursorTables, walk: Walk, x: Vector) -> Point:
    return Point(x, read(precursor, precursor.flow, x + walk.offset))


@inline
def leg_from(
    precursor: PrecursorTables,
    walk: Walk,
    start: Point,
    away: Vector,
    far: Vector,
    lifetime: Vector,
    place: Vector,
) -> UpstreamLeg:
    """`away` is ±1, `lifetime` is E/λ, and the uniform `place` says where the drift is taken."""
    wall = where(away > 0.0, far, 0.0)
    room, square = abs(wall - start.x), 4.0 * walk.diffusion / walk.step
    guess = 0.5 * lifetime * (sqrt(walk.drift * walk.drift + square) + away * walk.drift)
    on_the_way = start.x + away * place * minimum(guess, room) + walk.offset
    drift = read(precursor, precursor.flow, on_the_way).drift + walk.spreading
    root = sqrt(drift * drift + square)
    length, slowness = clip(0.5 * lifetime * (root + away * drift), 0.0, room), 1.0 / root
    touched = length >= room
    end = point_at(precursor, walk, where(touched, wall, start.x + away * length))
    gain = away * (start.lingering.expansion - end.lingering.expansion) * slowness
    return UpstreamLeg(end, length, slowness, gain, touched)


@inline
def later_rows(start: Vector, end: Vector, time_left: Vector, moment: Vector) -> Vector:
    """A part of a step gives its pressure to the epoch that holds a uniform moment of it.

    `start` and `end` are counted from the step's own start.
    """
    return where(start + moment * (end - start) > time_left, bits(ROWS), 0)


@inline
def tally_leg(
    precursor: PrecursorTables,
    start: Point,
    leg: UpstreamLeg,
    amount: Vector,
    later: Vector,
    count: int,
) -> None:
    """`amount` is weight × pv/3, and negative for a leg that runs towards the subshock."""
    first, last = start.lingering.row + later, leg.end.lingering.row + later
    add_leg(precursor.sums, first, last, amount * leg.slowness * precursor.per_time, count)


@inline
def _usual_step(
    tables: Tables, precursor: PrecursorTables, x: Vector, here: Local, diffusion: Vector
) -> Vector:
    resolved = diffusion * (4 / precursor.least_speed**2)
    step = maximum(resolved, DRIFT_SHARE * x / abs(here.drift))
    per_width = floats(1 / (BOUNDARY_SHARE * tables.regions[UPSTREAM].far))
    tightness = maximum(abs(here.spread) * (1 / CURVATURE_SHARE), per_width)
    return minimum(step, 1.0 / (diffusion * tightness * tightness + 1e-30))


@inline
def cross_precursor(
    tables: Tables, precursor: PrecursorTables, lanes: Lanes, count: int
) -> Outcome:
    """One step of the first `count` lanes, whose pressure is tallied."""
    far = floats(tables.regions[UPSTREAM].far)
    x = minimum(lanes.x, far)  # the boundary may have moved in
    here, rates = local(tables, UPSTREAM, x), loss_rates_at(tables, lanes.u)
    law, losses = (
        diffusivity(tables, UPSTREAM, momentum_at(tables, lanes.u)),
        loss_rate(rates, here.cooling),
    )
    step = minimum(
        COOLING_SHARE / (losses + 1e-30), _usual_step(tables, precursor, x, here, law.value)
    )
    step = minimum(step * tables.step_scale, floats(EPOCH_SHARE))
    step, is_fixed = before_output(tables, lanes.time_left, step)
    diffusion = law.value * (1.0 - law.slope * losses * step)

    # The first leg runs to the nearer wall. Towards the escape boundary all is mirrored.
    away, words = where(x + x > far, 1.0, -1.0), draw(tables.stream, lanes, lanes.draws, FLIGHT)
    spreading = diffusion * here.spread
    typical = x - away * TYPICAL_DEPTH * diffusion / root_speed(here.drift, diffusion, step)
    drift = read(precursor, precursor.flow, typical).drift + spreading
    depth = diffusion / root_speed(drift, diffusion, step)
    walk = Walk(diffusion, step, -away * depth * exponential(words.third), drift, spreading)
    start, lifetime = point_at(precursor, walk, x), step * exponential(words.first)
    first = leg_from(precursor, walk, start, away, far, lifetime, low_bits(words.first))
    lifetime = where(first.touched, 0.0, step * exponential(words.second))
    second = leg_from(precursor, walk, first.end, -away, far, lifetime, low_bits(words.second))

    mean_time = first.length * first.slowness + second.length * second.slowness + 1e-30
    time = mean_time * stretch_of_time(
        2.0 * depth * first.slowness / mean_time, uniform(words.fourth)
    )
    time = where(is_fixed & ~(first.touched | second.touched), step, time)
    end, middle = second.end.x, 0.5 * (x + second.end.x)
    felt = local(tables, UPSTREAM, middle).cooling
    u = cooled(tables, lanes.u + (first.gain + second.gain), rates, felt, time)

    pressure, _ = moments_at(precursor.moments, 0.5 * (lanes.u + u))
    amount, moment = away * as_float(lanes.weight) * pressure, low_bits(words.third)
    turn = time * (first.length * first.slowness / mean_time)
    later = later_rows(floats(0.0), turn, lanes.time_left, moment)
    tally_leg(precursor, start, first, amount, later, count)
    later = later_rows(turn, time, lanes.time_left, moment)
    tally_leg(precursor, first.end, second, -amount, later, count)

    mu = turned(tables, lanes, Place(lanes.region, middle, u), time, TURN_IN_FLIGHT)
    region = where(end >= far, ESCAPED, lanes.region)
    return Outcome(end, region, u, mu, lanes.time_left - time, lanes.draws + 1)
