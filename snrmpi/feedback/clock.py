"""Time counted in the epochs of a run with feedback."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from ..config import Config

# The pressure first grows as the logarithm of the time since injection began, so epochs grow in
# proportion to that time, from a short first one. Later they are limited by the flow's own time.
FIRST_SHARE = 1e-6  # of the remnant's age, or of the time that a planar shock injects
GROWTH = 0.12
REMNANT_SHARE = 0.0167  # of its age
PLANAR_SHARE = 0.01  # of the time that it injects


class EpochClock(NamedTuple):
    start: float  # of injection
    span: float  # for which a planar shock injects; 0 in a remnant
    step_scale: float

    @classmethod
    def of(cls, config: Config) -> EpochClock:
        injection = config.particles.injection
        span = (injection.count_until - injection.start) * (config.flow.kind == "planar_shock")
        return cls(injection.start, span, config.transport.step_scale)

    def epochs(self, time: Any) -> Any:
        """How many of full length fit between the start of injection and `time`."""
        elapsed = np.maximum(time - self.start, 0.0)
        early = np.log1p(elapsed / (FIRST_SHARE * (self.span or self.start))) / GROWTH
        if self.span:
            return (early + elapsed / (PLANAR_SHARE * self.span)) / self.step_scale
        return (early + np.log1p(elapsed / self.start) / REMNANT_SHARE) / self.step_scale

    def duration(self, time: float) -> float:
        """Of a full epoch at that time, in s."""
        since = max(time - self.start, 0.0) + FIRST_SHARE * (self.span or self.start)
        longest = PLANAR_SHARE * self.span or REMNANT_SHARE * time
        return self.step_scale / (1 / (GROWTH * since) + 1 / longest)

    def ends(self, low: float, high: float) -> list[float]:
        """Of equal epochs from one time to another."""
        first, last = self.epochs(low), self.epochs(high)
        wanted = np.linspace(first, last, max(math.ceil(last - first), 1) + 1)[1:-1]
        below, above = np.full(len(wanted), low), np.full(len(wanted), high)
        for _ in range(48):
            middle = (below + above) / 2
            early = self.epochs(middle) < wanted
            below, above = np.where(early, middle, below), np.where(early, above, middle)
        return [*above.tolist(), high]
