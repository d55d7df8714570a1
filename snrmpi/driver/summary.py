"""The few numbers that sum a run up."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from .. import __version__, spectra
from ..constants import EV, PARSEC, YEAR
from ..parallel import Communicator
from .log import plural

if TYPE_CHECKING:
    from ..config import Config
    from ..state import Dataset


class Measures(NamedTuple):
    slope: float  # of dN/dE over all space, from 2 to 6 times the injection energy
    e_max: float  # eV


def is_measured(name: str) -> bool:
    """Does `measure` need the dataset of this name?"""
    return name == "energy_edges" or name.endswith("/spectrum")


def measure(config: Config, results: Mapping[str, Dataset]) -> dict[str, Measures]:
    """By species. A measure is NaN where the spectrum does not define it."""
    edges = results["energy_edges"].values
    measures = {}
    for species in config.particles.species:
        energy = config.particles.injection_energy(species) / EV
        spectrum = results[f"{species.name}/spectrum"].values[-1]
        low, high = (factor * energy for factor in spectra.SLOPE_RANGE)
        measures[species.name] = Measures(
            spectra.slope(edges, spectrum, low, high), spectra.e_max(edges, spectrum, energy)
        )
    return measures


def age(seconds: float) -> str:
    return f"{seconds / YEAR:.5g} yr" if seconds >= YEAR / 100 else f"{seconds:.5g} s"


def opening_line(config: Config, comm: Communicator) -> str:
    names = ", ".join(species.name for species in config.particles.species)
    return (
        f"snrmpi {__version__} on {plural(comm.size, 'rank')} ({comm.library}): "
        f"{plural(config.particles.count, 'particle')} a species ({names}), "
        f"to {age(config.time.end)}"
    )


def _number(value: float, shape: str, unit: str = "") -> str:
    return "undefined" if math.isnan(value) else f"{value:{shape}}{unit}"


def closing_summary(
    config: Config, results: Mapping[str, Dataset], timings: Mapping[str, float]
) -> str:
    radius = results["shocks/forward_radius"].values[-1] / PARSEC
    speed = results["shocks/forward_speed"].values[-1] / 1e5
    lines = [f"At {age(config.time.end)}: shock radius {radius:.4g} pc, speed {speed:.0f} km/s"]
    measures = measure(config, results)
    width = max(map(len, measures))
    for name, (slope, e_max) in measures.items():
        cut_off = _number(e_max / 1e12, ".4g", " TeV")
        lines.append(f"  {name:{width}}  slope {_number(slope, '.3f')}  E_max {cut_off}")
    spent = ", ".join(f"{name.replace('_', '-')} {value:.2f}" for name, value in timings.items())
    return "\n".join([*lines, f"Timings (s): {spent}"])
