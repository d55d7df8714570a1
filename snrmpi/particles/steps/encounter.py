"""The step on an interface: a shock, the contact, the wall of the weak-field cavity, the centre.

Its duration is exponential with mean 1/λ, which can be sampled exactly across any jump in V and κ.
After the excursions of local_time.py, the path leaves to side i with probability g_i/(g₁ + g₂), for
a distance h = E₂ g_i/λ, where E₂ is a unit exponential. Given that path, the time it took has

    mean = ∫Σ κ/S dℓ + h/S_i,    variance = ∫Σ 2κ²/S³ dℓ + 2κ_i h/S_i³.
"""

from typing import NamedTuple

from ...jit import inline
from ...medium.numbering import ESCAPED, UPSTREAM
from ..lanes import Lanes, Outcome
from ..momentum import cooled, has_losses, loss_rate, loss_rates_at
from ..random import ENCOUNTER, TURN_IN_ENCOUNTER, Words, draw, exponential, random_sine, uniform
from ..simd import (
    Vector,
    any_lane,
    bits,
    clip,
    floats,
    maximum,
    minimum,
    sqrt,
    where,
)
from ..tables import Cooling, Record, Tables, epoch_time
from .ageing import aged
from .angle import Place, turned
from .local_time import Diffusivities, LocalTime, diffusivities, local_time_at, local_time_at_cavity
from .timing import Leg, timed, x_at

# Limits on 1/λ, at a step scale of 1.
SHOCK_EPOCH_SHARE = 1 / 3
EPOCH_SHARE = 0.75  # where there is no shock
ACCELERATION_SHARE = 0.5  # of the acceleration time
COOLING_SHARE = 0.005  # of the time of the losses; a cut-off magnifies the error tenfold
SHOCK_REGION_SHARE = 1 / 12  # sqrt(κ/λ) over a region's width
REGION_SHARE = 1 / 7  # the same where there is no shock
CURVATURE_SHARE = 0.3  # sqrt(κ/λ) over 1/spread
# A step may run past its epoch, and the next one repays that. An output has no such remedy, so
# steps shrink towards it. Once little time is left, one last step takes exactly that.
SHOCK_OUTPUT_SHARE, OUTPUT_SHARE = 0.2, 1 / 3  # of the time left
SHOCK_LAST_SHARE, LAST_SHARE = 0.3, 0.5  # of the usual step


class Duration(NamedTuple):
    mean: Vector  # 1/λ
    is_fixed: Vector  # the last step before an output takes exactly that


class Gain(NamedTuple):
    """At a shock."""

    start: Vector  # the u from which it is made
    size: Vector
    per_jump: Vector  # the undisturbed flow's jump over the one that the particle felt
    duration: Vector  # of the excursions, through which it is made evenly


@inline
def cooling_on(wall: Record) -> Cooling:
    return Cooling(floats(wall.expansion), floats(wall.field_squared), floats(wall.density))


@inline
def usual_step(tables: Tables, wall: Record, laws: Diffusivities, losses: Vector) -> Vector:
    """1/λ. `losses` is their rate."""
    outside, inside = laws.outer.value, laws.inner.value
    fastest = maximum(outside * wall.outer.tightness, inside * wall.inner.tightness)
    step = 1.0 / maximum(losses * (1 / COOLING_SHARE), fastest)
    if wall.jump == 0:
        return minimum(step * tables.step_scale, floats(wall.longest))
    acceleration_time = outside * wall.outer.residence + inside * wall.inner.residence
    step = minimum(ACCELERATION_SHARE * acceleration_time, step)
    return minimum(step * tables.step_scale, floats(wall.longest))


@inline
def before_output(tables: Tables, time_left: Vector, usual: Vector, gains: bool = True) -> Duration:
    share, last = (SHOCK_OUTPUT_SHARE, SHOCK_LAST_SHARE) if gains else (OUTPUT_SHARE, LAST_SHARE)
    to_output = time_left + tables.clock.to_output
    is_last = to_output < last * usual
    step = where(is_last, maximum(to_output, 1e-12), minimum(share * to_output, usual))
    return Duration(step, is_last)


@inline
def exponentials(wall: Record, is_fixed: Vector, words: Words) -> tuple[Vector, Vector]:
    """E₁ and E₂.

    In a short step of fixed duration their sum follows Maxwell's law, and is divided uniformly
    (Lévy and Pitman). Exponentials would leave a cusp in the density on the interface.
    """
    first, second = exponential(words.first), exponential(words.third)
    if wall.capacity > 0 or not any_lane(is_fixed):  # the cavity's own time stays exponential
        return first, second
    sine, part = random_sine(words.fourth), uniform(words.second << 20)
    total = 2.0 * sqrt(first + second * sine * sine)
    return where(is_fixed, total * part, first), where(is_fixed, total * (1.0 - part), second)


