"""Continuous losses other than the adiabatic one. Every scheme tabulates `loss_rates`."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .. import constants as cgs

if TYPE_CHECKING:
    from ..config import Species
    from ..config.schema.losses import Losses


class LossRates(NamedTuple):
    """−d ln p/dt = per_field_squared B² + per_density ρ + uniform, in 1/s."""

    per_field_squared: np.ndarray
    per_density: np.ndarray
    uniform: np.ndarray


def radiates(losses: Losses, species: Species) -> bool:
    """Only electrons do: the rate goes as Z⁴/m³."""
    return species.mass_number == 0 and (losses.synchrotron or losses.inverse_compton)


def loss_rates(losses: Losses, species: Species, energy: np.ndarray) -> LossRates:
    """At these pc, in erg."""
    rates = LossRates(*np.zeros((3, len(energy))))
    if radiates(losses, species):
        lorentz = np.hypot(1, energy / (species.mass * cgs.C**2))
        if losses.synchrotron:
            rates.per_field_squared[:] += cgs.SYNCHROTRON * lorentz
        if losses.inverse_compton:
            density = cgs.RADIATION_CONSTANT * cgs.CMB_TEMPERATURE**4
            rates.uniform[:] += _inverse_compton(lorentz, cgs.CMB_TEMPERATURE, density)
    return rates


def _inverse_compton(lorentz: np.ndarray, temperature: float, energy_density: float) -> np.ndarray:
    """8π U λ_s γ on a black body, times the Klein–Nishina factor of Khangulyan et al. (2014)."""
    recoil = 4 * lorentz * cgs.BOLTZMANN * temperature / (cgs.ELECTRON_MASS * cgs.C**2)
    z = recoil * (0.722 / 4.62)
    decline = np.log1p(z) / z / (1 + recoil * (4.62 / 0.822))
    return 8 * math.pi * energy_density * cgs.SYNCHROTRON * lorentz * decline
