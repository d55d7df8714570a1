"""The forecast of the pressures under which the gas crosses the next epoch.

It has a level and a trend at each place of the mesh, on top of the decline of ρ₀ (R/t)². Each
epoch's measurement corrects both by a share of the forecast's error (an α–β filter).
"""

import math
from typing import NamedTuple

import numpy as np

from ..flow import Shocks


class Gains(NamedTuple):
    level: float
    trend: float


SMOOTH, NOISY = Gains(0.5, 0.15), Gains(0.5, 0.12)


class Instant(NamedTuple):
    time: float
    epochs: float  # on the EpochClock


class Forecast(NamedTuple):
    level: np.ndarray
    trend: np.ndarray  # per epoch
    made: np.ndarray  # the time, the epochs, and the power of time in the decline

    def at(self, when: Instant) -> np.ndarray:
        ahead = self.level + self.trend * (when.epochs - self.made[1])
        return np.maximum(ahead, self.level / 2) * self._decline(when)

    def corrected(
        self, measured: np.ndarray, when: Instant, epochs: float, gains: Gains, power: float
    ) -> "Forecast":
        """After an epoch of length `epochs`. A short one counts for less, as its noise is more."""
        expected, weight = self.at(when), min(epochs, 1.0)
        error = measured - expected
        level = expected + (1 - (1 - gains.level) ** weight) * error
        trend = self.trend * self._decline(when) + gains.trend * weight * error
        return Forecast(level, trend, np.array([*when, power]))

    def _decline(self, when: Instant) -> float:
        time, _, power = self.made.tolist()
        return float((when.time / time) ** power) if power else 1.0


def steady(level: np.ndarray, when: Instant) -> Forecast:
    return Forecast(level, np.zeros_like(level), np.array([*when, 0.0]))


def ram_pressure_power(shocks: Shocks) -> float:
    """d ln(ρ₀R²/t²)/d ln t in a remnant, with ρ₀'s slope from the swept mass, which is smooth."""
    radius = shocks.forward_radius
    falloff = 3 - 4 * math.pi * radius**3 * shocks.ambient_density / shocks.swept_mass
    return (2 - min(max(falloff, 0.0), 2.0)) * shocks.forward_speed * shocks.time / radius - 2
