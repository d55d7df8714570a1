"""Chains of emcee's ensemble sampler."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import emcee
import numpy as np

from .models import Progress

LONG_ENOUGH = 50  # autocorrelation times, as emcee advises
_AGREEING = 1.1  # the largest Gelman–Rubin ratio between walkers that have mixed
_BURN_IN = 0.2  # of a chain
_FIRST_STEPS = 1000


class Chain(NamedTuple):
    places: np.ndarray  # (step, walker, parameter), thinned and without the burn-in
    misfits: np.ndarray  # (step, walker)
    steps: int  # after the burn-in, before thinning
    autocorrelation: float  # the longest of any parameter, in steps
    disagreement: float  # the Gelman–Rubin ratio

    @property
    def flat(self) -> np.ndarray:
        return self.places.reshape(-1, self.places.shape[-1])

    @property
    def converged(self) -> bool:
        return self.steps >= LONG_ENOUGH * self.autocorrelation and self.disagreement < _AGREEING


def walkers_for(dimensions: int) -> int:
    return max(48, 6 * dimensions)


class Walk:
    """Samples exp(−misfit/2) within the ranges. `misfit` takes many places at once."""

    def __init__(
        self,
        misfit: Callable[[np.ndarray], np.ndarray],
        start: np.ndarray,
        random: np.random.Generator,
        progress: Progress,
    ) -> None:
        def log_posterior(places: np.ndarray) -> np.ndarray:
            result = np.full(len(places), -np.inf)
            if (inside := ((places >= 0) & (places <= 1)).all(axis=1)).any():
                result[inside] = -misfit(places[inside]) / 2
            return result

        # Short steps follow a curved valley, and those of full length cross between modes.
        lengths = {None: 0.55, 0.5 / np.sqrt(2 * start.shape[1]): 0.35, 1.0: 0.1}
        moves = [(emcee.moves.DEMove(gamma0=length), share) for length, share in lengths.items()]
        self._sampler = emcee.EnsembleSampler(
            *start.shape, log_posterior, moves=moves, vectorize=True
        )
        seeded = np.random.RandomState(random.integers(2**32)).get_state()
        self._state, self._progress = emcee.State(start, random_state=seeded), progress

    def advance(self, steps: int) -> None:
        goal = self._sampler.iteration + steps
        states = self._sampler.sample(self._state, iterations=steps, skip_initial_state_check=True)
        with np.errstate(invalid="ignore"):  # a walker may start where there is no posterior
            for self._state in states:
                self._progress.pulse(f"step {self._sampler.iteration} of {goal}")

    def later_half(self) -> tuple[np.ndarray, np.ndarray]:
        """Places and misfits, of all walkers together."""
        skipped = {"discard": self._sampler.iteration // 2, "flat": True}
        return self._sampler.get_chain(**skipped), -2 * self._sampler.get_log_prob(**skipped)

    def until_converged(self, most_steps: int) -> Chain:
        goal = _FIRST_STEPS
        while True:
            self.advance(min(goal, most_steps) - self._sampler.iteration)
            chain = self._chain()
            if chain.converged or goal >= most_steps:
                return chain
            needed = 1.15 * LONG_ENOUGH * chain.autocorrelation / (1 - _BURN_IN)
            goal = int(np.clip(needed, 1.3 * goal, 4 * goal))

    def _chain(self) -> Chain:
        skipped = int(_BURN_IN * self._sampler.iteration)
        places = self._sampler.get_chain(discard=skipped)
        with np.errstate(all="ignore"):  # a walker that never moved has no autocorrelation
            times = np.nan_to_num(emcee.autocorr.integrated_time(places, tol=0), nan=len(places))
            ratio = np.sqrt(places.var(axis=(0, 1)) / places.var(axis=0).mean(axis=0)).max()
        every = max(int(min(times.max() / 4, len(places) / 200)), 1)
        misfits = -2 * self._sampler.get_log_prob(discard=skipped)
        return Chain(
            places[::every], misfits[::every], len(places), float(times.max()), float(ratio)
        )
