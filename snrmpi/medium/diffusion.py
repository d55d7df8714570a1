"""A species' diffusion coefficient and radiative losses, in cgs."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from .. import constants as cgs
from ..particles.tables import Law

if TYPE_CHECKING:
    from ..config import Config, Species

_CMB_FIELD_SQUARED = 8 * math.pi * cgs.RADIATION_CONSTANT * cgs.CMB_TEMPERATURE**4


def bohm(energy: float, charge: int, field: float) -> float:
    """κ = pc · c/(3ZeB)."""
    return energy * cgs.C / (3 * charge * cgs.ELEMENTARY_CHARGE * field)


def coefficient(
    config: Config, species: Species, field: float, shocked: bool, alignment: float
) -> tuple[float, float]:
    """κ along the radius at injection, but for a varying v/c, and its index in momentum.

    κ = multiple κ_Bohm (pc/Z E_ref)^(index − 1) (cos²θ + κ⊥/κ∥ sin²θ), with cos²θ = `alignment`.
    """
    given = config.diffusion
    law = given.downstream if shocked else given
    factor = law.multiple * (alignment + given.perpendicular_ratio * (1 - alignment))
    if given.coefficient is not None:
        return factor * given.coefficient * config.field.strength / field, 0.0
    energy = config.particles.injection_energy(species)
    factor *= (energy / (species.charge * given.reference_energy)) ** (law.index - 1)
    value = factor * bohm(energy, species.charge, field)
    if given.kind == "bohm":
        return value, law.index
    speed = energy / math.hypot(energy, species.mass * cgs.C**2) if given.true_speed else 1.0
    return value * speed, 0.0


def radiates(config: Config, species: Species) -> bool:
    """Only electrons do: the rate goes as Z⁴/m³."""
    return species.mass_number == 0 and (config.losses.synchrotron or config.losses.inverse_compton)


def make_law(config: Config, species: Species, duration: float) -> Law:
    rest_energy = species.mass * cgs.C**2
    rate = cgs.SYNCHROTRON * duration
    return Law(
        momentum=config.particles.injection_energy(species) / rest_energy,
        synchrotron=rate * config.losses.synchrotron,
        compton=rate * _CMB_FIELD_SQUARED * config.losses.inverse_compton,
        klein_nishina=4 * cgs.BOLTZMANN * cgs.CMB_TEMPERATURE / rest_energy,
        true_speed=config.diffusion.true_speed and config.diffusion.kind == "bohm",
        radiates=radiates(config, species),
    )
