"""Kinds of particle: by name, or by charge and mass number."""

from __future__ import annotations

import math
import re
from typing import Any

from ...constants import ATOMIC_MASS, ELECTRON_MASS, PROTON_MASS
from ..values.kinds import DERIVED, Integer, Number, Value, scalar, without_nulls
from ..values.text import closest, shown
from .section import Section

KNOWN = {
    "proton": (1, 1),
    "electron": (1, 0),
    "helium": (2, 4),
    "carbon": (6, 12),
    "nitrogen": (7, 14),
    "oxygen": (8, 16),
    "neon": (10, 20),
    "magnesium": (12, 24),
    "silicon": (14, 28),
    "sulfur": (16, 32),
    "iron": (26, 56),
}
_OTHER_NAMES = {"protons": "proton", "electrons": "electron", "he": "helium", "fe": "iron"}
# Each species is a group at the top of results.h5, beside these.
RESERVED = frozenset(
    {"time", "energy_edges", "angle_edges", "distances", "shocks", "flow", "timings", "run"}
)
_NUMBERS = {
    "charge": Integer("1", "120"),
    "mass_number": Integer("0", "300"),
    "abundance": Number("1e-12", "1e6"),
}


class Species(Section):
    name: str
    charge: int
    mass_number: int  # 0 for the electron
    abundance: float

    @property
    def mass(self) -> float:
        """Rest mass in g."""
        light = {0: ELECTRON_MASS, 1: PROTON_MASS}
        return light.get(self.mass_number, self.mass_number * ATOMIC_MASS)


class SpeciesEntry(Value):
    def read(self, written: Any) -> Species:
        entry = without_nulls(written) if isinstance(written, dict) else {"name": written}
        if unknown := [key for key in entry if key not in ("name", *_NUMBERS)]:
            raise ValueError(f"{shown(unknown[0])} is not a key; use name, {', '.join(_NUMBERS)}")
        name = _name(entry)
        numbers: dict[str, float] = {"abundance": DERIVED if name == "electron" else 1.0}
        if name in KNOWN:
            numbers["charge"], numbers["mass_number"] = KNOWN[name]
        for key, kind in _NUMBERS.items():
            try:
                numbers[key] = kind.read(entry[key]) if key in entry else numbers[key]
            except ValueError as error:
                raise ValueError(f"{key}: {error}") from None
            except KeyError:
                meant = closest(name, KNOWN)
                fix = f"did you mean {meant}?" if meant else f"use {', '.join(KNOWN)}."
                raise ValueError(
                    f"is not a known species; {fix} Any other is written as "
                    "{name: lithium, charge: 3, mass_number: 7}"
                ) from None
        return _checked(Species.model_validate({"name": name, **numbers}))

    def write(self, value: Species) -> Any:
        usual = KNOWN.get(value.name) == (value.charge, value.mass_number)
        if value.name == "electron" or (usual and value.abundance == 1):
            return value.name
        return dict(value)

    def describe(self) -> str:
        return "name or mapping (see [Species](#species))"


def _name(entry: dict[str, Any]) -> str:
    if "name" not in entry:
        raise ValueError("needs a name")
    name = scalar(entry["name"])
    usual = _OTHER_NAMES.get(name.lower(), name.lower())
    if usual in KNOWN:
        return usual
    if set(name.lower().split()) <= KNOWN.keys():
        raise ValueError("needs commas between the species")
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_+-]{0,31}", name):
        raise ValueError("a name is a letter and up to 31 more letters, digits, _, + or -")
    if usual in RESERVED:
        raise ValueError(f"the name {name} is taken in results.h5; choose another")
    return name


def _checked(species: Species) -> Species:
    numbers = species.charge, species.mass_number
    if species.name in ("proton", "electron") and numbers != KNOWN[species.name]:
        raise ValueError(f"these are not the {species.name}'s numbers; choose another name")
    if species.name == "electron" and not math.isnan(species.abundance):
        raise ValueError("the electron's abundance is particles.injection.electron_to_proton")
    if species.charge > max(species.mass_number, 1):
        raise ValueError("has a charge above its mass_number; are they swapped?")
    return species
