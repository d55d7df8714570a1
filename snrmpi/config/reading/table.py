"""The ambient density from a user's table file, written into the input."""

from __future__ import annotations

import re
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import InputError
from .. import limits
from ..values import units
from ..values.numerals import split_number
from ..values.text import naming, read_text, shown
from .overrides import look_up, override
from .sheet import Heading, Sheet, read_sheet

FILE_KEYS = {
    "file": "A [table](#density-tables) of radius and density, relative to the file that names it.",
    "radius_unit": "Unit of the file's radii, if its header gives none.",
    "density_unit": "Unit of the file's densities, if its header gives none.",
}


class _Column(NamedTuple):
    key: str
    names: str  # a pattern for its heading
    dimensions: tuple[units.Dimension, ...]

    def size(self, unit: str) -> tuple[str, Fraction] | None:
        fits = (kind for kind in self.dimensions if units.measures(unit, kind))
        return next(((kind.name, units.factor(unit, kind)) for kind in fits), None)


_COLUMNS = (
    _Column("radius", r"r|rad|radius|radii|distance", (units.LENGTH,)),
    _Column(
        "density",
        r"(gas|mass|number|ambient)?(density|dens)|rho0?|ρ|nh?|n0",
        (units.DENSITY, units.NUMBER_DENSITY),
    ),
)


def inline_table(tree: dict[str, Any]) -> dict[str, Any]:
    """The input with a table's rows in place of its file name, so that it needs no other file."""
    ambient = look_up(tree, "flow.ambient")
    if not isinstance(ambient, dict) or ambient.get("file") is None:
        return tree
    if str(ambient.get("kind")).strip().lower() != "table":
        return tree  # the schema says what is wrong
    for key in FILE_KEYS:
        if not isinstance(ambient.get(key) or "", str) or ambient.get(key) == "":
            raise InputError(f"flow.ambient.{key} = {shown(ambient[key])}: takes one value")
    for key in ("radius", "density"):
        if ambient.get(key) is not None:
            raise InputError(f"flow.ambient.{key}: is given beside flow.ambient.file; keep one")
    path = Path(ambient["file"])
    with naming("flow.ambient.file"):
        text = read_text(path)
        with naming(path):
            columns = _columns(read_sheet(text), ambient)
    kept = {key: value for key, value in ambient.items() if key not in FILE_KEYS}
    return override(tree, "flow.ambient", kept | columns)


def _columns(sheet: Sheet, ambient: dict[str, Any]) -> dict[str, list[str]]:
    if len(sheet.rows) > limits.TABLE_ROWS:
        raise InputError(f"has {len(sheet.rows):,} rows, past the limit of {limits.TABLE_ROWS:,}")
    read = []
    for column, place in zip(_COLUMNS, _places(sheet.headings), strict=True):
        unit = _unit(column, sheet.headings[place], ambient.get(f"{column.key}_unit"))
        read.append([_cell(column, where, cells[place], unit) for where, cells in sheet.rows])
    radii = [value for value, _ in read[0]]
    order = -1 if radii == sorted(radii, reverse=True) and radii[0] > radii[-1] else 1
    for (where, _), inner, (outer, text) in zip(sheet.rows[1:], radii, read[0][1:], strict=False):
        if order * outer < order * inner:
            raise InputError(f"{where}: radius {shown(text)} is out of order; sort the rows")
    return {
        column.key: [text for _, text in cells][::order]
        for column, cells in zip(_COLUMNS, read, strict=True)
    }


def _places(headings: list[Heading]) -> list[int]:
    """Which columns hold the radius and the density: by name, else by unit, else by order."""
    places = []
    for column in _COLUMNS:
        found = [n for n, head in enumerate(headings) if _is_named(head.name, column)]
        found = found or [n for n, head in enumerate(headings) if column.size(head.unit)]
        found = [n for n in found if not re.match(r"(?i)log|lg|ln", headings[n].name)]
        places.append(found)
    if all(len(found) == 1 for found in places):
        return [found[0] for found in places]
    if len(headings) == 2 and not any(head.name for head in headings) and places[0] != [1]:
        return [0, 1]
    names = [head.name for head in headings]
    seen = f"the columns {shown(names)}" if any(names) else f"{len(names)} unnamed columns"
    raise InputError(
        f"needs one column of radius and one of density (not their logarithms), but has {seen}; "
        "head them as in `radius [pc], density [g/cm3]`, and write decimals with a point"
    )


def _is_named(name: str, column: _Column) -> bool:
    return bool(re.fullmatch(column.names, re.sub(r"[\s_-]", "", name.lower())))


def _unit(column: _Column, heading: Heading, stated: str | None) -> str:
    key = f"flow.ambient.{column.key}_unit"
    for source, unit in ((key, stated), (f"the header of {shown(heading.name)}", heading.unit)):
        if unit and not column.size(unit):
            raise InputError(
                f"{source}: {shown(unit)} is not a unit of {column.key}; "
                f"use {column.dimensions[0].unit} or the like"
            )
    if stated and heading.unit and column.size(stated) != column.size(heading.unit):
        raise InputError(
            f"its header says {shown(heading.unit)}, but {key} says {shown(stated)}; remove one"
        )
    return stated or heading.unit


def _cell(column: _Column, where: str, text: str, unit: str) -> tuple[Fraction, str]:
    """A cell's value, for sorting, and its text with the unit."""
    where = f"{where}: {column.key} {shown(text)}"
    try:
        value, own_unit = split_number(text)
    except ValueError as error:
        raise InputError(f"{where} {error}") from None
    if not (own_unit or unit):
        raise InputError(
            f"{where} has no unit; give it in the header, as in `radius [pc], density [g/cm3]`, "
            f"or as flow.ambient.{column.key}_unit"
        )
    size = column.size(own_unit or unit)
    if size is None:
        raise InputError(f"{where}: {shown(own_unit)} is not a unit of {column.key}")
    if value <= 0 and column.key == "density":
        raise InputError(f"{where} must be above 0")
    if value < 0:
        raise InputError(f"{where} must not be negative")
    return value * size[1], text if own_unit else f"{text} {unit}"
