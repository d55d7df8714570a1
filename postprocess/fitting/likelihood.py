"""How far a model lies from the data, as residuals whose squares sum to −2 ln(posterior).

Methods take the places of all parameters and the model of the run at those places. Both may have
leading axes, for many at once.
"""

from __future__ import annotations

from typing import NamedTuple

import astropy.units as u
import numpy as np
from scipy.special import log_ndtr, ndtri

from ..observations import SED
from .fit_file import ELECTRON_RATIO, FRACTION, Fit
from .forward import REFERENCE_DISTANCE, Parts
from .parameters import value_in

_ROUGHNESS = 0.1  # the least relative error of a point in the rough comparison


class Residuals(NamedTuple):
    """Model less data, in standard errors."""

    rows: np.ndarray  # of all tables in turn, with their limits
    measures: np.ndarray
    calibrations: np.ndarray


class Likelihood:
    def __init__(self, fit: Fit) -> None:
        self._fit = fit

        def column(name: str, unit: u.UnitBase = SED) -> np.ndarray:
            return np.concatenate([[], *(each.points[name].to_value(unit) for each in fit.tables)])

        self.energies = column("e_ref", u.eV)
        self.table_of = np.repeat(np.arange(len(fit.tables)), [len(t.points) for t in fit.tables])
        limit = column("e2dnde_ul")
        self.is_limit = np.isfinite(limit)
        # A limit is so many standard errors above no flux at all.
        noise = limit / ndtri([table.confidence for table in fit.tables])[self.table_of]
        self.level = np.where(self.is_limit, limit, column("e2dnde"))
        self.below = np.where(self.is_limit, noise, column("e2dnde_errn"))
        self.above = np.where(self.is_limit, noise, column("e2dnde_errp"))
        self._index = {each.name: index for index, each in enumerate(fit.parameters)}

    @property
    def points(self) -> int:
        """Measurements, as opposed to limits."""
        return int(np.sum(~self.is_limit)) + len(self._fit.measures)

    def _value(self, places: np.ndarray, name: str) -> np.ndarray:
        index = self._index[name]
        parameter = self._fit.parameters[index]
        return parameter.value(places[..., index, None]) * parameter.cgs

    def _over_run(self, places: np.ndarray, key: str) -> np.ndarray | float:
        """A normalisation, over that with which the run was made."""
        if key not in self._index or self._fit.needs_run[self._index[key]]:
            return 1.0
        return self._value(places, key) / value_in(self._fit.config, key)

    def distance(self, places: np.ndarray) -> np.ndarray:
        if self._fit.distance is None:
            return self._value(places, "distance")
        return np.full((*places.shape[:-1], 1), self._fit.distance)

    def brightening(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The flux at Earth over that in the model: of the electrons, and of the nuclei."""
        nuclei = (REFERENCE_DISTANCE / self.distance(places)) ** 2
        nuclei = nuclei * self._over_run(places, FRACTION)
        return nuclei * self._over_run(places, ELECTRON_RATIO), nuclei

    def flux(self, places: np.ndarray, model: np.ndarray) -> np.ndarray:
        parts, (electrons, nuclei) = Parts.of(model), self.brightening(places)
        return electrons * parts.electrons + nuclei * parts.nuclei

    def scales(self, places: np.ndarray) -> np.ndarray:
        """For each table, what its instrument reports over the true flux."""
        scales = np.ones((*places.shape[:-1], len(self._fit.tables)))
        for index, table in enumerate(self._fit.tables):
            if table.calibration:
                scales[..., index] = self._value(places, f"calibration.{table.name}")[..., 0]
        return scales

    def measured(self, places: np.ndarray, model: np.ndarray) -> np.ndarray:
        """The model's value for each of the fit's measures."""
        parts, distance = Parts.of(model), self.distance(places)
        columns = [
            parts.radius / distance
            if each.name == "angular_radius"
            else parts.speed / (parts.radius if each.fractional else distance)
            for each in self._fit.measures
        ]
        return np.concatenate([distance[..., :0], *np.broadcast_arrays(distance, *columns)[1:]], -1)

    def residuals(self, places: np.ndarray, model: np.ndarray, rough: bool = False) -> Residuals:
        """`rough` compares logarithms, which still point the way when a model is far too faint."""
        scales, measures = self.scales(places), self._fit.measures
        expected = self.flux(places, model) * scales[..., self.table_of]
        rows = self._rough_rows(expected) if rough else self._rows(expected)
        values, errors = np.reshape([(each.value, each.error) for each in measures], (-1, 2)).T
        if rough:
            errors = np.hypot(errors, _ROUGHNESS / 2 * values)
        widths = np.array([table.calibration for table in self._fit.tables])
        return Residuals(
            rows,
            (self.measured(places, model) - values) / errors,
            (scales[..., widths > 0] - 1) / widths[widths > 0],
        )

    def _rows(self, expected: np.ndarray) -> np.ndarray:
        excess = expected - self.level
        rows = excess / np.where(excess > 0, self.above, self.below)
        # For a limit, the likelihood is the chance that a measurement falls below it.
        rows[..., self.is_limit] = np.sqrt(-2 * log_ndtr(-rows[..., self.is_limit]))
        return rows

    def _rough_rows(self, expected: np.ndarray) -> np.ndarray:
        level = np.maximum(self.level, self.above)
        miss = np.arcsinh(np.log(np.maximum(expected / level, 1e-30)))
        # A limit, or a flux within its error of zero, does not mind a model that is too faint.
        miss = np.where(self.is_limit | (self.level < self.above), np.maximum(miss, 0), miss)
        return miss / np.hypot(self.above / level, _ROUGHNESS)

    def misfit(self, places: np.ndarray, model: np.ndarray) -> np.ndarray:
        """−2 ln(posterior), but for a constant."""
        return np.sum(np.concatenate(self.residuals(places, model), axis=-1) ** 2, axis=-1)

    def chi2(self, places: np.ndarray, model: np.ndarray) -> float:
        """The misfit without the share of the limits."""
        limits = self.residuals(places, model).rows[self.is_limit]
        return float(self.misfit(places, model) - limits @ limits)
