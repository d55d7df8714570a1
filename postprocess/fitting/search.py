"""The best fit, by scipy's bounded least squares.

The optimiser moves only the parameters that need a run. For each model, a second least-squares fit
sets those that merely scale it (variable projection), so they cost no runs.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult, least_squares, lsq_linear
from scipy.stats import qmc

from snrmpi.driver.log import plural
from snrmpi.errors import RunError

from .emulator import floors, tangent
from .fit_file import Fit
from .likelihood import Likelihood
from .models import Model, Models, Progress

_Function = Callable[[np.ndarray], np.ndarray]

_SCAN = 4  # models for each parameter that needs a run, before the first descent
_FIRST_STEP = 0.3  # of the ranges
_MOST_STEPS = 40
_GAIN = 0.02  # in χ²: a descent ends when no more than this is to be had
_ROUGH_GAIN = 0.1  # the same, as a share of the rough χ²
# A pull of under 0.003 in χ² to the middle of a range settles what the data leave open.
_PULL = 0.1
_AT_BOUND = 1e-3
_UNIFORM_WIDTH = 0.34  # half of the central 68% of a range


class Point(NamedTuple):
    places: np.ndarray
    model: Model
    misfit: float


class Best(NamedTuple):
    places: np.ndarray
    model: Model
    misfit: float
    covariance: np.ndarray  # of the places, from the curvature
    near_places: np.ndarray  # of its own run and of its neighbours, for a tangent
    near_models: list[Model]
    converged: bool


class _Arrived(Exception):
    """Leaves the optimiser, whose own tolerances are relative, when little is left to gain."""


def _is_inside(places: np.ndarray) -> np.ndarray:
    return abs(places - 0.5) < 0.5 - _AT_BOUND


def _slopes(function: _Function, at: np.ndarray) -> np.ndarray:
    """The Jacobian of a cheap function that takes many points at once."""
    steps = 1e-6 * np.eye(len(at))
    return (function(at + steps) - function(at - steps)).T / 2e-6


def _minimise(
    residuals: _Function, jacobian: _Function, start: np.ndarray, **options: float
) -> OptimizeResult:
    """scipy's first step is as long as the start is far from 0, so it is shown shifted places."""
    shift = _FIRST_STEP - start

    def places(shifted: np.ndarray) -> np.ndarray:
        return np.clip(shifted - shift, 0, 1)

    end = least_squares(
        lambda at: residuals(places(at)),
        start + shift,
        lambda at: jacobian(places(at)),
        (shift, 1 + shift),
        **options,
    )
    end.x = places(end.x)
    return end


