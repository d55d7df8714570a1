"""Injection at the shocks. An epoch's families share its weight, and start as it falls due."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..jit import kernel
from ..medium import Medium
from ..medium.numbering import AMBIENT_SHELL, EJECTA_SHELL
from ..state import PARTICLE
from .random import Stream, scramble
from .tallies import BATCHES

if TYPE_CHECKING:
    from ..config.schema.particles import Particles
    from ..cosmic_rays.source import Source

LIGHTEST_FAMILY = 2.0**-30  # leaves room for splitting above the tallies' last bit
_AT_ONCE = 1 << 13  # they stay in the cache


class Injected(NamedTuple):
    """The totals by some time."""

    families: int
    weight: float


def _grain(weight: float) -> float:
    """Families' weights are multiples of it, so that float32 holds them and their sum is exact."""
    return min(2.0**-18, math.ldexp(1.0, math.frexp(weight)[1] - 11))


def _uniform(stream: Stream, family: range, purpose: int) -> np.ndarray:
    key = scramble(np.array([stream.seed_high << 32 | stream.seed_low], np.uint64))
    key = scramble(key + np.uint64(stream.species << 1 | purpose))
    names = np.arange(family.start, family.stop, family.step).astype(np.uint64)
    return (scramble(key ^ scramble(names)) >> np.uint64(11)) * 2.0**-53


@kernel
def _start_families(
    records: np.ndarray,
    first: int,
    stride: int,
    before: Injected,
    after: Injected,
    grain: float,
    course: np.ndarray,
) -> None:
    """Every `stride`th of an epoch's families, on the forward shock.

    `course` is the share of the epoch's weight that is due at evenly spaced times.
    """
    number, weight = after.families - before.families, after.weight - before.weight
    grains, per_family, part, parts = weight / (number * grain), 1 / number, 0, len(course) - 1
    for index in range(len(records)):
        record, order = records[index], first + index * stride
        # Counted back from the end, so that only the first family takes the odd bits.
        to_come = int((number - order) * grains + 0.5) * grain if order else weight
        record.weight = to_come - int((number - order - 1) * grains + 0.5) * grain
        share = (order + 0.5) * per_family
        while course[part + 1] < share:
            part += 1
        within = (share - course[part]) / (course[part + 1] - course[part])
        record.time_left = max(1 - (part + within) / parts, 1e-9)
        family = before.families + order
        record.stream, record.batch = family // BATCHES, family % BATCHES
        record.region = AMBIENT_SHELL


@dataclass(frozen=True)
class Injector:
    particles: Particles
    source: Source
    rank: int
    ranks: int

    def after(self, before: Injected, medium: Medium, families: int) -> Injected:
        """The totals once an epoch has injected that many. With none, its weight waits."""
        due = self.source.weight(medium.end)
        families = min(families, int((due - before.weight) / LIGHTEST_FAMILY))
        if families <= 0 or not self._swept(medium).any():
            return before
        grain = _grain((due - before.weight) / families)
        return Injected(before.families + families, round(due / grain) * grain)

    def inject(
        self, before: Injected, after: Injected, medium: Medium, stream: Stream
    ) -> Iterator[np.ndarray]:
        """This rank's part of the families between two totals."""
        if not (number := after.families - before.families):
            return
        particles, swept = self.particles, self._swept(medium)
        grain = _grain((after.weight - before.weight) / number)
        weights = np.array([self.source.weight(each.shocks) for each in medium.snapshots])
        course = np.linspace(0, 1, len(weights))
        if weights[-1] > weights[0]:
            course = (weights - weights[0]) / (weights[-1] - weights[0])
        first = (self.rank - before.families) % self.ranks
        for start in range(first, number, _AT_ONCE * self.ranks):
            order = range(start, min(start + _AT_ONCE * self.ranks, number), self.ranks)
            records = np.zeros(len(order), PARTICLE)
            _start_families(records, start, self.ranks, before, after, grain, course)
            family = range(before.families + order.start, before.families + order.stop, order.step)
            if swept[1] > 0:
                reverse = _uniform(stream, family, 0) * swept.sum() < swept[1]
                records["region"][reverse] = EJECTA_SHELL
                records["x"][reverse] = _place_of_reverse_shock(medium)
            if particles.cohorts:
                time = medium.end.time - records["time_left"].astype(float) * medium.duration
                records["cohort"] = np.searchsorted(particles.cohorts, time)
            if particles.track_angle:
                records["mu"] = self._cosines(_uniform(stream, family, 1))
            yield records

    def _swept(self, medium: Medium) -> np.ndarray:
        return self.source.mass_by_site(medium.end) - self.source.mass_by_site(medium.start)

    def _cosines(self, uniform: np.ndarray) -> np.ndarray:
        injection = self.particles.injection
        depth = 1 - math.cos(injection.polar_cap)
        if injection.caps == "north":
            return 1 - depth * uniform
        signed = 2 * uniform - 1
        return np.copysign(1 - depth * abs(signed), signed)


def _place_of_reverse_shock(medium: Medium) -> float:
    """Once x = 0 is the centre, particles start halfway along what is left of the shock's path."""
    start, geometry = medium.start, medium.geometry
    if geometry.is_whole(medium.end) and not geometry.is_whole(start):
        return start.reverse_radius / start.contact_radius / 2
    return 0.0
