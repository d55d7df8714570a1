"""The reasons not to trust a fit."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.stats import chi2 as chi2_distribution

from snrmpi.driver.log import plural

from ..emission.labels import photon_energy
from .posterior import TOLERANCE, Posterior
from .result import Result
from .sampling import LONG_ENOUGH

_UNLIKELY = 0.01
_OPEN = 0.55  # of a range; the central 68% of the prior alone takes 0.68


def doubts(result: Result) -> Iterator[str]:
    yield from _of_quality(result)
    yield from _of_parameters(result)
    if not result.best.converged:
        yield (
            "the optimiser ran out of steps, so a better fit may lie nearby: fit again with "
            "best.yaml as the base, or fix a parameter that the data do not constrain"
        )
    if result.fit.config.transport.scheme != "grid":
        yield (
            "the models have Monte Carlo noise, which misleads the optimiser and the emulator: "
            "use transport.scheme: grid if the input allows it"
        )
    if result.posterior:
        yield from _of_posterior(result.posterior)


def _of_quality(result: Result) -> Iterator[str]:
    likelihood, fit = result.likelihood, result.fit
    # Each calibration scale brings its own datum, the prior.
    free = len(fit.parameters) - sum(bool(table.calibration) for table in fit.tables)
    freedom = likelihood.points - free
    if freedom <= 0:
        yield (
            f"{plural(likelihood.points, 'point')} cannot test a model with "
            f"{plural(free, 'free parameter')}"
        )
    if chi2_distribution.sf(result.chi2, max(freedom, 1)) < _UNLIKELY:
        yield (
            f"the fit is poor: chi^2 = {result.chi2:.1f} for {max(freedom, 0)} degrees of freedom "
            f"has a chance below {_UNLIKELY:.0%}. The model lacks something, the data's errors are "
            "too small, or the search missed a better minimum (raise `starts`). The intervals "
            "assume a model that is right, so they are too narrow"
        )
    unlikely = likelihood.is_limit & (result.residuals.rows**2 > -2 * np.log(_UNLIKELY))
    if unlikely.any():
        where = photon_energy(likelihood.energies[unlikely][0])
        count = plural(int(unlikely.sum()), "upper limit")
        yield f"the fit is poor: the best model lies far above {count}, the first at {where}"


def _of_parameters(result: Result) -> Iterator[str]:
    lows, _, highs = result.quantiles
    for each, place, width in zip(
        result.fit.parameters, result.best.places, highs - lows, strict=True
    ):
        if width > _OPEN:
            yield f"the data hardly constrain {each.name}: its interval is that of its range"
        elif min(place, 1 - place) < 0.2 * width + 1e-3:
            end = round(place)
            yield (
                f"{each.name} is at its {('lower', 'upper')[end]} bound, {each.text(end)}, so its "
                "interval is only a limit: widen the range, if the physics allows"
            )


def _of_posterior(posterior: Posterior) -> Iterator[str]:
    chain = posterior.chain
    if not chain.converged:
        yield (
            f"the chain has not converged, so its intervals are not reliable: it is "
            f"{chain.steps / chain.autocorrelation:.0f} autocorrelation times long, where "
            f"{LONG_ENOUGH} are needed, and its Gelman-Rubin ratio is {chain.disagreement:.2f}. "
            "Raise max_steps and pass --restart"
        )
    if not posterior.emulator_error < TOLERANCE:
        yield (
            f"the emulator failed its check, so the intervals are not reliable: it is off by "
            f"{posterior.emulator_error:.2g} in chi^2, where {TOLERANCE} is allowed. Raise "
            "max_models and pass --restart, narrow the ranges, or lower transport.step_scale, "
            "which makes the models smoother"
        )
    if posterior.failed_share:
        yield (
            f"{100 * posterior.failed_share:.2g}% of the models that were drawn from the posterior "
            "failed. It is cut off around them, and that edge is only roughly known"
        )
