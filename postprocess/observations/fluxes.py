"""A table's fluxes, errors and limits as E² dN/dE in erg/(cm² s)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from snrmpi.config.tables import Column
from snrmpi.config.values.text import shown
from snrmpi.errors import InputError

from .cells import Reading, is_blank
from .energies import Energies
from .factors import UnitProblem, to_e2dnde
from .families import Family, families_in
from .names import Role


class Fluxes(NamedTuple):
    """NaN where the table gives none."""

    value: np.ndarray
    below: np.ndarray  # the errors
    above: np.ndarray
    limit: np.ndarray
    sign: np.ndarray  # any < or > before the value


def read_fluxes(reading: Reading, energies: Energies) -> tuple[list[Family], Fluxes]:
    """A row that lacks something in one form of the flux takes it from the next."""
    read, forms, problems = [], [], []
    for family in families_in(reading):
        try:
            forms.append(_Conversion(family, reading, energies).fluxes())
            read.append(family)
        except UnitProblem as error:
            problems.append((family, str(error)))
    for family, problem in problems:
        has_values = any(other.having(Role.VALUE) for other in read)
        if not (has_values and family.having(Role.VALUE)):
            raise InputError(problem)
        reading.used += [column for _, column in family.members]
        reading.notes.append(f"{', '.join(x.name for _, x in family.members)} left out: {problem}")
    given = [np.isfinite(form.value) for form in forms]
    return read, Fluxes(
        np.select(given, [form.value for form in forms], np.nan),
        first_of(*(form.below for form in forms)),
        first_of(*(form.above for form in forms)),
        first_of(*(form.limit for form in forms)),
        np.select(given, [form.sign for form in forms], ""),
    )


def first_of(*options: np.ndarray) -> np.ndarray:
    """In each row, the first of these errors or limits that is positive and finite."""
    return np.select([(option > 0) & (option < np.inf) for option in options], options, np.nan)


class _Conversion:
    def __init__(self, family: Family, reading: Reading, energies: Energies) -> None:
        values = family.having(Role.VALUE)
        if len(values) > 1:
            names = shown([column.name for column in values])
            raise UnitProblem(f"has several columns of flux, {names}; keep one")
        assert family.lead
        self.family, self.reading, self.energies, self.lead = family, reading, energies, family.lead
        self.scale = to_e2dnde(family.kind, self.lead, reading, energies)
        self.written = reading.measures(self.lead)
        self.value = self._converted(self.lead, self.written.values) if values else reading.blank()
        reading.refuse(np.isinf(self.value), self.lead, "must be finite")

    def fluxes(self) -> Fluxes:
        limit = first_of(self.reading.blank(), *self._levels(Role.LIMIT))
        for role in (Role.ERROR, Role.ERROR_LOW, Role.ERROR_HIGH, Role.LIMIT):
            first, *others = [x.name for x in self.family.having(role)] or [""]
            if others:
                self.reading.notes.append(
                    f"{', '.join(others)} is used only where {first} is empty"
                )
        below, above = self._errors(-1, limit), self._errors(+1, limit)
        return Fluxes(self.value, below, above, limit, self.written.signs)

    def _levels(self, role: Role) -> list[np.ndarray]:
        columns = self.family.having(role)
        return [self._converted(x, self.reading.measures(x).values) for x in columns]

    def _errors(self, side: int, limit: np.ndarray) -> np.ndarray:
        """The error below (-1) or above (+1): its own, from the interval's end, or the even one."""
        own, end = (Role.ERROR_LOW, Role.END_LOW) if side < 0 else (Role.ERROR_HIGH, Role.END_HIGH)
        options = []
        for column in self.family.having(own):
            sizes = self.reading.numbers(column)
            # Some tables write every lower error with a minus. Otherwise one marks it undefined.
            sizes = np.where(sizes > 0, sizes, np.nan) if np.any(sizes > 0) else sizes
            options.append(self._size(column, sizes, side))
        for column, level in zip(self.family.having(end), self._levels(end), strict=True):
            options.append(side * (level - self.value))
            self.reading.refuse(
                (options[-1] < 0) & (self.value > 0) & np.isnan(limit),
                column,
                f"should be an end of the interval around {self.lead.name}; if it is the size of "
                f"an error, name the columns {self.lead.name}_errn and {self.lead.name}_errp",
            )
        for column in self.family.having(Role.ERROR):
            options.append(self._size(column, self.reading.numbers(column), side))
        return first_of(*options, self._size(self.lead, self.written.errors, side))

    def _size(self, column: Column, sizes: np.ndarray, side: int) -> np.ndarray:
        if column.unit == "%":
            return abs(sizes * self.value) / 100
        if base := self._log_base(column):  # even in the logarithm, so uneven in the flux
            return abs(self.value * (base ** (side * abs(sizes)) - 1))
        return self._converted(column, abs(sizes))

    def _log_base(self, column: Column) -> float | None:
        return column.log_base or (None if column.unit else self.lead.log_base)

    def _converted(self, column: Column, numbers: np.ndarray) -> np.ndarray:
        reading, lead, scale = self.reading, self.lead, self.scale
        if column.unit not in ("", lead.unit):
            scale = to_e2dnde(self.family.kind, column, reading, self.energies)
        elif lead.unit and not column.unit and not is_blank(column):
            if not reading.sheet.lines:  # a format that declares every unit
                raise UnitProblem(
                    f"column {column.name} has no unit; the errors and limits of {lead.name} "
                    f"need a unit like its {lead.unit}"
                )
            reading.notes.append(f"column {column.name} has no unit, and is taken in {lead.unit}")
        given = np.isfinite(numbers)
        self.energies.require(given)
        reading.refuse(
            given & np.isnan(scale),
            column,
            "has no reference flux in its row"
            if self.family.kind == "norm"
            else "is a flux over a bin, and needs a positive e_min and a greater e_max in its row",
        )
        base = self._log_base(column)
        return (base**numbers if base else numbers) * scale
