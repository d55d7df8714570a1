"""Lines of sight through spherical shells, and the light that gets out along them."""

from __future__ import annotations

import numpy as np
from scipy.special import exprel

from .absorption import Absorber, free_free_opacity

_TRANSPARENT = 1e-7  # an optical depth that is not worth following
_MOST_RINGS = 128


def projection(radii: np.ndarray, rings: np.ndarray) -> np.ndarray:
    """(ring, shell): the share of each shell's volume that is seen between the `rings`' edges."""
    beyond = np.maximum(radii**2 - rings[:, None] ** 2, 0) ** 1.5  # ∝ a sphere outside a cylinder
    volumes = np.diff(radii**3)
    shares = -np.diff(np.diff(beyond, axis=1), axis=0) / np.where(volumes > 0, volumes, np.inf)
    return np.maximum(shares, 0)


def depths(radii: np.ndarray, rings: np.ndarray) -> np.ndarray:
    """(ring, radius): how far from the plane of the sky the ring's mean line meets each sphere."""
    impact_squared = (rings[1:] ** 2 + rings[:-1] ** 2) / 2
    return np.sqrt(np.maximum(radii**2 - impact_squared[:, None], 0))


class Sightlines:
    """One for each ring on the sky. Each shell emits and absorbs evenly."""

    def __init__(self, radii: np.ndarray, rings: np.ndarray, gas: Absorber | None) -> None:
        self._gas, count = gas, len(radii) - 1
        self._shares = projection(radii, rings)
        # The mean path through one side of a shell, over the shell's volume.
        self._per_area = self._shares / (2 * np.pi * np.diff(rings**2))[:, None]
        self._within, self._in_front = np.zeros_like(self._shares), np.zeros(len(rings) - 1)
        if gas:
            masses = gas.density_squared[:count] * 4 * np.pi / 3 * np.diff(radii**3)
            self._within = self._per_area * masses
            paths = np.diff(depths(gas.radii[count:], rings), axis=1)
            self._in_front = paths @ gas.density_squared[count:]

    def _free_free(self, photons: np.ndarray) -> np.ndarray:
        return free_free_opacity(photons, self._gas.temperature) if self._gas else 0 * photons

    def seen(self, cross_sections: np.ndarray, photon: float) -> np.ndarray:
        """(near or far side, ring, shell): the share of a shell's light that arrives from there.

        `cross_sections` are those of each shell's electrons together, in cm².
        """
        opacity = self._free_free(np.array(photon))
        depth = self._per_area * cross_sections + self._within * opacity
        inner = np.cumsum(depth, axis=1)
        half = inner[:, -1:]
        ahead = np.array([half - inner, half + inner - depth]) + opacity * self._in_front[:, None]
        return self._shares / 2 * exprel(-depth) * np.exp(-ahead)

    def escaping(self, cross_sections: np.ndarray, photons: np.ndarray) -> np.ndarray:
        """(shell, photon): the share of the light that gets out, from the same by photon."""
        gas = 2 * self._within.sum(axis=1) + self._in_front
        deepest = 2 * self._per_area @ cross_sections + np.outer(gas, self._free_free(photons))
        result = np.ones_like(cross_sections)
        for index in np.flatnonzero(deepest.max(axis=0) > _TRANSPARENT):
            result[:, index] = self.seen(cross_sections[:, index], photons[index]).sum(axis=(0, 1))
        return result


def rings_for_flux(radii: np.ndarray) -> np.ndarray:
    """Edges on those of the shells, which crowd where the brightness changes."""
    return np.unique([*radii[:: -(-len(radii) // _MOST_RINGS)], radii[-1]])
