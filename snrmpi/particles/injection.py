"""Injection at the shocks, in proportion to the mass they sweep up.

Family i starts when the swept mass passes the middle of its own slice, so the number and the
weight injected by any time are known without drawing anything.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from ..flow import Shocks
from ..medium.numbering import AMBIENT_SHELL, EJECTA_SHELL
from ..state import PARTICLE
from .random import Stream, scramble
from .tallies import BATCHES

if TYPE_CHECKING:
    from ..config.schema.particles import Particles
    from ..cosmic_rays.source import Source

LIGHTEST = 1 / 64  # of the mean weight, however strong the bias
_WEIGHT_GRAIN = 2.0**-20  # weights are multiples of it, so float32 holds them and sums are exact
_AT_ONCE = 1 << 16


def _uniform(stream: Stream, family: np.ndarray, purpose: int) -> np.ndarray:
    key = scramble(np.array([stream.seed_high << 32 | stream.seed_low], np.uint64))
    key = scramble(key + np.uint64(stream.species << 1 | purpose))
    return (scramble(key ^ scramble(family.astype(np.uint64))) >> np.uint64(11)) * 2.0**-53


class Injector:
    def __init__(self, particles: Particles, source: Source) -> None:
        self._particles, self._source = particles, source
        self._count = particles.count
        self._power = 1 / (1 - particles.injection.early_bias)

    def weight_before(self, family: Any) -> Any:
        """The weight of all earlier families. A bias α makes their number go as mass^(1 − α)."""
        if self._power == 1:
            return family * 1.0
        share = family / self._count
        biased = np.minimum(share, 1.0) ** self._power + self._power * np.maximum(share - 1, 0.0)
        weight = self._count * (LIGHTEST * share + (1 - LIGHTEST) * biased)
        return np.round(weight / _WEIGHT_GRAIN) * _WEIGHT_GRAIN

    def families(self, shocks: Shocks) -> int:
        """How many have been injected by then."""
        due = self._source.weight(shocks)
        if self._power == 1:
            return math.ceil(due - 0.5)
        candidates = range(int(max(due, self._count)) + 2)
        return bisect.bisect_left(
            candidates, due, key=lambda i: self.weight_before(np.array([i, i + 1])).mean()
        )

    def inject(
        self, span: tuple[Shocks, Shocks], stream: Stream, shard: tuple[int, int], reverse_x: float
    ) -> Iterator[np.ndarray]:
        """The particles that one rank injects in an epoch. `shard` is the rank and the size."""
        (before, after), (rank, size) = span, shard
        particles = self._particles
        first, last = self.families(before), self.families(after)
        first += (rank - first) % size
        swept = self._source.mass_by_site(after) - self._source.mass_by_site(before)
        due = self._source.weight(before), self._source.weight(after)
        for start in range(first, last, _AT_ONCE * size):
            family = np.arange(start, min(start + _AT_ONCE * size, last), size)
            low, high = self.weight_before(family), self.weight_before(family + 1)
            waited = ((low + high) / 2 - due[0]) / (due[1] - due[0])
            records = np.zeros(len(family), PARTICLE)
            records["weight"] = high - low
            records["stream"], records["batch"] = np.divmod(family, BATCHES)
            records["time_left"] = np.maximum(1 - waited, 1e-9)
            records["region"] = AMBIENT_SHELL
            if swept[1] > 0:
                reverse = _uniform(stream, family, 0) * swept.sum() < swept[1]
                records["region"][reverse], records["x"][reverse] = EJECTA_SHELL, reverse_x
            if particles.cohorts:
                time = before.time + waited * (after.time - before.time)
                records["cohort"] = np.searchsorted(particles.cohorts, time)
            if particles.track_angle:
                records["mu"] = self._cosines(_uniform(stream, family, 1))
            yield records

    def _cosines(self, uniform: np.ndarray) -> np.ndarray:
        injection = self._particles.injection
        depth = 1 - math.cos(injection.polar_cap)
        if injection.caps == "north":
            return 1 - depth * uniform
        signed = 2 * uniform - 1
        return np.copysign(1 - depth * abs(signed), signed)
