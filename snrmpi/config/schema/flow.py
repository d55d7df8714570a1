"""The `flow` section: a remnant in its medium, or a planar shock."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from ...constants import C
from .. import limits
from ..values import units
from ..values.kinds import Integer, Number, Quantity
from ..values.lists import ListOf, entries_of
from ..values.numerals import split_number
from .section import KeyProblem, Section, by_kind, derived, key, required

_DENSITY = Quantity(units.DENSITY, "1e-34 g/cm3", "1e-8 g/cm3")
_RADIUS = Quantity(units.LENGTH, "0 cm", "1e6 pc")
_PARTICLE_MASS = Quantity(units.PARTICLE_MASS, "1e-25 g", "1e-21 g")
_MASS_PER_PARTICLE = "2.34e-24 g"


class Ejecta(Section):
    mass: Annotated[float, Quantity(units.MASS, "0.001 Msun", "1000 Msun")] = key(
        "3.5 Msun", "Mass of the ejecta."
    )
    energy: Annotated[float, Quantity(units.ENERGY, "1e44 erg", "1e55 erg")] = key(
        "1e51 erg", "Their kinetic energy."
    )
    envelope_index: Annotated[float, Number("0", "100")] = key(
        "9", "n in ρ ∝ 1/(1 + (v/v_core)^n): above 5, or 0 for uniform ejecta."
    )

    @model_validator(mode="after")
    def _is_possible(self) -> Ejecta:
        if 0 < self.envelope_index <= 5:
            raise KeyProblem(
                "envelope_index", "must be above 5, for a finite energy, or 0 for uniform ejecta"
            )
        if 2 * self.energy >= self.mass * C**2:
            raise KeyProblem("energy", "makes the ejecta faster than light; check it and the mass")
        return self


class _Ambient(Section):
    mass_per_particle: Annotated[float, _PARTICLE_MASS] = key(
        _MASS_PER_PARTICLE,
        "Mass of gas for each particle that a number density counts; the default is 1.4 proton "
        "masses for each hydrogen atom.",
    )
    temperature: Annotated[float, Quantity(units.TEMPERATURE, "0 K", "1e10 K")] = derived(
        "`0 K`; with feedback `1e4 K`",
        "Of the undisturbed gas. It gives the shock a finite Mach number.",
    )

    @classmethod
    def prepare(cls, written: dict[str, Any]) -> dict[str, Any]:
        if "density" not in written:
            return written
        try:
            mass = _PARTICLE_MASS.read(written.get("mass_per_particle", _MASS_PER_PARTICLE))
        except ValueError as error:
            raise KeyProblem("mass_per_particle", str(error)) from None
        return written | {"density": _as_mass_density(written["density"], mass)}


def _as_mass_density(written: Any, mass: float) -> Any:
    """Rewrite number densities. All else passes, to be judged as a mass density."""
    if isinstance(written, list):
        return [_as_mass_density(entry, mass) for entry in written]
    try:
        value, unit = split_number(str(written))
        if units.measures(unit, units.DENSITY):
            return written
        number = value * units.factor(unit, units.NUMBER_DENSITY)
        return f"{float(number * split_number(repr(mass))[0])!r} g/cm3"
    except (ValueError, OverflowError):
        return written


class Uniform(_Ambient):
    """Gas of one density around the remnant."""

    kind: Literal["uniform"] = "uniform"
    density: Annotated[float, _DENSITY] = key(
        "2.34e-24 g/cm3", "Density of the medium, or a number density such as `1 cm^-3`."
    )


class Wind(_Ambient):
    """The star's steady wind around the remnant."""

    kind: Literal["wind"] = "wind"
    mass_loss_rate: Annotated[float, Quantity(units.MASS_RATE, "1e-14 Msun/yr", "10 Msun/yr")] = (
        key("1.71e-5 Msun/yr", "Ṁ in ρ = Ṁ/(4πR²v_w).")
    )
    speed: Annotated[float, Quantity(units.SPEED, "0.01 km/s", "1e5 km/s")] = key(
        "10 km/s", "v_w. It sets the density only: the gas counts as at rest."
    )


class Table(_Ambient):
    """A tabulated density around the remnant."""

    kind: Literal["table"] = "table"
    radius: Annotated[tuple[float, ...], ListOf(_RADIUS, limits.TABLE_ROWS, least=1)] = required(
        "Radii in rising order; a repeated radius is a jump. Or give `file`."
    )
    density: Annotated[tuple[float, ...], ListOf(_DENSITY, limits.TABLE_ROWS, least=1)] = required(
        "The density or number density at each radius. Or give `file`."
    )

    @classmethod
    def prepare(cls, written: dict[str, Any]) -> dict[str, Any]:
        if "density" in written:
            written = written | {"density": entries_of(written["density"])}
        return super().prepare(written)

    @model_validator(mode="after")
    def _rises(self) -> Table:
        if len(self.radius) != len(self.density):
            raise KeyProblem(
                "density", f"has {len(self.density)} entries for {len(self.radius)} radii"
            )
        for row, (inner, outer) in enumerate(pairwise(self.radius), start=2):
            if outer < inner or outer == 0:
                raise KeyProblem("radius", f"must rise, but entry {row} does not")
        return self


class Remnant(Section):
    """A supernova remnant, solved by hydrodynamics."""

    kind: Literal["remnant"] = "remnant"
    gamma: Annotated[float, Number("1.1", "1.67")] = key(
        "5/3", "Adiabatic index; the shock compresses by (γ+1)/(γ−1). 1.67 is taken as 5/3."
    )
    ejecta: Ejecta = key({}, "The exploding star.")
    ambient: Annotated[
        Uniform | Wind | Table, Field(discriminator="kind"), by_kind("uniform", "wind", "table")
    ] = key({}, "The gas around it.")
    cells: Annotated[int, Integer("16", "1024")] = key("64", "Hydro cells in each shocked shell.")


class PlanarShock(_Ambient):
    """A steady planar shock, with a steady source of particles."""

    kind: Literal["planar_shock"] = "planar_shock"
    speed: Annotated[float, Quantity(units.SPEED, "1 km/s", "299792 km/s")] = key(
        "5000 km/s", "Speed of the shock through the upstream gas."
    )
    density: Annotated[float | None, _DENSITY] = key(
        None, "Of the upstream gas, or its number density. Normalised spectra need it."
    )
    compression: Annotated[float, Number("1.01", "100")] = derived(
        "`4`, or what follows from `temperature`", "Density ratio r, before any feedback."
    )
    width: Annotated[float, Quantity(units.LENGTH, "0 cm", "1000 pc")] = key(
        "0 cm", "L in the velocity profile tanh(x/L). Above 0 for `euler`, and else 0."
    )


Flow = Annotated[
    Remnant | PlanarShock, Field(discriminator="kind"), by_kind("remnant", "planar_shock")
]
