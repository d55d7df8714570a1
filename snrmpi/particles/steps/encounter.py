"""The step on an interface: a shock, the contact, the wall of the weak-field cavity, the centre.

Its duration is exponential with mean 1/λ, which can be sampled exactly across any jump in V and κ.
After the loops of local_time.py, the path leaves to side i with probability g_i/(g₁ + g₂), for a
distance h = E₂ g_i/λ, where E₂ is a unit exponential. Given that path, the time it took has

    mean = ∫Σ κ/S dℓ + h/S_i,    variance = ∫Σ 2κ²/S³ dℓ + 2κ_i h/S_i³.
"""

from typing import NamedTuple

from ...jit import inline
from ...medium.numbering import ESCAPED, UPSTREAM
from ..lanes import Lanes, Outcome
from ..random import ENCOUNTER, TURN_IN_ENCOUNTER, Words, draw, exponential, random_sine, uniform
from ..simd import Vector, any_lane, bits, clip, exp, floats, maximum, minimum, sqrt, where
from ..tables import Record, Tables, cooled, diffusivities, local, radiation_terms
from .angle import turned
from .local_time import Stay, stay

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


class Leg(NamedTuple):
    """The last part of the path, which does not come back."""

    outward: Vector
    distance: Vector
    time: Vector


@inline
def _usual_step(
    tables: Tables, wall: Record, outside: Vector, inside: Vector, radiation: Vector
) -> Vector:
    """1/λ, from D on the two sides and the rate of radiative cooling."""
    fastest = maximum(outside * wall.outer.tightness, inside * wall.inner.tightness)
    fastest = maximum(radiation * (1 / COOLING_SHARE), fastest)
    step = 1.0 / fastest
    if wall.jump == 0:
        return minimum(step * tables.step_scale, floats(EPOCH_SHARE))
    acceleration_time = outside * wall.outer.residence + inside * wall.inner.residence
    step = minimum(ACCELERATION_SHARE * acceleration_time, step)
    return minimum(step * tables.step_scale, floats(SHOCK_EPOCH_SHARE))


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
def _last_leg(wall: Record, loops: Stay, rate: Vector, lifetime: Vector, choice: Vector) -> Leg:
    """`lifetime` is E₂/λ, and `choice` is uniform."""
    outer, inner = loops.outer, loops.inner
    weight = wall.outer.scale * outer.speed
    outward = choice * (weight + wall.inner.scale * inner.speed + wall.capacity * rate) <= weight
    distance = lifetime * maximum(where(outward, outer.speed, inner.speed), 0.0)
    time = distance * where(outward, outer.slowness, inner.slowness)
    curl = minimum(0.5 * time * where(outward, outer.gradient, inner.gradient), 0.3)
    curl = curl / (1.0 - curl)
    time = time * maximum(1.0 + 2.0 * curl * where(outward, outer.lag, inner.lag), 0.2)
    return Leg(outward, distance * (1.0 + curl), time)


@inline
def _stretch_of_time(relative_variance: Vector, choice: Vector) -> Vector:
    """A positive factor that gives a time its variance and keeps its mean: k or 1/k."""
    half = minimum(0.5 * relative_variance, 100.0)
    k = 1.0 + half + sqrt(half * (half + 2.0))
    return where(choice * (k + 1.0) < 1.0, k, 2.0 + 2.0 * half - k)


@inline
def _times(wall: Record, loops: Stay, leg: Leg) -> tuple[Vector, Vector, Vector]:
    """The mean time on the outer and on the inner side, and the variance of their sum."""
    outer, inner = loops.outer, loops.inner
    outside = loops.local_time * wall.outer.scale * loops.outer_depth
    inside = loops.local_time * wall.inner.scale * loops.inner_depth
    outside = (outside + where(leg.outward, leg.time, 0.0)) * outer.delay
    inside = (inside + where(leg.outward, 0.0, leg.time)) * inner.delay
    variance = outside * outer.depth * outer.slowness + inside * inner.depth * inner.slowness
    return outside, inside + loops.local_time * wall.capacity, 2.0 * variance


