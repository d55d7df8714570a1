"""The laws of medium/ at the momenta of the kernels' rows."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..medium.diffusion import DiffusionLaw
from ..medium.losses import loss_rates
from .momentum import ROW_U
from .tables import DENSITY_UNIT, ByMomentum

if TYPE_CHECKING:
    from ..config.schema.losses import Losses

_NO_ROWS = np.zeros((0, 4), np.float32)
_STEEPEST = 3.0  # a threshold has no slope worth following


def slope(values: np.ndarray) -> np.ndarray:
    """d ln/du, at each row."""
    return np.clip(np.gradient(np.log(values + 1e-300), ROW_U[1] - ROW_U[0]), -_STEEPEST, _STEEPEST)


def as_rows(*columns: np.ndarray) -> np.ndarray:
    rows = np.zeros((len(columns[0]), 4), np.float32)
    rows[:, : len(columns)] = np.transpose(columns)
    return rows


class MomentumTables:
    def __init__(self, diffusion: DiffusionLaw, losses: Losses) -> None:
        energy = diffusion.injection_energy * np.exp(ROW_U)
        self._rates, speed = (
            loss_rates(losses, diffusion.species, energy),
            diffusion.speed_factor(energy),
        )
        self._speed = as_rows(speed, slope(speed)) if (speed < 1).any() else _NO_ROWS
        self._has_losses = np.any(self._rates)
        self.needs_density = bool(self._rates.per_density.any())

    def in_epoch(self, duration: float, field_squared: float, density: float) -> ByMomentum:
        """The losses' slope is that in this field and this density, in units of DENSITY_UNIT."""
        if not self._has_losses:
            return ByMomentum(_NO_ROWS, self._speed)
        per_field_squared, per_density, uniform = (rate * duration for rate in self._rates)
        per_density *= DENSITY_UNIT
        total = per_field_squared * field_squared + per_density * density + uniform
        return ByMomentum(
            as_rows(per_field_squared, per_density, uniform, slope(total)), self._speed
        )
