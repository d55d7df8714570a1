"""What a fit has found."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .fit_file import Fit
from .likelihood import Likelihood, Residuals
from .models import Models, Progress
from .posterior import Posterior, Sampler, band_from_curvature
from .search import Best, Search

_BETTER = 0.1  # in χ²


@dataclass(frozen=True)
class Result:
    fit: Fit
    likelihood: Likelihood
    best: Best
    posterior: Posterior | None

    @property
    def chi2(self) -> float:
        return self.likelihood.chi2(self.best.places, self.best.model.at_data)

    @property
    def residuals(self) -> Residuals:
        return self.likelihood.residuals(self.best.places, self.best.model.at_data)

    @property
    def quantiles(self) -> np.ndarray:
        """(16%, 50% and 84%, parameter), as places."""
        if self.posterior:
            return np.percentile(self.posterior.chain.flat, [16, 50, 84], axis=0)
        width = np.sqrt(np.diag(self.best.covariance))
        return np.clip(self.best.places + np.outer([-1, 0, 1], width), 0, 1)

    @property
    def band(self) -> np.ndarray:
        if self.posterior:
            return self.posterior.band
        return band_from_curvature(self.best, self.fit, self.likelihood)


def best_fit(fit: Fit, likelihood: Likelihood, models: Models, progress: Progress) -> Result:
    return Result(fit, likelihood, Search(fit, likelihood, models, progress).best(), None)


def with_posterior(result: Result, models: Models, progress: Progress) -> Result:
    fit, likelihood, best = result.fit, result.likelihood, result.best
    progress.say("Sampling the posterior")
    posterior = Sampler(fit, likelihood, models, progress, best).posterior()
    lowest = models.at([posterior.lowest[fit.needs_run]])[0]
    if lowest and likelihood.misfit(posterior.lowest, lowest.at_data) < best.misfit - _BETTER:
        progress.say("Descending from a better model that the chain met")
        other = Search(fit, likelihood, models, progress).refined(posterior.lowest)
        best = min(best, other, key=lambda each: each.misfit)
    return Result(fit, likelihood, best, posterior)
