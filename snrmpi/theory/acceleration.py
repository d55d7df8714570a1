"""Slopes, time scales and maximum energies at a strong shock. Energies are pc in erg."""

from __future__ import annotations

from typing import TypeVar

import numpy as np
from scipy.integrate import solve_ivp

from ..constants import ELECTRON_MASS, ELEMENTARY_CHARGE, THOMSON, C

Values = TypeVar("Values", float, np.ndarray)


def compression_ratio(gamma: float) -> float:
    """r = (γ+1)/(γ−1), at a strong shock in an ideal gas."""
    return (gamma + 1) / (gamma - 1)


def steady_slope(compression: float) -> float:
    """q = (r+2)/(r−1), of dN/dp ∝ p^−q at a thin, steady, planar shock."""
    return (compression + 2) / (compression - 1)


def tanh_shock_slope(speed: float, width: float, kappa: float, compression: float = 4) -> float:
    """q at a shock with V ∝ tanh(x/L) and constant κ.

    q + 2 = 3r/(r−1) · (1 + V₂L/2κ), which is q = 2 + V₁L/2κ for r = 4.
    """
    return steady_slope(compression) + 3 / (compression - 1) * speed * width / (2 * kappa)


def bohm_coefficient(energy: Values, field: float, charge: int = 1) -> Values:
    """κ = Ec/(3ZeB) in cm²/s, for a particle that moves at c."""
    return energy * C / (3 * charge * ELEMENTARY_CHARGE * field)


def acceleration_time(
    speed: float, kappa_upstream: Values, kappa_downstream: Values, compression: float = 4
) -> Values:
    """The time to gain a factor e: 3r(κ₁ + rκ₂)/((r−1)V²)."""
    r = compression
    return 3 * r * (kappa_upstream + r * kappa_downstream) / ((r - 1) * speed**2)


def synchrotron_time(
    energy: Values, field: float, mass: float = ELECTRON_MASS, charge: int = 1
) -> Values:
    """E/|dE/dt| = 6π m²c³/(σB²E), with σ = σ_T Z⁴ (m_e/m)²."""
    cross_section = THOMSON * charge**4 * (ELECTRON_MASS / mass) ** 2
    return 6 * np.pi * mass**2 * C**3 / (cross_section * field**2 * energy)


def age_limit(
    speed: Values, radius: Values, field: float, charge: int = 1, xi: float = 20
) -> Values:
    """E = 3ZeBVR/(ξc), reached in a time R/V; ξ is 20 at a parallel shock, 8 at a perpendicular."""
    return 3 * charge * ELEMENTARY_CHARGE * field * speed * radius / (xi * C)


def loss_limit(speed: Values, field: float, xi: float = 20) -> Values:
    """E = sqrt(18πe/(ξσ_T B)) m_e c V, where an electron radiates as fast as it gains."""
    root = (18 * np.pi * ELEMENTARY_CHARGE / (xi * THOMSON * field)) ** 0.5
    return root * ELECTRON_MASS * C * speed


def zirakashvili_aharonian_cutoff(
    speed: Values, field: float, compression: float = 4, downstream_factor: float = 1
) -> Values:
    """E₀ of the electrons' cut-off exp(−(E/E₀)²) at a steady planar shock, for Bohm diffusion.

    E₀ = sqrt(9πe/(σ_T B₁)) m_e c V/(q+2) · 2/(1 + sqrt(B₂/B₁)), after Zirakashvili &
    Aharonian (2007). It is an asymptote, for E ≫ E₀, and a power of E multiplies it.
    """
    root = (9 * np.pi * ELEMENTARY_CHARGE / (THOMSON * field)) ** 0.5
    jump = 2 / (1 + downstream_factor**0.5)
    return root * ELECTRON_MASS * C * speed / (steady_slope(compression) + 2) * jump


def one_zone_history(
    time: np.ndarray,
    speed: np.ndarray,
    field: float,
    initial_energy: float = 0,
    *,
    compression: float = 4,
    charge: int = 1,
    mass: float | None = None,
) -> np.ndarray:
    """The energy at each `time` of a particle that stays at a parallel shock from time[0] on.

    dE/dt = (r−1)ZeBV²/(r(r+1)c) − E/t_sync(E), with Bohm diffusion and V linear between the
    samples. Without a `mass` there are no losses.
    """
    kappa = bohm_coefficient(1.0, field, charge)
    gain = 1 / acceleration_time(1.0, kappa, kappa, compression)
    loss = 0 if mass is None else 1 / synchrotron_time(1.0, field, mass, charge)
    if len(time) < 2:
        return np.full(len(time), float(initial_energy))
    solution = solve_ivp(
        lambda t, energy: gain * np.interp(t, time, speed) ** 2 - loss * energy**2,
        (time[0], time[-1]),
        [initial_energy],
        method="LSODA",  # stiff once the losses balance the gain
        t_eval=time,
        rtol=1e-7,
        atol=1e-12,
    )
    return solution.y[0]


def mean_cosine_decay(time: Values, kappa: float, radius: float) -> Values:
    """⟨μ⟩(t)/⟨μ⟩(0) = exp(−2κt/R²), for diffusion over a sphere of fixed radius."""
    return np.e ** (-2 * kappa * time / radius**2)
