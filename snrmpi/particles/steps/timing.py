"""How long an encounter took, given its path, and how it cooled. encounter.py has the moments."""

from typing import NamedTuple

from ...jit import inline
from ..momentum import has_losses
from ..simd import (
    Vector,
    minimum,
    sqrt,
    to_float,
    to_index,
    where,
)
from ..tables import Cooling, Record, Tables, blended, cooling_at, local
from .local_time import LocalTime


class Leg(NamedTuple):
    """The last part of the path, which does not come back."""

    outward: Vector
    distance: Vector
    time: Vector


class Times(NamedTuple):
    """The mean time on each side, given the path, and the variances."""

    outer: Vector
    inner: Vector
    outer_variance: Vector
    inner_variance: Vector


class Timing(NamedTuple):
    time: Vector
    felt: Cooling  # the mean over that time
    gained: Vector  # the share of the shock's gain that has been made, in the same mean


@inline
def _times(wall: Record, path: LocalTime, leg: Leg) -> Times:
    outer, inner = path.outer, path.inner
    outside = path.value * wall.outer.scale * path.outer_depth
    inside = path.value * wall.inner.scale * path.inner_depth
    outside = (outside + where(leg.outward, leg.time, 0.0)) * outer.delay
    inside = (inside + where(leg.outward, 0.0, leg.time)) * inner.delay
    lingering = 2.0 * outer.depth * outer.slowness, 2.0 * inner.depth * inner.slowness
    return Times(outside, inside, outside * lingering[0], inside * lingering[1])


@inline
def stretch_of_time(relative_variance: Vector, choice: Vector) -> Vector:
    """A positive factor that gives a time its variance and keeps its mean: k or 1/k."""
    half = minimum(0.5 * relative_variance, 100.0)
    k = 1.0 + half + sqrt(half * (half + 2.0))
    return where(choice * (k + 1.0) < 1.0, k, 2.0 + 2.0 * half - k)


@inline
def _drawn_time(mean: Vector, variance: Vector, choice: Vector) -> Vector:
    return mean * stretch_of_time(variance / (mean * mean + 1e-36), choice)


@inline
def x_at(interface: int, depth: Vector) -> Vector:
    """The x at a depth from the interface, on either side."""
    return 1.0 - depth if interface & 1 else depth


@inline
def _mean_cooling(
    tables: Tables,
    interface: int,
    path: LocalTime,
    leg: Leg,
    times: Times,
    share: Vector,
    when: Vector,
) -> Cooling:
    """From the mean depth on each side, with that share on the outer, at a time in the epoch."""
    deeper = 0.5 * leg.distance * leg.time / (where(leg.outward, times.outer, times.inner) + 1e-30)
    outside = x_at(interface, path.outer.depth + where(leg.outward, deeper, 0.0))
    inside = x_at(interface, path.inner.depth + where(leg.outward, 0.0, deeper))
    outer = cooling_at(tables, interface, local(tables, interface, outside).cooling, when)
    inner = cooling_at(tables, interface + 1, local(tables, interface + 1, inside).cooling, when)
    return blended(outer, inner, share)


@inline
def timed(
    tables: Tables, interface: int, path: LocalTime, leg: Leg, start: Vector, choice: Vector
) -> Timing:
    """How long a path took from its start within the epoch. `choice` is uniform."""
    times = _times(tables.interfaces[interface], path, leg)
    mean_time = times.outer + times.inner + 1e-30
    per_time = 1.0 / mean_time
    if has_losses(tables):
        # The sides cool at different rates, and a cut-off feels the scatter of each one's time.
        other = choice * 4096.0 - to_float(to_index(choice * 4096.0))
        outside = _drawn_time(times.outer, times.outer_variance, choice)
        time = outside + _drawn_time(times.inner, times.inner_variance, other)
        share = outside / (time + 1e-30)
    else:
        variance = times.outer_variance + times.inner_variance
        time = mean_time * stretch_of_time(variance * per_time * per_time, choice)
        share = times.outer * per_time
    felt = _mean_cooling(tables, interface, path, leg, times, share, start + 0.5 * time)
    return Timing(time, felt, 0.5 * (1.0 + leg.time * per_time))
