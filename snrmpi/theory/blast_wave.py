"""The forward shock in a uniform medium, for γ = 5/3."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .acceleration import age_limit

# By envelope index: when the Sedov phase starts, and the offset b in R^(5/2) = 1.42 t − b.
_SEDOV_PHASE = {0: (0.495, 0.254), 9: (0.523, 0.297)}


def _characteristic_scales(mass: float, energy: float, density: float) -> tuple[float, float]:
    """R_ch = (M/ρ)^(1/3) and t_ch = R_ch sqrt(M/E)."""
    radius = (mass / density) ** (1 / 3)
    return radius, radius * (mass / energy) ** 0.5


def truelove_mckee(
    time: ArrayLike, mass: float, energy: float, density: float, envelope_index: int = 9
) -> tuple[np.ndarray, np.ndarray]:
    """The shock's radius and speed, by the approximations of Truelove & McKee (1999).

    In characteristic units, R = 1.12 t^(2/3) for an envelope of index 9 and
    R = 2.01 t (1 + 1.72 t^(3/2))^(−2/3) for uniform ejecta (index 0); later
    R = (1.42 t − b)^(2/5).
    """
    if envelope_index not in _SEDOV_PHASE:
        raise ValueError(f"envelope_index must be 0 or 9, not {envelope_index}")
    onset, offset = _SEDOV_PHASE[envelope_index]
    length, duration = _characteristic_scales(mass, energy, density)
    t = np.asarray(time, dtype=float) / duration
    if envelope_index == 9:
        radius, speed = 1.12 * t ** (2 / 3), 2 / 3 * 1.12 * t ** (-1 / 3)
    else:
        slowing = 1 + 1.72 * t**1.5
        radius, speed = 2.01 * t * slowing ** (-2 / 3), 2.01 * slowing ** (-5 / 3)
    late = 1.42 * np.maximum(t, onset) - offset
    return (
        np.where(t < onset, radius, late**0.4) * length,
        np.where(t < onset, speed, 0.4 * 1.42 * late**-0.6) * length / duration,
    )


def sedov_radius(time: ArrayLike, energy: float, density: float) -> np.ndarray:
    """R = 1.15167 (Et²/ρ)^(1/5), of a point explosion."""
    return 1.15167 * (energy * np.asarray(time, dtype=float) ** 2 / density) ** 0.2


def sedov_onset(mass: float, energy: float, density: float) -> tuple[float, float]:
    """The radius and time at which uniform ejecta enter the Sedov phase: 0.727 R_ch, 0.495 t_ch."""
    length, duration = _characteristic_scales(mass, energy, density)
    return 0.727 * length, _SEDOV_PHASE[0][0] * duration


def sedov_onset_energy(mass: float, energy: float, density: float, field: float) -> float:
    """The protons' age limit at the onset of the Sedov phase, with V = R_ST/t_ST."""
    radius, time = sedov_onset(mass, energy, density)
    return age_limit(radius / time, radius, field)
