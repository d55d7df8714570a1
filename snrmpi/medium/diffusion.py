"""A species' diffusion coefficient, in cm²/s."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .. import constants as cgs
from .numbering import AMBIENT_SHELL, EJECTA_SHELL

if TYPE_CHECKING:
    from ..config import Config, Species
    from ..config.schema.plasma import Diffusion


def bohm(energy: float, charge: int, field: Any) -> Any:
    """κ = pc · c/(3ZeB)."""
    return energy * cgs.C / (3 * charge * cgs.ELEMENTARY_CHARGE * field)


class PowerLaw(NamedTuple):
    at_injection: Any  # of the shape of the field
    index_in_momentum: float


class DiffusionLaw(NamedTuple):
    """κ along the radius is `power_law` times `speed_factor`."""

    given: Diffusion
    reference_field: float  # in which a given coefficient holds
    species: Species
    injection_energy: float  # pc

    @classmethod
    def of(cls, config: Config, species: Species) -> DiffusionLaw:
        energy = config.particles.injection_energy(species)
        return cls(config.diffusion, config.field.strength, species, energy)

    def power_law(self, field: Any, region: int, alignment: float) -> PowerLaw:
        """κ = multiple κ_Bohm (pc/Z E_ref)^(index − 1) (cos²θ + κ⊥/κ∥ sin²θ), which goes as 1/B.

        `alignment` is cos²θ, for the angle between the field and the radius.
        """
        given, energy, charge = self.given, self.injection_energy, self.species.charge
        law = given.downstream if region in (AMBIENT_SHELL, EJECTA_SHELL) else given
        factor = law.multiple * (alignment + given.perpendicular_ratio * (1 - alignment))
        if given.coefficient is not None:
            return PowerLaw(factor * given.coefficient * self.reference_field / field, 0.0)
        factor *= (energy / (charge * given.reference_energy)) ** (law.index - 1)
        value = factor * bohm(energy, charge, field)
        if given.kind == "bohm":
            return PowerLaw(value, law.index)
        rest_energy = self.species.mass * cgs.C**2
        speed = energy / math.hypot(energy, rest_energy) if given.true_speed else 1.0
        return PowerLaw(value * speed, 0.0)

    def speed_factor(self, energy: np.ndarray) -> np.ndarray:
        """v/c at these pc, where κ follows the particle's speed, and else 1."""
        if not (self.given.true_speed and self.given.kind == "bohm"):
            return np.ones_like(energy)
        return energy / np.hypot(energy, self.species.mass * cgs.C**2)
