"""A remnant as spherical shells, each with its particles, field and gas."""

from __future__ import annotations

from dataclasses import dataclass

import astropy.units as u
import numpy as np

from snrmpi.constants import EV, C
from snrmpi.errors import InputError
from snrmpi.results import Results

_SAMPLES = (np.arange(32) + 0.5) / 32


@dataclass(frozen=True, eq=False)
class Shells:
    radii: np.ndarray  # edges, cm
    field: np.ndarray  # root mean square, G
    density: np.ndarray  # mean, g/cm³
    energy_edges: np.ndarray  # pc, eV
    numbers: dict[int, np.ndarray]  # real particles (shell, bin) by mass number; 0 is electrons


def shells_of(
    run: Results, time: u.Quantity | None = None, particle_energy: u.Quantity | None = None
) -> Shells:
    """The shells at an output. `particle_energy` replaces the run's own normalisation."""
    if run.config.geometry != "spherical":
        raise InputError(f"emission needs a spherical remnant, and {run.name} is a slab")
    index = run.output(time)
    if not any(run[f"{species}/phase_space"][index].value.any() for species in run.species):
        raise InputError(f"{run.name} holds no particles at {run.times[index]:.4g}")
    numbers: dict[int, np.ndarray] = {}
    scales = _particles_per_weight(run, index, particle_energy)
    for species, scale in zip(run.config.particles.species, scales, strict=True):
        count = run[f"{species.name}/phase_space"][index].value * scale
        numbers[species.mass_number] = numbers.get(species.mass_number, 0) + count

    radii = run[f"{run.species[0]}/phase_space_radius_edges"][index].to_value(u.cm)
    points = np.cbrt(radii[:-1, None] ** 3 + np.diff(radii**3)[:, None] * _SAMPLES)
    mesh = run["flow/radius"][index].to_value(u.cm)
    field = np.interp(points, mesh, run["flow/field"][index].to_value(u.G))
    density = np.interp(points, mesh, run["flow/density"][index].to_value(u.g / u.cm**3))
    return Shells(
        radii,
        np.sqrt(np.mean(field**2, axis=1)),
        density.mean(axis=1),
        run["energy_edges"].to_value(u.eV),
        numbers,
    )


def _particles_per_weight(run: Results, index: int, energy: u.Quantity | None) -> list[float]:
    if energy is None:
        if f"{run.species[0]}/particles_per_weight" not in run:
            raise InputError(
                f"{run.name} does not say how many real particles there are: run it with "
                'particles.injection.fraction, or give --particle-energy "1e50 erg"'
            )
        return [float(run[f"{name}/particles_per_weight"].value) for name in run.species]
    edges = run["energy_edges"].to_value(u.eV) * EV
    momentum = np.sqrt(edges[1:] * edges[:-1])
    total = 0.0
    for species in run.config.particles.species:
        rest = species.mass * C**2
        kinetic = momentum**2 / (np.hypot(momentum, rest) + rest)
        total += species.abundance * (run[f"{species.name}/spectrum"][index].value @ kinetic)
    scale = energy.to_value(u.erg) / total
    return [species.abundance * scale for species in run.config.particles.species]


def projection(radii: np.ndarray, rings: np.ndarray) -> np.ndarray:
    """(ring, shell): the share of each shell's volume that is seen between the `rings`' edges."""
    beyond = np.maximum(radii**2 - rings[:, None] ** 2, 0) ** 1.5  # ∝ a sphere outside a cylinder
    volumes = np.diff(radii**3)
    return -np.diff(np.diff(beyond, axis=1), axis=0) / np.where(volumes > 0, volumes, np.inf)
