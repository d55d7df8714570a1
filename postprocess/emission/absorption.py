"""Free–free absorption by the gas ahead of the shock, in cgs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from snrmpi.config.schema.flow import Table, Uniform, Wind
from snrmpi.constants import BOLTZMANN, EV, PLANCK, PROTON_MASS
from snrmpi.medium.losses import ELECTRONS_PER_NUCLEON

_WIND_REACH = 100  # outermost radii; a millionth of the optical depth lies beyond
_OUTER_SHELLS = 100
_STEPS = 4000


def free_free_opacity(photons: np.ndarray, temperature: float) -> np.ndarray:
    """Of ionised gas, over its density squared, in cm⁵/g², for photon energies in eV.

    α = 3.692e8 n_e Σ Z²n T^−½ ν⁻³ (1 − e^(−hν/kT)) g, with the Gaunt factor of Draine (2011).
    """
    frequency = photons * EV / PLANCK
    scaled = frequency / 1e9 * (temperature / 1e4) ** -1.5
    gaunt = np.logaddexp(5.960 - np.sqrt(3) / np.pi * np.log(scaled), 1)
    stimulated = -np.expm1(-photons * EV / (BOLTZMANN * temperature))
    pairs = ELECTRONS_PER_NUCLEON / PROTON_MASS**2
    return 3.692e8 * pairs * gaunt * stimulated / (np.sqrt(temperature) * frequency**3)


class Absorber(NamedTuple):
    """The circumstellar gas, on the remnant's shells and on more beyond them."""

    radii: np.ndarray  # edges
    density_squared: np.ndarray  # mean along the radius; 0 within the forward shock
    temperature: float


def circumstellar_gas(
    ambient: Uniform | Wind | Table, radii: np.ndarray, behind_shock: int, temperature: float
) -> Absorber | None:
    """A wind to infinity, or a table to its last row. Uniform gas has no edge, and is left out."""
    if ambient.kind == "uniform":
        return None
    start = radii[behind_shock + 1]
    end = radii[-1] * _WIND_REACH if ambient.kind == "wind" else ambient.radius[-1]
    if end <= start:
        return None
    if end > radii[-1]:
        radii = np.append(radii[:-1], np.geomspace(radii[-1], end, _OUTER_SHELLS + 1))
    rows = ambient.radius if ambient.kind == "table" else ()
    steps = np.unique(np.clip([*np.geomspace(start, end, _STEPS), *radii, *rows], start, end))
    density = _density(ambient, np.sqrt(steps[1:] * steps[:-1]))
    beyond = np.append(np.cumsum((density**2 * np.diff(steps))[::-1])[::-1], 0)
    columns, widths = -np.diff(np.interp(radii, steps, beyond)), np.diff(radii)
    return Absorber(radii, columns / np.where(widths > 0, widths, np.inf), temperature)


def _density(ambient: Wind | Table, radii: np.ndarray) -> np.ndarray:
    if ambient.kind == "wind":
        return ambient.mass_loss_rate / (4 * np.pi * ambient.speed * radii**2)
    rows = np.array(ambient.radius)
    if rows[0] == 0:  # its density holds up to the next row
        rows[0] = rows[1] * (1 - 1e-12)
    return np.exp(np.interp(np.log(radii), np.log(rows), np.log(ambient.density)))
