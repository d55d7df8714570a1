"""A quick stand-in for the runs, which interpolates between those that have been made.

It works on asinh(value / floor): a logarithm, in which fluxes are nearly linear in the parameters,
that stays finite where a flux falls to nothing.
"""

from __future__ import annotations

from collections.abc import Callable
from math import comb

import numpy as np
from scipy.interpolate import RBFInterpolator

from .forward import Parts

Emulator = Callable[[np.ndarray], np.ndarray]  # models, from the places that need a run

_FAINT = 1e-3  # of the total flux
_BRIGHTEST = 150.0  # in the logarithm, so that a wild extrapolation stays finite when squared
# Lets the surface pass a little off models that lie almost on top of each other.
_SMOOTHING = 1e-9


def floors(
    model: np.ndarray, brightening: tuple[np.ndarray, np.ndarray], unseen: np.ndarray | float = 0.0
) -> np.ndarray:
    """For each value of a model, a level below which it hardly matters.

    That is a small share of the total flux, and any flux at Earth that would go `unseen`.
    """
    parts, (electrons, nuclei) = Parts.of(model), brightening
    level = _FAINT * (electrons * parts.electrons + nuclei * parts.nuclei) + unseen + 1e-60
    shock = _FAINT * parts.radius, _FAINT * parts.speed
    return Parts(*shock, level / electrons, level / nuclei).joined()


def _restored(logarithm: np.ndarray, floor: np.ndarray) -> np.ndarray:
    return floor * np.sinh(np.clip(logarithm, -1.0, _BRIGHTEST))


def tangent(places: np.ndarray, models: np.ndarray, floor: np.ndarray) -> Emulator:
    """Linear about the first model. The others are its neighbours, one at most for each axis."""
    logarithms = np.arcsinh(models / floor)
    slopes = np.linalg.pinv(places[1:] - places[0]) @ (logarithms[1:] - logarithms[0])
    return lambda at: _restored(logarithms[0] + (at - places[0]) @ slopes, floor)


def interpolating(places: np.ndarray, models: np.ndarray, floor: np.ndarray) -> Emulator:
    """A polyharmonic spline with a quadratic trend, or a linear one while the models are few."""
    logarithms = np.arcsinh(models / floor)
    varies = np.ptp(logarithms, axis=0) > 0
    count, dimensions = places.shape
    quadratic = count >= 1.3 * comb(dimensions + 2, 2)
    # One scale for all axes: the models bend over the prior's widths, not over the posterior's.
    size = np.linalg.norm(places.std(axis=0))
    spline = RBFInterpolator(
        places / size,
        logarithms[:, varies],
        kernel="quintic" if quadratic else "cubic",
        degree=2 if quadratic else 1,
        smoothing=_SMOOTHING,
    )

    def emulate(at: np.ndarray) -> np.ndarray:
        found = np.tile(models[0], (len(at), 1))
        found[:, varies] = _restored(spline(at / size), floor[varies])
        return found

    return emulate
