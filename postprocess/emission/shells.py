"""A remnant at one output, as spherical shells with their particles, field and gas."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import astropy.units as u
import numpy as np

from snrmpi.config import Species
from snrmpi.constants import EV, SYNCHROTRON, C
from snrmpi.cosmic_rays.kinematics import kinetic_energy
from snrmpi.errors import InputError
from snrmpi.medium.losses import GreyBody
from snrmpi.results import Results
from snrmpi.spectra.noise import VERY_FEW_FAMILIES, families

from .cross_sections import ELECTRON_REST
from .processes import Targets
from .response import Bins

_SAMPLES = (np.arange(32) + 0.5) / 32
_BEFORE_CUT_OFF = 0.2  # of the peak of E² dN/dE
_MAY_GO_ON = 100  # times the energy at which it ends


@dataclass(frozen=True, eq=False)
class Population:
    """The real particles of one species. Bins of pc, in eV, span only what is occupied."""

    species: Species
    bins: Bins
    numbers: np.ndarray  # (shell, bin)
    total: np.ndarray  # (bin): also those that escaped
    deviations: np.ndarray  # (batch, bin): their squares sum to the variance of `total`
    unsampled: np.ndarray  # (bin): expected just behind the shock, where the run caught none
    above_bins: float
    angles: np.ndarray | None  # (bin in μ, bin): shares, if the run has polar caps


@dataclass(frozen=True, eq=False)
class Shells:
    radii: np.ndarray  # edges, cm
    behind_shock: int  # the index of the last shell within the forward shock
    cavity: int  # the number of inner shells through which the particles are well mixed
    targets: Targets
    populations: Sequence[Population]


class ShellReader:
    """Makes the shells of any output of a run."""

    def __init__(self, run: Results, photon_fields: Sequence[GreyBody]) -> None:
        if run.config.flow.kind != "remnant" or run.config.geometry != "spherical":
            raise InputError(f"emission needs a spherical remnant, and {run.name} is a slab")
        self._run, self._photon_fields = run, photon_fields
        self._cgs = cache(lambda path: run[path].value)
        self._edges = run["energy_edges"].to_value(u.eV)

    def is_empty(self, output: int) -> bool:
        return not any(self._cgs(f"{name}/phase_space")[output].any() for name in self._run.species)

    def shock(self, name: str, output: int) -> float:
        time, values = self._cgs("time")[output], self._cgs(f"shocks/{name}")
        return float(np.interp(time, self._cgs("shocks/time"), values))

    def particles_per_weight(self, output: int, energy: float | None) -> list[float]:
        """By species: the run's own, or what gives them all a kinetic `energy` at the output."""
        run, all_species = self._run, self._run.config.particles.species
        if energy is None:
            if f"{run.species[0]}/particles_per_weight" not in run:
                raise InputError(
                    f"{run.name} does not say how many real particles there are: run it with "
                    'particles.injection.fraction, or give --particle-energy "1e50 erg"'
                )
            return [float(self._cgs(f"{name}/particles_per_weight")) for name in run.species]
        momentum = np.sqrt(self._edges[1:] * self._edges[:-1]) * EV
        total = 0.0
        for species in all_species:
            kinetic = kinetic_energy(momentum, species.mass * C**2)
            total += species.abundance * (self._cgs(f"{species.name}/spectrum")[output] @ kinetic)
        return [species.abundance * energy / total for species in all_species]

    def shells(self, output: int, particles_per_weight: Sequence[float]) -> Shells:
        all_species = self._run.config.particles.species
        edges = [self._cgs(f"{s.name}/phase_space_radius_edges")[output] for s in all_species]
        # Species differ only in the outermost edge, which takes in their furthest particle.
        radii = np.max(edges, axis=0)
        points = np.cbrt(radii[:-1, None] ** 3 + np.diff(radii**3)[:, None] * _SAMPLES)
        mesh = self._cgs("flow/radius")[output]
        field = np.interp(points, mesh, self._cgs("flow/field")[output])
        density = np.interp(points, mesh, self._cgs("flow/density")[output])
        targets = Targets(
            np.sqrt(np.mean(field**2, axis=1)), density.mean(axis=1), self._photon_fields
        )
        behind = int(np.argmin(abs(radii - self.shock("forward_radius", output)))) - 1
        shocked = (radii[:-1] + radii[1:]) / 2 > self.shock("contact_radius", output)
        populations = [
            self._population(species, output, scale, shocked, targets.field[behind])
            for species, scale in zip(all_species, particles_per_weight, strict=True)
        ]
        cavity = int(np.sum(~shocked)) if self._run.config.field.ejecta == "weak" else 0
        return Shells(radii, behind, cavity, targets, [each for each in populations if each])

    def _population(
        self, species: Species, output: int, scale: float, shocked: np.ndarray, field: float
    ) -> Population | None:
        def read(name: str) -> np.ndarray:
            return self._cgs(f"{species.name}/{name}")[output] * scale

        numbers, error = read("phase_space"), read("spectrum_error")
        if self._run.config.transport.scheme == "grid":
            deviations, unsampled = error[None], np.zeros_like(error)
        else:
            deviations = _scaled_deviations(read("batch_spectrum"), error)
            unsampled = _continued(self._edges, read("batch_shock_spectrum"))
            unsampled *= self._depth_behind_shock(species, output, field)
            unsampled[numbers[shocked].any(axis=0)] = 0
        occupied = np.flatnonzero(numbers.any(axis=0) | (unsampled > 0))
        if not len(occupied):
            return None
        kept = slice(occupied[0], occupied[-1] + 1)
        bins = Bins.shaped_like(self._edges, numbers.sum(axis=0))
        injection, angles = self._run.config.particles.injection, None
        if injection.polar_cap < np.pi / 2 or injection.caps != "both":
            angles = read("angle_spectrum")[:, kept]
            angles = angles / np.maximum(angles.sum(axis=0), np.finfo(float).tiny)
        return Population(
            species,
            Bins(self._edges[kept.start : kept.stop + 1], bins.slopes[kept]),
            numbers[:, kept],
            read("spectrum")[kept],
            deviations[:, kept],
            unsampled[kept],
            read("outside")[1],
            angles,
        )

    def _depth_behind_shock(self, species: Species, output: int, field: float) -> np.ndarray:
        """Roughly how far the gas carries a particle before it cools or leaves its bin, in cm."""
        lorentz = np.sqrt(self._edges[1:] * self._edges[:-1]) / ELECTRON_REST
        cools = species.mass_number == 0 and self._run.config.losses.synchrotron
        rate = 10 / self._cgs("time")[output] + cools * SYNCHROTRON * lorentz * field**2
        return self.shock("forward_speed", output) / 4 / rate


def _continued(edges: np.ndarray, batches: np.ndarray) -> np.ndarray:
    """The spectrum at the shock. If it ends on very few families it may go on, as dN/dE ∝ E⁻²."""
    at_shock = batches.sum(axis=0)
    level = at_shock * edges[1:]
    last = np.flatnonzero(level >= _BEFORE_CUT_OFF * level.max())[-1]
    if families(batches[:, last]) >= VERY_FEW_FAMILIES:
        return at_shock
    beyond = (edges[:-1] > edges[last]) & (edges[:-1] < _MAY_GO_ON * edges[last])
    return np.where(beyond, level[last] / edges[1:], at_shock)


def _scaled_deviations(batches: np.ndarray, error: np.ndarray) -> np.ndarray:
    """The batches say how the bins are correlated, and `error` how far each is uncertain."""
    deviations = batches - batches.mean(axis=0)
    size = np.linalg.norm(deviations, axis=0)
    return deviations * np.divide(error, size, np.zeros_like(size), where=size > 0)
