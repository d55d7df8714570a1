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


# The particles' pressure is noisy. It is averaged for longer while that is safe: while the
# forecast errs to both sides alike, and less so where a strongly modified remnant would pump sound.
QUICK, QUIET = Gains(0.5, 0.15), Gains(0.2, 0.02)
ONE_SIDED = 0.5, 0.9  # the mean error over its mean size, at which the gains are QUIET and QUICK
MODIFIED, HASTE_IF_MODIFIED = (0.25, 0.45), 0.5  # P_c/ρ₀V², and how far to QUICK the second goes
ERROR_MEMORY = 8.0  # epochs


class Instant(NamedTuple):
    time: float
    epochs: float  # on the EpochClock


class Forecast(NamedTuple):
    level: np.ndarray
    trend: np.ndarray  # per epoch
    made: np.ndarray  # the time, the epochs, and the power of time in the decline
    errors: np.ndarray  # at the subshock, lately: the relative error's mean, and its mean size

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
        relative = error[0] / max(measured[0] + expected[0], 1e-300)
        errors = self.errors + (np.array([relative, abs(relative)]) - self.errors) / ERROR_MEMORY
        return Forecast(level, trend, np.array([*when, power]), errors)

    def gains_under_noise(self, shocks: Shocks) -> Gains:
        mean, size = self.errors.tolist()
        modified = shocks.cosmic_ray_pressure / (shocks.ambient_density * shocks.forward_speed**2)
        haste = max(
            np.interp(abs(mean) / size if size else 1.0, ONE_SIDED, (0.0, 1.0)),
            np.interp(modified, MODIFIED, (0.0, HASTE_IF_MODIFIED)) * (shocks.contact_radius > 0),
        )
        return Gains(*(low * (high / low) ** haste for low, high in zip(QUIET, QUICK, strict=True)))

    def _decline(self, when: Instant) -> float:
        time, _, power = self.made.tolist()
        return float((when.time / time) ** power) if power else 1.0


def steady(level: np.ndarray, when: Instant) -> Forecast:
    return Forecast(level, np.zeros_like(level), np.array([*when, 0.0]), np.zeros(2))


def ram_pressure_power(shocks: Shocks) -> float:
    """d ln(ρ₀R²/t²)/d ln t in a remnant, with ρ₀'s slope from the swept mass, which is smooth."""
    radius = shocks.forward_radius
    falloff = 3 - 4 * math.pi * radius**3 * shocks.ambient_density / shocks.swept_mass
    return (2 - min(max(falloff, 0.0), 2.0)) * shocks.forward_speed * shocks.time / radius - 2
