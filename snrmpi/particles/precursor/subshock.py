"""The encounter of ../steps/encounter.py, at a subshock with a precursor.

The excursions upstream have the mean depth κ/S, and spend their time at exponential depths of that
mean. So they feel the precursor smoothed on that scale, both in their drift and in the jump. A
last leg upstream is one of legs.py.
"""

from typing import NamedTuple

from ...jit import inline
from ...medium.numbering import UPSTREAM
from ..lanes import Lanes, Outcome
from ..momentum import cooled, has_losses, loss_rate, loss_rates_at
from ..random import ENCOUNTER, draw, exponential, uniform
from ..simd import Vector, as_float, floats, maximum, minimum, where
from ..steps import encounter
from ..steps.ageing import aged
from ..steps.encounter import Duration, Gain
from ..steps.local_time import (
    Diffusivities,
    LocalTime,
    corrected,
    diffusivities,
    excursions,
    guessed,
    raised,
)
from ..steps.timing import Leg, timed
from ..tables import Record, Tables, epoch_time
from .legs import Walk, later_rows, leg_from, low_bits, point_at, root_speed, tally_leg
from .tables import PrecursorTables, add_excursions, moments_at, read, row_nearest

# A subshock that has all but dissolved keeps this share of the undisturbed flow's jump.
WEAKEST_JUMP = 1e-3


class Smoothed(NamedTuple):
    """The upstream side as one momentum feels it. The first four are as in tables.SIDE."""

    drift: Vector
    spread: float
    drift_gradient: float
    spread_gradient: float
    jump: Vector


class Visit(NamedTuple):
    """All the excursions of one encounter."""

    path: LocalTime
    jump: Vector  # the mean
    drift: Vector  # upstream at the last momentum, like D
    diffusion: Vector


@inline
def _smoothed(
    precursor: PrecursorTables, wall: Record, diffusion: Vector, drift: Vector, step: Vector
) -> Smoothed:
    """On the depth that the excursions would have with this guess at the drift."""
    side = wall.outer
    depth = diffusion / root_speed(drift + diffusion * side.spread, diffusion, step)
    flow = read(precursor, precursor.smoothed, depth)
    jump = maximum(precursor.subshock_jump - flow.expansion, floats(WEAKEST_JUMP * wall.jump))
    return Smoothed(
        side.drift + flow.drift, side.spread, side.drift_gradient, side.spread_gradient, jump
    )


@inline
def _visit(
    tables: Tables,
    precursor: PrecursorTables,
    laws: Diffusivities,
    u: Vector,
    step: Vector,
    end: Vector,
) -> Visit:
    """As local_time.local_time_at, with a drift and a jump that change with u."""
    wall, rate = tables.interfaces[UPSTREAM], 1.0 / step
    first = _smoothed(precursor, wall, laws.outer.value, floats(wall.outer.drift), step)
    first = _smoothed(precursor, wall, laws.outer.value, first.drift, step)
    outer, inner = excursions(first, laws.outer, rate), excursions(wall.inner, laws.inner, rate)
    guess = guessed(wall, first.jump, outer, inner, end)

    laws = diffusivities(tables, UPSTREAM, u + first.jump * guess.value)
    last = _smoothed(precursor, wall, laws.outer.value, first.drift, step)
    jump = 0.5 * (first.jump + last.jump)
    more = (jump - first.jump) * guess.value
    outer = raised(excursions(last, laws.outer, rate), more)
    inner = raised(excursions(wall.inner, laws.inner, rate), more)
    path = corrected(wall, jump, guess, outer, inner, end)
    rest = jump * path.value - first.jump * guess.value
    return Visit(path, jump, last.drift, laws.outer.value * (1.0 + laws.outer.slope * rest))


@inline
def _tally_excursions(
    precursor: PrecursorTables,
    weight: Vector,
    path: LocalTime,
    gain: Gain,
    later: Vector,
    count: int,
) -> None:
    # Where an exponential in u has its mean over the gain. That mean leans to the later depths.
    size = gain.size
    pressure, _ = moments_at(precursor.moments, gain.start + size * (0.5 + size * (1 / 24)))
    depth = path.outer_depth + (path.outer.depth - path.outer_depth) * (0.1 * size)
    amount = weight * pressure * path.value * precursor.per_time
    add_excursions(precursor.sums, row_nearest(precursor, depth) + later, amount, count)


@inline
def meet_subshock(
    tables: Tables, precursor: PrecursorTables, lanes: Lanes, count: int
) -> tuple[Outcome, Gain, Duration]:
    """One encounter of the first `count` lanes, whose pressure upstream is tallied."""
    wall, laws = tables.interfaces[UPSTREAM], diffusivities(tables, UPSTREAM, lanes.u)
    rates = loss_rates_at(tables, lanes.u)
    losses = loss_rate(rates, encounter.cooling_on(wall))
    resolved = laws.outer.value * (4 * tables.step_scale / precursor.least_speed**2)
    step = minimum(resolved, encounter.usual_step(tables, wall, laws, losses))
    step, is_fixed = encounter.before_output(tables, lanes.time_left, step)
    words = draw(tables.stream, lanes, lanes.draws, ENCOUNTER)
    first, second = encounter.exponentials(wall, is_fixed, words)

    path, jump, drift, diffusion = _visit(tables, precursor, laws, lanes.u, step, first)
    now = epoch_time(lanes.time_left)
    path, cooling = aged(wall, path, laws, rates, 1.0 / step, now)
    size = jump * path.value

    leg = encounter.last_leg(wall, path, second * step, uniform(words.second))
    offset = path.outer.depth * exponential(words.fourth << 16 | 1 << 15)
    spreading = diffusion * wall.outer.spread
    walk = Walk(diffusion, step, offset, drift + spreading, spreading)
    start, far = point_at(precursor, walk, floats(0.0)), floats(tables.regions[UPSTREAM].far)
    lifetime = where(leg.outward, second * step, 0.0)
    out = leg_from(precursor, walk, start, floats(1.0), far, lifetime, low_bits(words.third))
    distance = where(leg.outward, out.length, leg.distance)
    leg = Leg(leg.outward, distance, where(leg.outward, out.length * out.slowness, leg.time))

    time, felt, share = timed(tables, UPSTREAM, path, leg, now, uniform(words.fourth))
    time = where(is_fixed, step, time)
    if has_losses(tables):
        rates = loss_rates_at(tables, lanes.u + share * size)
    u = cooled(tables, lanes.u + (size + out.gain), rates, felt, time)
    gain = Gain(lanes.u - 0.5 * cooling, size, wall.jump / jump, 2.0 * time * (1.0 - share))

    weight, moment = as_float(lanes.weight), low_bits(words.first)
    later = later_rows(floats(0.0), gain.duration, lanes.time_left, moment)
    _tally_excursions(precursor, weight, path, gain, later, count)
    pressure, _ = moments_at(precursor.moments, gain.start + size + 0.5 * out.gain)
    later = later_rows(gain.duration, time, lanes.time_left, moment)
    tally_leg(precursor, start, out, weight * pressure, later, count)

    x, region, mu = encounter.arrival(tables, lanes, UPSTREAM, leg, u, step)
    outcome = Outcome(x, region, u, mu, lanes.time_left - time, lanes.draws + 1)
    return outcome, gain, Duration(step, is_fixed)
