"""Self-confinement: the escape boundary lets out the current that grows the field.

The current j of escaping particles grows the field at the rate j sqrt(π/ρ)/c (Bell et al. 2013).
"""

import math
from typing import NamedTuple

import numpy as np

from ..constants import C
from ..flow import Snapshot
from ..flow.ambient import ambient_densities

# The escaping flux falls about as 1/distance. Per epoch, ln(distance) moves by these shares of the
# charge's relative excess, and of the sum of all earlier ones.
GAIN, TREND_GAIN = 0.2, 0.02
# Noise in the charge must average out, so only a gross excess is capped.
LARGEST_EXCESS = 5.0


def needed_current(snapshot: Snapshot, growth_times: float) -> float:
    """dQ/dt = 4πR² (2 − s/2) (V/R) N c sqrt(ρ₀/π) in statC/s, for ρ₀ ∝ R^−s with s in [0, 2]."""
    shocks, radius = snapshot.shocks, snapshot.shocks.forward_radius
    assert snapshot.ambient is not None
    density, further = ambient_densities(snapshot.ambient, radius * np.array([1.0, 1.001]))
    falloff = min(max(math.log(density / further) / math.log(1.001), 0.0), 2.0)
    charge_per_area = growth_times * C * math.sqrt(density / math.pi)
    return 4 * math.pi * radius * shocks.forward_speed * (2 - falloff / 2) * charge_per_area


class Boundary(NamedTuple):
    """The logarithm of its distance over the shock's radius, which moves steadily in an epoch."""

    nearest: float
    furthest: float
    value: float
    since: float  # on the EpochClock
    step: float = 0.0  # per epoch
    trend: float = 0.0

    def at(self, epochs: float) -> float:
        return min(max(self.value + self.step * (epochs - self.since), self.nearest), self.furthest)

    def corrected(self, charge_over_needed: float, epochs: float) -> "Boundary":
        value, excess = self.at(epochs), min(max(charge_over_needed - 1, -1.0), LARGEST_EXCESS)
        trend = self.trend + TREND_GAIN * excess * min(epochs - self.since, 1.0)
        if value == self.nearest or value == self.furthest:
            trend = 0.0
        return self._replace(value=value, since=epochs, step=GAIN * excess + trend, trend=trend)
