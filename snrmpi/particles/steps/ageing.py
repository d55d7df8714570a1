"""How an encounter changes because κ does not stay as it was, other than by the shock's gain.

The particle cools, and the medium has a trend. Both are taken to first order. Between excursions
they shift ln κ, and with it g. Within one, a rate r = d ln κ/dt multiplies g by 1 − r κ g/S³: a
particle that cools is less likely to return. The last leg's length and the times follow from the
same perturbation of the diffusion equation, and from its derivative in λ.
"""

from typing import NamedTuple

from ...jit import inline
from ..momentum import LossRates, loss_rate
from ..simd import Vector, clip, floats
from ..tables import Cooling, Record
from .local_time import Diffusivities, Excursions, LocalTime, raised


class Elapsed(NamedTuple):
    """At the end of the excursions."""

    start: Vector  # the time within the epoch at which they began
    time: Vector
    cooling: Vector  # the u that was lost


class Aged(NamedTuple):
    side: Excursions
    mean_depth: Vector
    mean_change: Vector  # of g, over the local time


@inline
def _cooling_rate(side: Record, rates: LossRates) -> Vector:
    at_wall = Cooling(floats(side.expansion), floats(side.field_squared), floats(side.density))
    return side.expansion + loss_rate(rates, at_wall)


@inline
def _aged_side(
    side: Record,
    old: Excursions,
    mean_depth: Vector,
    index: Vector,
    cooling: Vector,
    elapsed: Elapsed,
    rate: Vector,
) -> Aged:
    """`index` is d ln κ/du, and `cooling` is −du/dt on this side."""
    trend, share = side.diffusion_trend, 1.0 - old.lag
    on_the_way = trend * elapsed.time - index * elapsed.cooling
    at_end = clip(trend * elapsed.start + on_the_way, -0.5, 0.5)  # the shift of ln κ
    on_average = at_end - 0.5 * on_the_way
    change, lingering = trend - index * cooling, old.depth * old.slowness
    within = clip(change * lingering, -0.2, 0.2)
    bend = within * share
    # The derivatives of g and of ln S in ln κ.
    of_speed, of_root = old.depth * (rate + old.speed * side.spread), 2.0 * rate * lingering
    new = Excursions(
        old.speed * (1.0 - bend) + of_speed * at_end,
        old.growth,
        old.depth,
        old.slowness * (1.0 - of_root * at_end - 2.0 * within),
        old.gradient + change * old.lag,
        old.delay - bend * (2.0 - 6.0 * share),
        old.lag,
    )
    mean_depth = mean_depth * (1.0 + (1.0 - of_root) * on_average)
    return Aged(new, mean_depth, of_speed * on_average - old.speed * bend)


@inline
def aged(
    wall: Record,
    path: LocalTime,
    laws: Diffusivities,
    rates: LossRates,
    rate: Vector,
    start: Vector,
) -> tuple[LocalTime, Vector]:
    """The path, and the u that is lost during its excursions. `start` is within the epoch."""
    outer_cooling, inner_cooling = (
        _cooling_rate(wall.outer, rates),
        _cooling_rate(wall.inner, rates),
    )
    outside = wall.outer.scale * path.outer_depth
    inside = wall.inner.scale * path.inner_depth
    cooling = path.value * (outside * outer_cooling + inside * inner_cooling)
    elapsed = Elapsed(start, path.value * (outside + inside), cooling)
    outer = _aged_side(
        wall.outer, path.outer, path.outer_depth, laws.outer.slope, outer_cooling, elapsed, rate
    )
    inner = Aged(path.inner, path.inner_depth, floats(0.0))
    if wall.capacity == 0:  # the cavity has no κ
        inner = _aged_side(
            wall.inner, path.inner, path.inner_depth, laws.inner.slope, inner_cooling, elapsed, rate
        )

    # The changes are those at the last momentum. On the way there they grew as the depths did.
    depth = wall.outer.scale * path.outer.depth + wall.inner.scale * path.inner.depth
    leaving = wall.outer.scale * outer.side.speed + wall.inner.scale * inner.side.speed
    change = wall.outer.scale * outer.mean_change + wall.inner.scale * inner.mean_change
    shorter = elapsed.time * change / (depth * leaving)
    shorter = clip(shorter, -0.5 * path.value, 0.5 * path.value)
    gain = -wall.jump * shorter
    new = LocalTime(
        path.value - shorter,
        raised(outer.side, gain),
        raised(inner.side, gain),
        outer.mean_depth,
        inner.mean_depth,
    )
    return new, cooling
