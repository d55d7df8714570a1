"""The photon energy of each row, and the edges of its bin."""

from __future__ import annotations

from functools import cached_property

import astropy.units as u
import numpy as np

from snrmpi.config.tables import Column
from snrmpi.config.values.text import shown
from snrmpi.errors import InputError

from . import names, units
from .cells import Reading
from .names import ENERGY


class Energies:
    """All in eV, and NaN where a row gives none."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.column = reading.find("energy", "eref", names.CENTRE) or self._by_unit()
        self.centres = reading.blank()
        if self.column:
            self.centres = self._in_ev(self.column, self._values(self.column))
        self.given = self.centres.copy()
        if np.isnan(self.centres).any() and self.edges:
            middle = np.sqrt(self.edges[0] * self.edges[1])
            self.centres = np.where(
                np.isnan(self.centres) & (middle < np.inf), middle, self.centres
            )
        if not self.column and not self.edges:
            raise InputError(
                "needs a column of energy, e_ref, frequency or wavelength, or both e_min and "
                f"e_max; it has {shown(reading.sheet.names)}"
            )

    def require(self, rows: np.ndarray) -> None:
        """These rows have a flux, and so must have an energy."""
        if (lacking := rows & np.isnan(self.centres)).any():
            where = self.reading.sheet.where(int(np.argmax(lacking)))
            if self.column:
                raise InputError(f"{where}: has a flux, but no number in column {self.column.name}")
            raise InputError(f"{where}: needs a positive e_min and a finite e_max, or an e_ref")

    def _by_unit(self) -> Column | None:
        found = [
            column
            for column in self.reading.sheet.columns
            if units.is_spectral(column.unit)
            and not names.matches(
                r".*(min|max|lo|low|hi|high|err.*|width|thr.*)|d.*|r.*", column.name
            )
        ]
        return found[0] if len(found) == 1 else None

    def _values(self, column: Column) -> u.Quantity:
        if not units.is_spectral(column.unit):
            stated = shown(column.unit) if column.unit else "no unit"
            raise InputError(
                f"column {column.name} is in {stated}; it needs a unit such as TeV, GHz or cm, "
                f"as in `{column.name} [GHz]`"
            )
        values = self.reading.numbers(column)
        return (column.log_base**values if column.log_base else values) * units.unit_of(column.unit)

    def _in_ev(self, column: Column, values: u.Quantity) -> np.ndarray:
        energy = values.to_value(u.eV, u.spectral())
        wrong = (values.value <= 0) | (energy < 1e-20) | (energy > 1e30)
        self.reading.refuse(wrong, column, "must be positive and finite")
        return energy

    @cached_property
    def edges(self) -> tuple[np.ndarray, np.ndarray] | None:
        """The lower and upper ends of the bins. Read only if they are needed."""
        find = self.reading.find
        low, high = find(rf"{ENERGY}(min|edgelo)"), find(rf"{ENERGY}(max|edgehi)")
        if low and high:
            return self._ends(self._values(low), self._values(high))
        low, high = find(rf"{ENERGY}(lo|low|lower)"), find(rf"{ENERGY}(hi|high|upper)")
        if low and high:
            ends = self._ends(self._values(low), self._values(high))
            # naima gives the ends under such names, and gamma-cat their distances from e_ref.
            if not np.any((self.given <= ends[0]) | (self.given >= ends[1])):
                return ends
        else:
            low = find(rf"{ENERGY}{names.ERR}{names.LOW}", rf"{ENERGY}(err|error|width)")
            high = find(rf"{ENERGY}{names.ERR}{names.HIGH}", rf"{ENERGY}(err|error|width)")
        if not (low and high and self.column):
            return None
        centre = self._values(self.column)
        share = 0.5 if names.key(low.name).endswith("width") else 1
        below, above = (share * abs(self._values(side)) for side in (low, high))
        if not (below.unit.is_equivalent(centre.unit) and above.unit.is_equivalent(centre.unit)):
            return None
        return self._ends(centre - below, centre + above)

    def _ends(self, *sides: u.Quantity) -> tuple[np.ndarray, np.ndarray]:
        first, second = (
            np.where(side.value > 0, side.to_value(u.eV, u.spectral()), np.nan) for side in sides
        )
        return (second, first) if sides[0].unit.is_equivalent(u.cm) else (first, second)
