"""Injection by thermal leakage (Blasi, Gabici & Vannoni 2005)."""

import math

from ..constants import MEAN_PARTICLE_MASS, PROTON_MASS, C
from ..flow import Shocks


def leakage_energy(shocks: Shocks, xi: float) -> float:
    """p_th c in erg, with p_th = ξ sqrt(2 m_p k T₂) and kT₂ = 0.6 m_p P₂/ρ₂."""
    density = shocks.total_compression * shocks.ambient_density
    thermal = MEAN_PARTICLE_MASS * shocks.downstream_pressure / density
    return xi * math.sqrt(2 * PROTON_MASS * thermal) * C


def leaking_fraction(
    shocks: Shocks, speeds: tuple[float, float], xi: float, injection_energy: float
) -> float:
    """η = 4/(3√π) (r − 1) ξ³ exp(−ξ²) (p_th/p_inj)^(3 w₂/(w₁ − w₂)).

    The last factor carries the particles along the subshock's power law to the injection energy.
    `speeds` are w₁ and w₂, of the scattering centres.
    """
    inflow, outflow = speeds
    jump = inflow - outflow
    if jump <= 0:
        return 0.0
    tail = 4 / (3 * math.sqrt(math.pi)) * xi**3 * math.exp(-xi * xi)
    steps = math.log(leakage_energy(shocks, xi) / injection_energy) * 3 * outflow / jump
    return min(tail * (shocks.subshock_compression - 1) * math.exp(min(steps, 50.0)), 1.0)
