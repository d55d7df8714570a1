"""Logarithmic energy bins, with an edge on the injection energy."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..jit import inline

if TYPE_CHECKING:
    from ..config import Config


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


@inline
def slot_of(bins: Bins, u: float) -> int:
    """The bin's index plus one: slot 0 is below the bins, and the last is above them."""
    return int(min(max(bins.origin + 1.0 + u * bins.per_u, 0.0), bins.number + 1.0))
