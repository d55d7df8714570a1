"""Which photons need particles that a run does not have: below its injection, or above its bins.

The spectrum is continued as a power law at both ends. The light of that continuation is never
added to the model. It only says where the model is incomplete, and how far a run must reach.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .response import Bins
from .shells import Population

MISSING_SHARE = 0.05  # of the light; a band that lacks more is incomplete
_STEP = 10**0.1
_LOWEST = 5e5  # eV; slower particles give no photons
_HIGHEST = 1e21
_NO_ENERGY = 1e-12  # of that within the bins; a grid always has a trace beyond them


class Continuation(NamedTuple):
    bins: Bins
    numbers: np.ndarray  # (shell, bin)


def _between(population: Population, edges: np.ndarray) -> np.ndarray:
    """(shell, interval): the particles between energies."""
    below = population.bins.position(edges) - np.arange(len(population.total))[:, None]
    return population.numbers @ np.diff(below.clip(0, 1), axis=1)


def _steps(ratio: float) -> int:
    return max(1, round(np.log(ratio) / np.log(_STEP)))


def edges_below(lowest: float) -> np.ndarray:
    return lowest * _STEP ** np.arange(-_steps(lowest / _LOWEST), 1.0)


def edges_above(highest: float) -> np.ndarray:
    return highest * _STEP ** np.arange(_steps(_HIGHEST / highest) + 1.0)


def below(population: Population, edges: np.ndarray) -> Continuation | None:
    """What a lower injection would add to the particles that have cooled into these bins."""
    span = _STEP**4
    by_shell = _between(population, edges[-1] * span ** np.arange(3.0))
    first, second = by_shell.sum(axis=0)
    if not first > 0:
        return None
    slope = np.clip(np.log(first / second) / np.log(span), 0.5, 2) if second > 0 else 1.0
    expected = -np.diff((edges / edges[-1]) ** -slope) * first / (1 - span**-slope)
    missing = np.maximum(expected - _between(population, edges).sum(axis=0), 0)
    bins = Bins(edges, np.full(len(missing), -slope))
    return Continuation(bins, np.outer(by_shell[:, 0] / first, missing))


def above(population: Population, edges: np.ndarray) -> Continuation | None:
    """The particles that passed the top bin, with the slope that joins them to the spectrum."""
    span = _STEP**2
    by_shell = _between(population, edges[0] * np.array([1 / span, 1]))[:, 0]
    if not (population.above_bins > 0 and by_shell.any()):
        return None
    # `above_bins` counts escaped particles too, which give no light.
    kept = population.numbers[:, -1].sum() / max(population.total[-1], np.finfo(float).tiny)
    number = population.above_bins * kept
    if not number * edges[0] > _NO_ENERGY * population.total @ population.bins.edges[1:]:
        return None
    slope = np.clip(np.log1p(by_shell.sum() / number) / np.log(span), 0.5, 20)
    missing = -np.diff((edges / edges[0]) ** -slope) * number
    bins = Bins(edges, np.full(len(missing), -slope))
    return Continuation(bins, np.outer(by_shell / by_shell.sum(), missing))


def reach_needed(edges: np.ndarray, missing: np.ndarray, light: np.ndarray) -> np.ndarray:
    """For each photon, the first edge beyond which little is missing.

    `edges` lead away from the run's own range, with the `missing` light (bin, photon) between.
    """
    beyond = np.cumsum(missing[::-1], axis=0)[::-1]
    return edges[np.sum(beyond > MISSING_SHARE * (light + beyond[0]), axis=0)]
