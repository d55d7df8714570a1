"""Errors of the light, from the scatter between a run's batches.

The batches are stored by energy but not by radius, while a particle's light depends on the field
and the gas where it lies. So each family is taken to land, whole, in one place at random: a
shell, the well-mixed cavity, or beyond the escape boundary. Clones really spread over several
shells, so that part of the error errs on the large side.
"""

from __future__ import annotations

import numpy as np

from .processes import Collisions, Emitter
from .shells import Population

_TINY = np.finfo(float).tiny


def _shares(population: Population) -> np.ndarray:
    """(shell, bin): where the particles of each bin are."""
    return population.numbers / np.maximum(population.total, _TINY)


def _amplitudes(shares: np.ndarray, cavity: int) -> np.ndarray:
    """(shell, bin): each place's part of the deviations is the square root of its share."""
    of_place = shares.copy()
    of_place[:cavity] = shares[:cavity].sum(axis=0)
    return shares / np.sqrt(np.maximum(of_place, _TINY))


def _parts(population: Population, cavity: int, light: np.ndarray) -> np.ndarray:
    """(part, bin, photon): what multiplies the deviations, in independent parts of the error.

    `light` is one particle's, by (shell, bin, photon), and is overwritten. One part comes from
    how many particles each batch has in each bin, and the rest from where they lie.
    """
    shares = _shares(population)
    mean = np.einsum("sb,sbp->bp", shares, light)
    escaped = np.sqrt(np.maximum(1 - shares.sum(axis=0), 0))[:, None]
    light -= mean
    light *= _amplitudes(shares, cavity)[..., None]
    return np.concatenate([[mean, escaped * mean, light[:cavity].sum(axis=0)], light[cavity:]])


def error_of_sum(
    population: Population, emitter: Emitter, cavity: int, escaping: np.ndarray
) -> np.ndarray:
    """(photon): of the light of all shells, of which the shares `escaping` get out."""
    deviations = population.deviations
    by_shell = emitter.by_shell(population.numbers)
    made, error = by_shell.sum(axis=0), np.zeros(escaping.shape[1])
    lit = np.flatnonzero(made > 0)
    if isinstance(emitter, Collisions):
        # Place and photon separate, so one covariance of the bins serves all photons.
        targets = np.outer(emitter.targets, np.ones(len(population.total)))
        parts = _parts(population, cavity, targets[..., None])[..., 0]
        covariance = (deviations.T @ deviations) * (parts.T @ parts)
        rates = emitter.rates[:, lit]
        variance = np.maximum(np.sum(rates * (covariance @ rates), axis=0), 0)
        error[lit] = np.sqrt(variance) * np.sum(by_shell * escaping, axis=0)[lit] / made[lit]
    else:
        light = emitter.per_particle(lit)
        light *= escaping[:, None, lit]
        by_batch = deviations @ _parts(population, cavity, light)
        error[lit] = np.sqrt(np.einsum("ikp,ikp->p", by_batch, by_batch))
    return error


def error_of_rings(
    population: Population, per_particle: np.ndarray, cavity: int, seen: np.ndarray
) -> np.ndarray:
    """(ring), at one photon energy. `seen` (ring, shell) are the shares of each shell's light."""
    by_shell = (_amplitudes(_shares(population), cavity) * per_particle) @ population.deviations.T
    mixed = seen[:, :cavity] @ by_shell[:cavity]
    apart = seen[:, cavity:] ** 2 @ np.sum(by_shell[cavity:] ** 2, axis=1)
    return np.sqrt(np.sum(mixed**2, axis=1) + apart)


def shifted_by_error(population: Population) -> np.ndarray:
    """(shell, bin): the error of a grid's numbers. It is no noise, so it adds up linearly."""
    return _shares(population) * population.deviations[0]


def unsampled(population: Population, behind_shock: int) -> np.ndarray:
    """(shell, bin): particles that are missing by chance, whose light counts as an error."""
    numbers = np.zeros_like(population.numbers)
    numbers[behind_shock] = population.unsampled
    return numbers


def combined(errors: dict[tuple[Population, str], np.ndarray], on_grid: bool) -> np.ndarray:
    """From the errors by species and process. Only the noise of two species is independent."""
    by_species: dict[Population, np.ndarray] = {}
    for (population, _), error in errors.items():
        by_species[population] = by_species.get(population, 0) + error
    return np.linalg.norm(list(by_species.values()), 1 if on_grid else 2, axis=0)