@inline
def last_leg(wall: Record, path: LocalTime, lifetime: Vector, choice: Vector) -> Leg:
    """`lifetime` is E₂/λ, and `choice` is uniform."""
    outer, inner = path.outer, path.inner
    weight = wall.outer.scale * outer.speed
    outward = choice * (weight + wall.inner.scale * inner.speed) <= weight
    distance = lifetime * maximum(where(outward, outer.speed, inner.speed), 0.0)
    time = distance * where(outward, outer.slowness, inner.slowness)
    curl = minimum(0.5 * time * where(outward, outer.gradient, inner.gradient), 0.3)
    curl = curl / (1.0 - curl)
    time = time * maximum(1.0 + 2.0 * curl * where(outward, outer.lag, inner.lag), 0.2)
    if wall.capacity > 0:  # the cavity has no depth
        distance = where(outward, distance, 0.0)
    return Leg(outward, distance * (1.0 + curl), time)


@inline
def _slowing(wall: Record, start: Vector, time: Vector) -> Vector:
    """The trend of a shock's speed is put into the clock: this is true time over the path's."""
    return maximum(1.0 - wall.jump_trend * (start + 0.5 * time), 0.5)


@inline
def _in_own_x(wall: Record, leg: Leg, when: Vector) -> Leg:
    """The path is drawn with each side's mean scale, and ends at a time when it has another."""
    widening = where(leg.outward, wall.outer.scale_trend, wall.inner.scale_trend) * when
    return Leg(leg.outward, leg.distance * maximum(1.0 - widening, 0.5), leg.time)


@inline
def arrival(
    tables: Tables, lanes: Lanes, interface: int, leg: Leg, u: Vector, step: Vector
) -> tuple[Vector, Vector, Vector]:
    """The place, the region and μ at the end of a step of mean duration `step`."""
    region = where(leg.outward, bits(interface), interface + 1)
    far = where(leg.outward, tables.regions[interface].far, tables.regions[interface + 1].far)
    x = clip(x_at(interface, leg.distance), 0.0, far)
    # The end of an exponential step is a fair sample of where its mean time is spent. But any
    # touch of the cavity mixes the angle.
    turns_in = bits(interface + 1) if tables.interfaces[interface].capacity > 0 else region
    mu = turned(tables, lanes, Place(turns_in, x, u), step, TURN_IN_ENCOUNTER)
    return x, where((region == UPSTREAM) & (x >= far), ESCAPED, region), mu


@inline
def encounter(tables: Tables, lanes: Lanes, interface: int) -> tuple[Outcome, Gain, Duration]:
    wall, laws = tables.interfaces[interface], diffusivities(tables, interface, lanes.u)
    rates = loss_rates_at(tables, lanes.u)
    losses = loss_rate(rates, cooling_on(wall))
    usual, now = usual_step(tables, wall, laws, losses), epoch_time(lanes.time_left)
    step, is_fixed = before_output(tables, lanes.time_left, usual, wall.jump > 0)
    words = draw(tables.stream, lanes, lanes.draws, ENCOUNTER)
    first, second = exponentials(wall, is_fixed, words)
    rate = _slowing(wall, now, step) / step

    if wall.capacity > 0:
        # Nothing limits the time within the cavity but the epoch, so it has its own λ.
        to_output = lanes.time_left + tables.clock.to_output
        longer = minimum(OUTPUT_SHARE * to_output, floats(wall.longest))
        path = local_time_at_cavity(wall, laws.outer, rate, 1.0 / maximum(longer, step), first)
    else:
        path = local_time_at(tables, interface, laws, lanes.u, rate, first)
    path, cooling = aged(wall, path, laws, rates, rate, now)
    leg = last_leg(wall, path, second / rate, uniform(words.second))
    size = wall.jump * path.value

    time, felt, gained = timed(tables, interface, path, leg, now, uniform(words.fourth))
    time = where(is_fixed, step, time * _slowing(wall, now, time))
    if has_losses(tables):
        rates = loss_rates_at(tables, lanes.u + gained * size)
    u = cooled(tables, lanes.u + size, rates, felt, time)
    x, region, mu = arrival(tables, lanes, interface, _in_own_x(wall, leg, now + time), u, step)
    # On average the gain comes after half of the excursions' cooling.
    gain = Gain(lanes.u - 0.5 * cooling, size, floats(1.0), 2.0 * time * (1.0 - gained))
    outcome = Outcome(x, region, u, mu, lanes.time_left - time, lanes.draws + 1)
    return outcome, gain, Duration(step, is_fixed)
