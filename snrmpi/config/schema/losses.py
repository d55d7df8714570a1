"""The `losses` section."""

from __future__ import annotations

from fractions import Fraction
from typing import Annotated, Any

from ...constants import EV
from ..values import units
from ..values.kinds import Flag, Quantity
from .section import KeyProblem, Section, key

PHOTON_TEMPERATURE = Quantity(units.TEMPERATURE, "1 K", "1e7 K")
ENERGY_DENSITY = units.Dimension("energy density", "erg/cm3", {"eV/cm3": Fraction(repr(EV))})
_ENERGY_DENSITY = Quantity(ENERGY_DENSITY, "0 eV/cm3", "1e12 eV/cm3")
_TEMPERATURE_MEANS = "Of the black body whose shape it has."


class PhotonField(Section):
    energy_density: Annotated[float, _ENERGY_DENSITY] = key("0 eV/cm3", "0 leaves it out.")
    temperature: float

    @classmethod
    def prepare(cls, written: dict[str, Any]) -> dict[str, Any]:
        if set(written) == {"temperature"}:
            raise KeyProblem("temperature", "needs an energy_density beside it, such as 1 eV/cm3")
        return written


class Infrared(PhotonField):
    temperature: Annotated[float, PHOTON_TEMPERATURE] = key("30 K", _TEMPERATURE_MEANS)


class Optical(PhotonField):
    temperature: Annotated[float, PHOTON_TEMPERATURE] = key("3000 K", _TEMPERATURE_MEANS)


class Ultraviolet(PhotonField):
    temperature: Annotated[float, PHOTON_TEMPERATURE] = key("20000 K", _TEMPERATURE_MEANS)


class Losses(Section):
    synchrotron: Annotated[bool, Flag()] = key("true", "Synchrotron losses.")
    inverse_compton: Annotated[bool, Flag()] = key(
        "false", "Losses on the microwave background, with the Klein–Nishina decline."
    )
    pp_collisions: Annotated[bool, Flag()] = key(
        "false",
        "Nuclei lose energy in inelastic collisions with the gas, in about 6e7 yr at one nucleon "
        "per cm³. A run in which that would matter warns.",
    )
    bremsstrahlung: Annotated[bool, Flag()] = key(
        "false", "Electrons lose energy by bremsstrahlung in the gas, which counts as ionised."
    )
    infrared: Infrared = key(
        {},
        "A uniform, steady photon field, such as that of dust. It cools the electrons, with or "
        "without `inverse_compton`, and they scatter it into γ rays.",
    )
    optical: Optical = key({}, "A second such field, such as starlight.")
    ultraviolet: Ultraviolet = key({}, "A third, such as that of hot stars.")

    @property
    def photon_fields(self) -> tuple[PhotonField, ...]:
        fields = (self.infrared, self.optical, self.ultraviolet)
        return tuple(field for field in fields if field.energy_density > 0)
