"""The posterior, sampled on an emulator that is refined until it agrees with real runs.

Each round draws places from a chain on the emulator and runs them. They test the emulator, which
has not seen them, and then join it. Early chains are wider than the posterior, so that the
emulator also knows its outskirts. The final chain is tested in the same way.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from .emulator import Emulator, floors, interpolating, tangent
from .fit_file import Fit
from .likelihood import Likelihood
from .models import Models, Progress
from .sampling import Chain, Walk, walkers_for
from .search import Best

TOLERANCE = 0.3  # of the root-mean-square error in χ²
_TEMPERATURE = 2.0  # of the early chains
_ROUND_STEPS = 300
_UNSEEN = 0.1  # of a point's error
_BAND_DRAWS = 1000


class Posterior(NamedTuple):
    chain: Chain
    band: np.ndarray  # (16% and 84%, energy of the spectrum)
    emulator_error: float  # in χ², root mean square; 0 if no parameter needs a run
    tests: int  # runs at which that was measured
    failed_share: float  # of the runs that were drawn from the chains
    lowest: np.ndarray  # the places of the best real model that was met


def gaussian_draws(best: Best, count: int, random: np.random.Generator) -> np.ndarray:
    """From the curvature, within the ranges. Reflected at the bounds, if too few fall inside."""
    draws = random.multivariate_normal(best.places, best.covariance, 50 * count, method="cholesky")
    outside = (abs(draws - 0.5) > 0.5).any(axis=1)
    chosen = draws[np.argsort(outside, kind="stable")[:count]]
    return 1 - abs(1 - abs(chosen) % 2)


def band_of(draws: np.ndarray, emulate: Emulator, fit: Fit, likelihood: Likelihood) -> np.ndarray:
    fluxes = likelihood.flux(draws, emulate(draws[:, fit.needs_run]))
    return np.maximum(np.percentile(fluxes, [16, 84], axis=0), 0)


def band_from_curvature(best: Best, fit: Fit, likelihood: Likelihood) -> np.ndarray:
    models = np.array([each.on_spectrum for each in best.near_models])
    floor = floors(models[0], likelihood.brightening(best.places))
    draws = gaussian_draws(best, _BAND_DRAWS, np.random.default_rng(fit.seed))
    return band_of(draws, tangent(best.near_places, models, floor), fit, likelihood)


class Sampler:
    def __init__(
        self, fit: Fit, likelihood: Likelihood, models: Models, progress: Progress, best: Best
    ) -> None:
        self._fit, self._likelihood, self._models, self._progress = (
            fit,
            likelihood,
            models,
            progress,
        )
        self._best, self._runs = best, fit.needs_run
        self._random = np.random.default_rng(fit.seed)
        self._places, self._known = [best.places[self._runs]], [best.model]
        self._failed: list[np.ndarray] = []
        self._lowest = best.misfit, best.places
        self._walkers = gaussian_draws(best, walkers_for(len(best.places)), self._random)

    def posterior(self) -> Posterior:
        dimensions = int(self._runs.sum())
        batch = min(max(12, 4 * dimensions), self._fit.max_models)
        allowed = 2 * TOLERANCE  # on the wide chains, whose outskirts are the hardest
        while True:
            # One batch is kept back for the final test.
            while dimensions and self._left() >= 2 * batch:
                walk = self._walk(_TEMPERATURE)
                walk.advance(_ROUND_STEPS)
                places, misfits = walk.later_half()
                self._restart_from(places, misfits)
                if self._test(places, batch)[0] < allowed:
                    break
            self._progress.say("Running the chain")
            walk = self._walk(1.0)
            chain = walk.until_converged(self._fit.max_steps)
            error, tests = self._test(chain.flat, batch) if dimensions else (0.0, 0)
            if error < TOLERANCE or self._left() < 2 * batch:
                break
            self._restart_from(*walk.later_half())
            allowed = TOLERANCE  # lest the final test be tried until it passes by luck
        draws = self._random.choice(chain.flat, _BAND_DRAWS)
        band = band_of(draws, self._emulator("on_spectrum"), self._fit, self._likelihood)
        share = len(self._failed) / max(self._fit.max_models - self._left(), 1)
        return Posterior(chain, band, error, tests, share, self._lowest[1])

    def _left(self) -> int:
        return self._fit.max_models - (len(self._places) - 1) - len(self._failed)

    def _emulator(self, part: str) -> Emulator:
        best = self._best
        unseen = _UNSEEN * self._likelihood.above if part == "at_data" else 0.0
        floor = floors(getattr(best.model, part), self._likelihood.brightening(best.places), unseen)
        if len(self._places) > 2 * self._runs.sum() + 1:
            known = np.array([getattr(each, part) for each in self._known])
            return interpolating(np.array(self._places), known, floor)
        near = np.array([getattr(each, part) for each in best.near_models])
        return tangent(best.near_places, near, floor)

    def _walk(self, temperature: float) -> Walk:
        emulate = self._emulate = self._emulator("at_data")
        worked, failed = np.array(self._places), np.array(self._failed)
        widths = np.sqrt(np.diag(self._best.covariance))[self._runs]

        def misfit(places: np.ndarray) -> np.ndarray:
            at = places[:, self._runs]
            result = self._likelihood.misfit(places, emulate(at)) / temperature
            if len(failed):
                # Where the nearest run failed, there is taken to be no model.
                nearest = [
                    cdist(at / widths, runs / widths).min(axis=1) for runs in (failed, worked)
                ]
                result[nearest[0] < nearest[1]] = np.inf
            return result

        usable = self._walkers[np.isfinite(misfit(self._walkers))]
        if 0 < len(usable) < len(self._walkers):
            extra = self._random.choice(usable, (len(self._walkers) - len(usable), 2))
            # Near usable walkers but not on them, since a move is a difference between two.
            self._walkers = np.concatenate([usable, 0.99 * extra[:, 0] + 0.01 * extra[:, 1]])
        return Walk(misfit, self._walkers, self._random, self._progress)

    def _restart_from(self, places: np.ndarray, misfits: np.ndarray) -> None:
        """Leave behind the walkers that are stuck far below the others."""
        dimensions = places.shape[1]
        likely = misfits <= np.quantile(misfits, 0.25, method="lower") + 2 * dimensions + 10
        distinct = np.unique(places[likely], axis=0)
        if len(distinct) >= len(self._walkers):
            self._walkers = self._random.choice(distinct, len(self._walkers), replace=False)

    def _test(self, places: np.ndarray, count: int) -> tuple[float, int]:
        """Run some of the places. Gives the emulator's error there, and how many runs worked."""
        draws = np.unique(self._random.choice(places, count), axis=0)
        emulated = self._likelihood.misfit(draws, self._emulate(draws[:, self._runs]))
        errors = []
        found = self._models.at(list(draws[:, self._runs]))
        for draw, expected, model in zip(draws, emulated, found, strict=True):
            if model is None:
                self._failed.append(draw[self._runs])
                continue
            misfit = float(self._likelihood.misfit(draw, model.at_data))
            errors.append(expected - misfit)
            self._lowest = min(self._lowest, (misfit, draw), key=lambda each: each[0])
            self._places.append(draw[self._runs])
            self._known.append(model)
        error = float(np.sqrt(np.mean(np.square(errors)))) if errors else np.inf
        self._progress.say(
            f"  the emulator is off by {error:.2g} in chi^2 after {self._models.count} models"
        )
        return error, len(errors)