class Search:
    def __init__(
        self, fit: Fit, likelihood: Likelihood, models: Models, progress: Progress
    ) -> None:
        self._fit, self._likelihood, self._models, self._progress = (
            fit,
            likelihood,
            models,
            progress,
        )
        self._runs = fit.needs_run

    def best(self) -> Best:
        """The best end of descents from the best places of a scan over the ranges."""
        places, dimensions = [self._fit.start[self._runs]], int(self._runs.sum())
        if dimensions:
            scan = qmc.LatinHypercube(dimensions, seed=self._fit.seed)
            places += list(scan.random(_SCAN * max(dimensions, self._fit.starts)))
        self._progress.say(f"Scanning the ranges with {plural(len(places), 'model')}")
        found = zip(places, self._models.at(places), strict=True)
        points = [self._scaled(at, model, rough=True) for at, model in found if model]
        if not points:
            cause = next(iter(self._models.failed().values()))
            raise RunError(f"all {plural(len(places), 'model')} failed, one because: {cause}")
        ends = []
        for point in sorted(points, key=lambda point: point.misfit)[: self._fit.starts]:
            self._progress.say("Descending")
            ends.append(self.refined(self._descend(point.places, rough=True)[0].places))
        return min(ends, key=lambda end: end.misfit)

    def refined(self, places: np.ndarray) -> Best:
        """The minimum near these places, whose model must not have failed."""
        point, converged = self._descend(places, rough=False)
        slopes, near_places, near_models = self._linearised(point, rough=False)
        # With the width of the prior, which is all that bounds what the data leave open.
        curvature = slopes.T @ slopes + np.eye(len(places)) / _UNIFORM_WIDTH**2
        # From a bound that holds a parameter back, the posterior falls off as exp(−|gradient| x).
        gradient = self._residuals(point.places, point.model.at_data, rough=False) @ slopes
        curvature += np.diag(np.where(_is_inside(point.places), 0, gradient**2))
        misfit = float(self._likelihood.misfit(point.places, point.model.at_data))
        covariance = np.linalg.inv(curvature)
        return Best(*point[:2], misfit, covariance, near_places, near_models, converged)

    def _residuals(self, places: np.ndarray, model: np.ndarray, rough: bool) -> np.ndarray:
        parts = self._likelihood.residuals(places, model, rough)
        return np.concatenate([*parts, _PULL * (places - 0.5)], axis=-1)

    def _scaled(self, run_places: np.ndarray, model: Model, rough: bool) -> Point:
        """With the best places of the parameters that need no run."""
        runs = self._runs

        def whole(others: np.ndarray) -> np.ndarray:
            places = np.empty((*others.shape[:-1], len(runs)))
            places[..., runs], places[..., ~runs] = run_places, others
            return places

        def solve(start: np.ndarray, rough: bool) -> np.ndarray:
            def residuals(others: np.ndarray) -> np.ndarray:
                return self._residuals(whole(others), model.at_data, rough)

            return _minimise(residuals, lambda at: _slopes(residuals, at), start).x

        others = self._fit.start[~runs]
        if len(others):
            others = solve(others, rough=True)
            others = others if rough else solve(others, rough=False)
        residuals = self._residuals(whole(others), model.at_data, rough)
        return Point(whole(others), model, float(residuals @ residuals))

    def _neighbours(self, run_places: np.ndarray, sign: int = 1) -> list[np.ndarray]:
        moved = []
        for axis, index in enumerate(np.flatnonzero(self._runs)):
            step = sign * self._fit.parameters[index].step(run_places[axis])
            moved.append(run_places.copy())
            moved[-1][axis] += step if 0 <= run_places[axis] + step <= 1 else -step
        return moved

    def _linearised(self, point: Point, rough: bool) -> tuple[np.ndarray, np.ndarray, list[Model]]:
        """The Jacobian for all parameters, and the places and models that it comes from."""
        centre = point.places[self._runs]
        ahead, behind = self._neighbours(centre), self._neighbours(centre, -1)
        places, models = [centre], [point.model]
        for axis, model in enumerate(self._models.at(ahead)):
            at = ahead[axis] if model else behind[axis]
            if model := model or self._models.at([at])[0]:
                places.append(at)
                models.append(model)
        floor = floors(point.model.at_data, self._likelihood.brightening(point.places))
        emulate = tangent(np.array(places), np.array([each.at_data for each in models]), floor)
        slopes = _slopes(
            lambda at: self._residuals(at, emulate(at[:, self._runs]), rough), point.places
        )
        return slopes, np.array(places), models

    def _descend(self, start: np.ndarray, rough: bool) -> tuple[Point, bool]:
        """The lowest point that is found, and whether it is a minimum."""
        runs, origin = self._runs, start[self._runs]
        first = self._models.at([origin])[0]
        assert first
        lowest = self._scaled(origin, first, rough)
        size = len(self._residuals(lowest.places, first.at_data, rough))
        history: list[float] = []

        def residuals(at: np.ndarray) -> np.ndarray:
            nonlocal lowest
            # scipy moves a start that lies on a bound.
            at = origin if np.allclose(at, origin, rtol=0, atol=1e-9) else at
            model = self._models.at([at], ahead=self._neighbours(at))[0]
            if model is None:
                return np.full(size, np.inf)  # on which the optimiser takes a shorter step
            point = self._scaled(at, model, rough)
            lowest = min(lowest, point, key=lambda each: each.misfit)
            return self._residuals(point.places, model.at_data, rough)

        def jacobian(_: np.ndarray) -> np.ndarray:
            """The optimiser asks for it only at the lowest point so far."""
            history.append(lowest.misfit)
            kind = "rough chi^2" if rough else "chi^2"
            self._progress.say(f"  {kind} = {lowest.misfit:.6g} after {self._models.count} models")
            enough = max(_ROUGH_GAIN * lowest.misfit, 1.0) if rough else _GAIN
            if len(history) > 2 and history[-3] - history[-1] < 2 * enough:
                raise _Arrived
            slopes = self._linearised(lowest, rough)[0]
            now = self._residuals(lowest.places, lowest.model.at_data, rough)
            step = lsq_linear(slopes, -now, (-lowest.places, 1 - lowest.places), method="bvls")
            if lowest.misfit - 2 * step.cost < enough:
                raise _Arrived
            # What the other parameters can make up for is taken out (Kaufman's approximation).
            others = slopes[:, ~runs & _is_inside(lowest.places)]
            return slopes[:, runs] - others @ (np.linalg.pinv(others) @ slopes[:, runs])

        converged = True
        if runs.any():
            with suppress(_Arrived):
                end = _minimise(residuals, jacobian, origin, xtol=1e-5, max_nfev=_MOST_STEPS)
                converged = end.success
        return lowest, converged
