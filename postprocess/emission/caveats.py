"""What a reader of a spectrum has to be told."""

from __future__ import annotations

from collections.abc import Iterator

import astropy.units as u
import numpy as np
from astropy.table import QTable

from . import labels
from .spectra import NOISY, Estimate, Reach

# Light this far below the peak of E² dN/dE goes without a word; the table's columns still mark it.
_FAINT_MISSING, _FAINT_NOISE = 1e-7, 1e-4


def stretches(energies: np.ndarray, marked: np.ndarray) -> list[np.ndarray]:
    """The indices of each unbroken run of marked energies, in rising order."""
    order = np.argsort(energies)
    runs = np.split(order, np.flatnonzero(np.diff(marked[order])) + 1)
    return [run for run in runs if marked[run[0]]]


def _band(energies: np.ndarray) -> str:
    low, high = labels.photon_energy(energies[0]), labels.photon_energy(energies[-1])
    return f"at {low}" if low == high else f"from {low} to {high}"


def _bands(energies: np.ndarray, marked: np.ndarray) -> str:
    return " and ".join(_band(energies[run]) for run in stretches(energies, marked))


def caveats(energies: np.ndarray, found: Estimate, reach: Reach, on_grid: bool) -> Iterator[str]:
    total, error = found.values["total"], found.errors["total"]
    lacking = found.missing > _FAINT_MISSING * total.max()

    def needs(marked: np.ndarray, needed: np.ndarray, furthest: np.ufunc) -> str:
        return " and ".join(
            f"{_band(energies[run])} (it needs "
            f"{labels.particle_energy(furthest.reduce(needed[run]))})"
            for run in stretches(energies, marked & lacking)
        )

    if bands := needs(found.needs_lowest < reach.injection, found.needs_lowest, np.minimum):
        yield (
            f"particles were injected at {reach.injection / 1e9:.4g} GeV, so the spectrum is "
            f"incomplete {bands}; lower particles.injection.energy"
        )
    if bands := needs(found.needs_highest > reach.highest_edge, found.needs_highest, np.maximum):
        yield (
            f"particles passed the top bin at {labels.particle_energy(reach.highest_edge)}, so the "
            f"spectrum is incomplete {bands}; raise output.energy_max"
        )
    noisy = (error > NOISY * total) & (total + error > _FAINT_NOISE * total.max())
    if bands := _bands(energies, noisy):
        yield (
            f"the grid is too coarse {bands}, where the error is above {NOISY:.0%}; lower "
            "transport.step_scale"
            if on_grid
            else f"too few particles radiate {bands}, so the spectrum there is noise; raise "
            "particles.count, or use transport.scheme: grid"
        )


def caveats_over_time(curve: QTable) -> Iterator[str]:
    for rows in curve.group_by("energy").groups:
        band = labels.photon_energy(rows["energy"][0].to_value(u.eV))
        for mark in ("incomplete", "noisy"):
            if count := np.sum(rows[mark]):
                yield f"the light curve at {band} is {mark} at {count} of {len(rows)} outputs"
