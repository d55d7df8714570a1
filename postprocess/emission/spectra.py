"""A table of the light at Earth, with its errors and with what it lacks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import astropy.units as u
import numpy as np
from astropy.table import QTable

from snrmpi.config import Config
from snrmpi.constants import EV

from ..observations import SED
from . import coverage
from .light import Light

NOISY = 0.3  # an error above this share of the value means fewer than about ten families
_DNDE = u.Unit("1 / (cm2 s TeV)")
_TEV = 1e12


class Reach(NamedTuple):
    """The range of particle energies that a run has: pc in eV."""

    injection: float
    per_charge: bool
    highest_edge: float

    @classmethod
    def of(cls, config: Config, edges: np.ndarray) -> Reach:
        injection = config.particles.injection
        return cls(injection.energy / EV, injection.per_charge, edges[-1])


class Estimate(NamedTuple):
    """E² dN/(dE dt) in eV/s, by energy. The mappings are by process and have a "total"."""

    values: dict[str, np.ndarray]
    errors: dict[str, np.ndarray]
    unabsorbed: np.ndarray
    missing: np.ndarray
    needs_lowest: np.ndarray  # eV
    needs_highest: np.ndarray

    @classmethod
    def joined(cls, parts: Sequence[Estimate]) -> Estimate:
        values, errors, *arrays = zip(*parts, strict=True)
        by_process = (
            {name: np.concatenate([part[name] for part in each]) for name in each[0]}
            for each in (values, errors)
        )
        return cls(next(by_process), next(by_process), *map(np.concatenate, arrays))


def estimate(light: Light, reach: Reach, on_grid: bool) -> Estimate:
    values = light.by_process()
    total = values["total"] = sum(values.values(), np.zeros(len(light.energies)))
    errors = light.errors(on_grid)
    possible = total + errors["total"]
    lower, upper = coverage.edges_below(reach.injection), coverage.edges_above(reach.highest_edge)
    below, above = (np.zeros((len(edges) - 1, len(total))) for edges in (lower, upper))
    for population in light.shells.populations:
        charge = population.species.charge if reach.per_charge else 1
        below += light.missing(population, coverage.below(population, lower * charge))
        above += light.missing(population, coverage.above(population, upper))
    return Estimate(
        values,
        errors,
        light.unabsorbed(),
        below.sum(axis=0) + above.sum(axis=0),
        coverage.reach_needed(lower[::-1], below[::-1], possible),
        coverage.reach_needed(upper, above, possible),
    )


def at_earth(luminosity: np.ndarray, distance: float) -> u.Quantity:
    return luminosity * (EV / (4 * np.pi * distance**2)) << SED


def spectrum_table(
    energies: np.ndarray, found: Estimate, reach: Reach, processes: Sequence[str], distance: float
) -> QTable:
    dark = np.zeros(len(energies))
    suffixes = {"": "total"} | {f"_{name}": name for name in processes}
    values = {key: found.values.get(name, dark) for key, name in suffixes.items()}
    errors = {f"{key}_error": found.errors.get(name, dark) for key, name in suffixes.items()}
    per_tev = _TEV / (4 * np.pi * distance**2 * energies**2)
    columns = {"energy": energies / _TEV << u.TeV}
    columns |= {f"dnde{key}": value * per_tev << _DNDE for key, value in values.items()}
    columns |= {f"e2dnde{key}": at_earth(value, distance) for key, value in values.items()}
    columns["dnde_error"] = errors["_error"] * per_tev << _DNDE
    columns |= {f"e2dnde{key}": at_earth(error, distance) for key, error in errors.items()}
    total = values[""]
    columns |= {
        "transmission": np.divide(total, found.unabsorbed, dark + 1, where=found.unabsorbed > 0),
        "noisy": errors["_error"] > NOISY * total,
        "incomplete": (found.needs_lowest < reach.injection)
        | (found.needs_highest > reach.highest_edge),
        "needs_injection_energy": found.needs_lowest << u.eV,
        "needs_energy_max": found.needs_highest << u.eV,
    }
    return QTable(columns, copy=False)
