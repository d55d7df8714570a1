"""Closed forms and exact solutions of diffusive shock acceleration.

Everything is in cgs, and the energy of a particle means pc, in erg.
"""

from .acceleration import (
    acceleration_time,
    age_limit,
    bohm_coefficient,
    compression_ratio,
    loss_limit,
    mean_cosine_decay,
    one_zone_history,
    steady_slope,
    synchrotron_time,
    tanh_shock_slope,
    zirakashvili_aharonian_cutoff,
)
from .blast_wave import sedov_onset, sedov_onset_energy, sedov_radius, truelove_mckee
from .planar import PlanarShock

__all__ = [
    "PlanarShock",
    "acceleration_time",
    "age_limit",
    "bohm_coefficient",
    "compression_ratio",
    "loss_limit",
    "mean_cosine_decay",
    "one_zone_history",
    "sedov_onset",
    "sedov_onset_energy",
    "sedov_radius",
    "steady_slope",
    "synchrotron_time",
    "tanh_shock_slope",
    "truelove_mckee",
    "zirakashvili_aharonian_cutoff",
]
