"""The brightness of a remnant on the sky, at one photon energy."""

from __future__ import annotations

from typing import NamedTuple

import astropy.units as u
import numpy as np
from astropy.table import QTable

from . import noise
from .light import Light
from .processes import PROCESSES
from .sightlines import Sightlines, depths
from .spectra import NOISY, at_earth

_SEGMENT_POINTS = (np.arange(4) + 0.5) / 4
_ONLY_PHOTON = np.array([0])


class Rings(NamedTuple):
    """E² dN/(dE dt) in eV/s from each ring about the centre."""

    edges: np.ndarray  # cm
    by_process: dict[str, np.ndarray]
    error: np.ndarray

    @property
    def total(self) -> np.ndarray:
        return sum(self.by_process.values(), np.zeros_like(self.error))


def _seen(light: Light) -> tuple[np.ndarray, np.ndarray]:
    """The rings' edges, and the share of each shell's light by (side, ring, shell)."""
    shells = light.shells
    filled = sum(population.numbers.sum(axis=1) for population in shells.populations)
    last = max(np.flatnonzero(filled).max(initial=0), shells.behind_shock)
    edges = np.unique(shells.radii[: last + 2])  # these crowd where the rims are
    sightlines = Sightlines(shells.radii, edges, light.gas)
    return edges, sightlines.seen(light.cross_sections[:, 0], light.energies[0])


def rings(light: Light, on_grid: bool) -> Rings:
    edges, by_side = _seen(light)
    seen, shells, errors = by_side.sum(axis=0), light.shells, {}
    by_process: dict[str, np.ndarray] = {}
    for population, process, emitter in light.sources:
        per_particle = emitter.per_particle(_ONLY_PHOTON)[..., 0]
        part = seen @ emitter.by_shell(population.numbers)[:, 0]
        by_process[process] = by_process.get(process, 0) + part
        if on_grid:
            error = seen @ emitter.by_shell(noise.shifted_by_error(population))[:, 0]
        else:
            error = np.hypot(
                noise.error_of_rings(population, per_particle, shells.cavity, seen),
                seen @ emitter.by_shell(noise.unsampled(population, shells.behind_shock))[:, 0],
            )
        errors[population, process] = error
    return Rings(edges, by_process, noise.combined(errors, on_grid))


def profile_table(photon: float, found: Rings, distance: float) -> QTable:
    angles = found.edges / distance << u.rad
    solid_angles = np.pi * np.diff(angles**2).to(u.sr)
    parts = {"": found.total}
    parts |= {f"_{name}": found.by_process.get(name, 0 * found.error) for name in PROCESSES}
    parts["_error"] = found.error
    table = QTable({"energy": np.full(len(solid_angles), photon) << u.eV})
    table["angle_min"], table["angle_max"] = angles[:-1].to(u.arcmin), angles[1:].to(u.arcmin)
    for key, part in parts.items():
        table[f"brightness{key}"] = at_earth(part, distance) / solid_angles
    table["noisy"] = found.error > NOISY * found.total
    return table


def around_rings(light: Light, inclination: float, azimuths: np.ndarray) -> np.ndarray:
    """(ring, azimuth): the light of a whole ring, were it everywhere as at this angle.

    Azimuths are from the projected north pole, which lies `inclination` from the observer. A run
    stores radius and polar angle apart, so at one energy they count as independent.
    """
    edges, seen = _seen(light)
    impact = np.sqrt((edges[1:] ** 2 + edges[:-1] ** 2) / 2)
    depth = depths(light.shells.radii, edges)
    result = np.zeros((len(impact), len(azimuths)))
    by_angle = np.zeros((seen.shape[-1], 1))  # (shell, bin in μ)
    for population, _, emitter in light.sources:
        angles = np.ones((1, 1)) if population.angles is None else population.angles
        by_bin = population.numbers * emitter.per_particle(_ONLY_PHOTON)[..., 0]
        by_angle = by_angle + by_bin @ np.broadcast_to(angles, (len(angles), by_bin.shape[1])).T
    count = by_angle.shape[1]
    shell = np.arange(len(by_angle))[:, None]
    for ring, across in enumerate(impact):
        for side, sign in enumerate((1, -1)):
            for share in _SEGMENT_POINTS:
                along = sign * (depth[ring, :-1] + share * np.diff(depth[ring]))[:, None]
                height = across * np.cos(azimuths) * np.sin(inclination)
                cosine = (height + along * np.cos(inclination)) / np.hypot(across, along)
                index = np.clip((cosine + 1) / 2 * count, 0, count - 1).astype(int)
                result[ring] += seen[side, ring] @ by_angle[shell, index]
    return np.maximum(result, 0) * count / len(_SEGMENT_POINTS)
