"""Continuous losses other than the adiabatic one. Every scheme tabulates `loss_rates`."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .. import constants as cgs

if TYPE_CHECKING:
    from ..config import Species
    from ..config.schema.losses import Losses

# Of fully ionised gas with one helium atom for ten of hydrogen. Σ Z² n is one for each nucleon.
ELECTRONS_PER_NUCLEON = 1.2 / 1.4
PION_THRESHOLD = 2.7966184e8 * cgs.EV  # kinetic energy of the projectile
_INELASTICITY = 0.5
_FINE_STRUCTURE = 2 * math.pi * cgs.ELEMENTARY_CHARGE**2 / (cgs.PLANCK * cgs.C)


class GreyBody(NamedTuple):
    temperature: float  # K
    energy_density: float  # erg/cm³


CMB = GreyBody(cgs.CMB_TEMPERATURE, cgs.RADIATION_CONSTANT * cgs.CMB_TEMPERATURE**4)


class LossRates(NamedTuple):
    """−d ln p/dt = per_field_squared B² + per_density ρ + uniform, in 1/s."""

    per_field_squared: np.ndarray
    per_density: np.ndarray
    uniform: np.ndarray


def given_photon_fields(losses: Losses) -> list[GreyBody]:
    """Those of the input, which has the microwave background besides."""
    return [GreyBody(field.temperature, field.energy_density) for field in losses.photon_fields]


def radiates(losses: Losses, species: Species) -> bool:
    """At a rate that grows with energy, and so sets a cut-off. It goes as Z⁴/m³: only electrons."""
    cools = losses.synchrotron or losses.inverse_compton or bool(losses.photon_fields)
    return species.mass_number == 0 and cools


def loss_rates(losses: Losses, species: Species, energy: np.ndarray) -> LossRates:
    """At these pc, in erg."""
    rates = LossRates(*np.zeros((3, len(energy))))
    if species.mass_number:
        if losses.pp_collisions:
            rates.per_density[:] += pp_collisions(energy / species.mass_number)
        return rates
    lorentz = np.hypot(1, energy / (species.mass * cgs.C**2))
    if losses.synchrotron:
        rates.per_field_squared[:] += cgs.SYNCHROTRON * lorentz
    if losses.bremsstrahlung:
        rates.per_density[:] += bremsstrahlung(lorentz)
    for body in [CMB] * losses.inverse_compton + given_photon_fields(losses):
        rates.uniform[:] += inverse_compton(lorentz, body)
    return rates


def inverse_compton(lorentz: np.ndarray, body: GreyBody) -> np.ndarray:
    """8π U λ_s γ, times the Klein–Nishina factor of Khangulyan et al. (2014), good to 1%."""
    recoil = 4 * lorentz * cgs.BOLTZMANN * body.temperature / (cgs.ELECTRON_MASS * cgs.C**2)
    z = recoil * (0.722 / 5.68)
    decline = np.log1p(z) / z / (1 + recoil * (5.68 / 0.822))
    decline /= 1 - 0.362 * recoil**0.682 / (1 + 0.826 * recoil**1.281)
    return 8 * math.pi * body.energy_density * cgs.SYNCHROTRON * lorentz * decline


def bremsstrahlung(lorentz: np.ndarray) -> np.ndarray:
    """Over ρ: (3/2π) α σ_T c Σ n Z(Z+1) (ln 2γ − 1/3), unscreened (Blumenthal & Gould 1970)."""
    targets = (1 + ELECTRONS_PER_NUCLEON) / cgs.PROTON_MASS
    cross_section = 1.5 / math.pi * _FINE_STRUCTURE * cgs.THOMSON * (np.log(2 * lorentz) - 1 / 3)
    return targets * cross_section * cgs.C


def pp_collisions(energy: np.ndarray) -> np.ndarray:
    """Over ρ, for a pc per nucleon: −dT/dt = ½ σ n v T, with n = ρ/m_p and T the kinetic energy.

    σ is the inelastic cross-section of Kafexhiu et al. (2014), eq. 1. Projectile and gas count as
    free nucleons, as for the γ rays.
    """
    rest = cgs.PROTON_MASS * cgs.C**2
    kinetic = energy * (energy / (np.hypot(energy, rest) + rest))
    excess = np.maximum(kinetic / PION_THRESHOLD, 1)
    log = np.log(excess)
    cross_section = 1e-27 * (30.7 - 0.96 * log + 0.18 * log**2) * (1 - excess**-1.9) ** 3
    return _INELASTICITY * cross_section * cgs.C * kinetic / (energy * cgs.PROTON_MASS)
