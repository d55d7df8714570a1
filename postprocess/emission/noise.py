"""Errors of the light, from the scatter between a run's batches.

The batches are stored by energy but not by radius, while a particle's light depends on the field
and the gas where it lies. So each family is taken to land, whole, in one shell at random. Clones
really spread over several shells, so that part of the error errs on the large side.
"""

from __future__ import annotations

import numpy as np

from .shells import Population


def _shares(population: Population) -> np.ndarray:
    """(shell, bin): where the particles of each bin are."""
    return population.numbers / np.maximum(population.total, np.finfo(float).tiny)


def deviations_of_sum(population: Population, per_particle: np.ndarray) -> np.ndarray:
    """(part, photon): independent parts of the error of the light of all shells together.

    `per_particle` is by (shell, bin, photon). The first parts come from how many particles each
    batch has in each bin, and the rest from where they lie.
    """
    shares, deviations = _shares(population), population.deviations
    mean = np.einsum("sb,sbp->bp", shares, per_particle)
    escaped = np.maximum(1 - shares.sum(axis=0), 0)
    filled, lit = np.flatnonzero(shares.any(axis=1)), np.flatnonzero(mean.any(axis=0))
    span = slice(lit[0], lit[-1] + 1) if len(lit) else slice(0)
    parts = np.zeros((2 + len(filled), len(deviations), mean.shape[1]))
    parts[0], parts[1] = deviations @ mean, (deviations * np.sqrt(escaped)) @ -mean
    for part, shell in zip(parts[2:], filled, strict=True):
        excess = per_particle[shell, :, span] - mean[:, span]
        part[:, span] = (deviations * np.sqrt(shares[shell])) @ excess
    return parts.reshape(-1, mean.shape[1])


def deviations_by_shell(population: Population, per_particle: np.ndarray) -> np.ndarray:
    """(shell, batch): the same for each shell alone, at one photon energy."""
    return (np.sqrt(_shares(population)) * per_particle) @ population.deviations.T


def shifted_by_error(population: Population) -> np.ndarray:
    """(shell, bin): the error of a grid's numbers. It is no noise, so it adds up linearly."""
    return _shares(population) * population.deviations[0]


def unsampled(population: Population, behind_shock: int) -> np.ndarray:
    """(shell, bin): particles that are missing by chance, whose light counts as an error."""
    numbers = np.zeros_like(population.numbers)
    numbers[behind_shock] = population.unsampled
    return numbers
