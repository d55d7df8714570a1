"""The columns that belong together: a flux, with its errors, limits and flags."""

from __future__ import annotations

import re
from typing import NamedTuple

from snrmpi.config.tables import Column
from snrmpi.config.values.text import shown
from snrmpi.errors import InputError

from . import names, units
from .cells import Reading, holds_flags, is_blank
from .names import Role


class Family(NamedTuple):
    """The columns of one form of the flux, such as dnde, dnde_err and dnde_ul."""

    kind: str  # a key of names.FLUXES
    members: list[tuple[Role, Column]]

    def having(self, *roles: Role) -> list[Column]:
        return [column for role, column in self.members if role in roles]

    @property
    def lead(self) -> Column | None:
        """The flux itself or, in a table of limits, those."""
        return next(iter(self.having(Role.VALUE) + self.having(Role.LIMIT)), None)


def families_in(reading: Reading) -> list[Family]:
    """In the order of preference. Fluxes are found by name, or else by unit."""
    found = [_family(reading, kind, pattern) for kind, pattern in names.FLUXES.items()]
    # The errors of E² dN/dE may be given as those of dN/dE, or the other way round.
    strays = [x.members for x in found if not x.lead and x.kind in ("dnde", "e2dnde")]
    found = [family for family in found if family.lead] or _by_unit(reading)
    for members in strays if found else ():
        found[0].members.extend(member for member in members if member[1].unit)
    # A column such as `error` belongs to the flux whose unit it has, or else to the first.
    for column in reading.sheet.columns:
        role, form = names.bare_role(column.name), units.form_of(column.unit)
        is_error = column.unit in ("", "%") and names.matches(r".*(err|unc).*", column.name)
        is_limit = role is Role.LIMIT and reading.sheet.lines and _holds_numbers(column)
        if role and (form or is_error or is_limit):
            found = found or [Family("flux", [])]
            alike = [x for x in found if x.lead and units.form_of(x.lead.unit) is form]
            (alike or found)[0].members.append((role, column))
    if not any(family.lead for family in found):
        raise InputError(
            "needs one column of flux, named flux, dnde, e2dnde, eflux, norm or flux_density, or "
            f"of limits, such as flux_ul, with any factor in its unit; "
            f"it has {shown(reading.sheet.names)}"
        )
    return found


def _holds_numbers(column: Column) -> bool:
    return not holds_flags(column) and not any(
        cell.isalpha() and cell != "nan" for cell in column.cells
    )


def _by_unit(reading: Reading) -> list[Family]:
    found = [
        column
        for column in reading.sheet.columns
        if units.form_of(column.unit)
        and not column.may_be_scaled
        and not re.search(r"(?i)err|unc|sig|rms|lim|ul\b|^(e_|ref)", column.name)
    ]
    # The others may be its own, as S_min is of S.
    found = [x for x in found if not any(y is not x and y.name in x.name for y in found)]
    return (
        [_family(reading, "flux", re.escape(names.key(found[0].name)))] if len(found) == 1 else []
    )


def _family(reading: Reading, kind: str, pattern: str) -> Family:
    members = []
    for column in reading.sheet.columns:
        role = names.role_of(column.name, pattern, reading.sheet.names)
        if role is Role.LIMIT and kind != "norm" and holds_flags(column) and not is_blank(column):
            role = Role.FLAG
        if role:
            members.append((role, column))
    return Family(kind, members)