@inline
def _place(interface: int, depth: Vector) -> Vector:
    """The x at a depth from the interface, on either side."""
    return 1.0 - depth if interface & 1 else depth


@inline
def _mean_rates(
    tables: Tables, interface: int, loops: Stay, beyond: tuple[Vector, Vector], outside: Vector
) -> tuple[Vector, Vector]:
    """Expansion and B², at each side's mean depth, with the share `outside` on the outer one."""
    outer = local(tables, interface, _place(interface, loops.outer.depth + beyond[0]))
    inner = local(tables, interface + 1, _place(interface, loops.inner.depth + beyond[1]))
    return inner[2] + outside * (outer[2] - inner[2]), inner[3] + outside * (outer[3] - inner[3])


@inline
def encounter(tables: Tables, lanes: Lanes, interface: int) -> tuple[Outcome, Vector, Vector]:
    """One encounter; then from which u, and by how much, a shock raised the lanes.

    On average the gain comes after half a mean step's cooling.
    """
    wall, u, ratio = tables.interfaces[interface], lanes.u, exp(lanes.u)
    outside, inside = diffusivities(tables, interface, u, ratio)
    synchrotron, compton = radiation_terms(tables.law, ratio)
    radiation = synchrotron * wall.field_squared + compton
    step = _usual_step(tables, wall, outside[0], inside[0], radiation)
    to_output = lanes.time_left + tables.clock.to_output
    is_last = to_output < LAST_SHARE * step
    step = where(is_last, maximum(to_output, 1e-12), minimum(OUTPUT_SHARE * to_output, step))
    rate = 1.0 / step

    words = draw(tables.stream, lanes, lanes.draws, ENCOUNTER)
    first, second = exponential(words[0]), exponential(words[2])
    if wall.capacity == 0 and any_lane(is_last):  # the cavity's own time stays exponential
        fixed = _at_fixed_time(first, second, words)
        first, second = where(is_last, fixed[0], first), where(is_last, fixed[1], second)

    # κ is taken after the cooling of one mean step, which is the mean age of the path's moments.
    cooling = (wall.expansion + radiation) * step
    outside = outside[0] * (1.0 - outside[1] * cooling), outside[1]
    inside = inside[0] * (1.0 - inside[1] * cooling), inside[1]
    loops = stay(tables, interface, (outside, inside), u - cooling, rate, first)
    leg = _last_leg(wall, loops, rate, second * step, uniform(words[1]))
    gain = wall.jump * loops.local_time

    t_outer, t_inner, variance = _times(wall, loops, leg)
    mean_time = t_outer + t_inner + 1e-30
    per_time = 1.0 / mean_time
    time = mean_time * _stretch_of_time(variance * per_time * per_time, uniform(words[3]))
    time = where(is_last, step, time)

    deeper = 0.5 * leg.distance * leg.time / (where(leg.outward, t_outer, t_inner) + 1e-30)
    beyond = where(leg.outward, deeper, 0.0), where(leg.outward, 0.0, deeper)
    expansion, field_squared = _mean_rates(tables, interface, loops, beyond, t_outer * per_time)
    if tables.law.radiates:
        ratio = exp(u + 0.5 * (1.0 + leg.time * per_time) * gain)
        synchrotron, compton = radiation_terms(tables.law, ratio)
    u = cooled(tables.law, u + gain, expansion, synchrotron * field_squared + compton, time)

    region = where(leg.outward, bits(interface), interface + 1)
    far = where(leg.outward, tables.regions[interface].far, tables.regions[interface + 1].far)
    x = clip(_place(interface, leg.distance), 0.0, far)
    # The end of an exponential step is a fair sample of where its mean time is spent. But any
    # touch of the cavity mixes the angle.
    place = bits(interface + 1) if wall.capacity > 0 else region, x, u
    mu = turned(tables, lanes, place, step, TURN_IN_ENCOUNTER)
    region = where((region == UPSTREAM) & (x >= far), ESCAPED, region)
    outcome = Outcome(x, region, u, mu, lanes.time_left - time, lanes.draws + 1)
    return outcome, lanes.u - 0.5 * cooling, gain
