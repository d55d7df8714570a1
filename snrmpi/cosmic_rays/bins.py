"""Logarithmic energy bins, with an edge on the injection energy."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from ..config import Config

# Families are dealt into batches. Clones are correlated; batches are not, so they give the errors.
BATCHES = 64


class Bins(NamedTuple):
    """A species' u lies origin + u × per_u bins above the lowest edge."""

    origin: float
    per_u: float
    number: int

    @property
    def top(self) -> float:
        """The u of the highest edge."""
        return (self.number - self.origin) / self.per_u


def _exponents(config: Config) -> range:
    output, injected = config.output, config.particles.injection.energy
    low, high = (
        round(output.bins_per_decade * math.log10(energy / injected), 6)
        for energy in (output.energy_min, output.energy_max)
    )
    return range(math.floor(low), math.ceil(high) + 1)


def energy_edges(config: Config) -> np.ndarray:
    """pc in erg."""
    decades = np.array(_exponents(config)) / config.output.bins_per_decade
    return config.particles.injection.energy * 10.0**decades


def make_bins(config: Config, injection_energy: float) -> Bins:
    exponents, per_decade = _exponents(config), config.output.bins_per_decade
    shift = per_decade * math.log10(injection_energy / config.particles.injection.energy)
    return Bins(shift - exponents[0], per_decade / math.log(10), len(exponents) - 1)
