"""The ambient density from a user's table file, written into the input."""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import InputError
from ..schema.flow import Table
from ..schema.section import value_of
from ..tables import Column, Sheet, Subject, read_sheets
from ..values import units
from ..values.numerals import plain_signs, split_number, split_scale, write_number
from ..values.text import naming, read_bytes, shown
from .overrides import FILE_KEYS, look_up, override


class _Variable(NamedTuple):
    key: str
    names: str  # a pattern for its heading
    dimensions: tuple[units.Dimension, ...]

    def is_named(self, name: str) -> bool:
        return bool(re.fullmatch(self.names, re.sub(r"[\s_{}$\\-]", "", name.lower())))


_RADIUS = _Variable("radius", r"r|rad|radius|radii|dist|distance", (units.LENGTH,))
_DENSITY = _Variable(
    "density",
    r"(mean|average|total)?(gas|ambient|wind)?(mass|number)?(density|dens)|(rho|ρ)0?|nh?|n0",
    (units.DENSITY, units.NUMBER_DENSITY),
)


@lru_cache(maxsize=256)
def _size(variable: _Variable, unit: str) -> tuple[units.Dimension, Fraction] | None:
    """The dimension and size in cgs of a unit such as pc or 1e17 cm."""
    scale, unit = split_scale(unit)
    fits = (kind for kind in variable.dimensions if unit and units.measures(unit, kind))
    return next(((kind, scale * units.factor(unit, kind)) for kind in fits), None)


_SUBJECT = Subject(
    "radius and density",
    "radius [pc], density [g/cm3]",
    _RADIUS.is_named,
    _DENSITY.is_named,
    lambda unit: unit.lower() == "cgs" or bool(_size(_RADIUS, unit) or _size(_DENSITY, unit)),
)


def inline_table(tree: dict[str, Any]) -> dict[str, Any]:
    """The input with a table's rows in place of its file name, so that it needs no other file."""
    ambient = look_up(tree, "flow.ambient")
    if str(ambient.get("kind")).strip().lower() != "table":
        return tree  # the schema says what is wrong
    for key in FILE_KEYS:
        if not isinstance(ambient.get(key), str | None) or ambient.get(key) == "":
            raise InputError(f"flow.ambient.{key} = {shown(ambient[key])}: takes one value")
    for key in ("radius", "density"):
        if ambient.get(key) is not None:
            raise InputError(f"flow.ambient.{key}: is given beside flow.ambient.file; keep one")
    path = Path(ambient["file"])
    with naming("flow.ambient.file"):
        raw = read_bytes(path)
        with naming(path):
            columns = _profile(raw, ambient.get("radius_unit"), ambient.get("density_unit"))
    kept = {key: value for key, value in ambient.items() if key not in FILE_KEYS}
    return override(tree, "flow.ambient", kept | columns)


@lru_cache(maxsize=2)  # for sweeps and fits
def _profile(raw: bytes, radius_unit: str | None, density_unit: str | None) -> dict[str, list[str]]:
    sheets = read_sheets(raw, _SUBJECT)
    sheet, *others = [x for x in sheets if any(map(_DENSITY.is_named, x.names))] or sheets
    if others:
        raise InputError(f"holds {1 + len(others)} tables; save the one that you mean by itself")
    radius, density = _find(sheet)
    radii, radius_texts = _values(sheet, _RADIUS, radius, radius_unit)
    _, density_texts = _values(sheet, _DENSITY, density, density_unit)
    order = -1 if radii == sorted(radii, reverse=True) and radii[0] > radii[-1] else 1
    for row in range(1, len(radii)):
        if order * radii[row] < order * radii[row - 1]:
            text = shown(radius_texts[row])
            raise InputError(f"{sheet.where(row)}: radius {text} is out of order; sort the rows")
    return {"radius": radius_texts[::order], "density": density_texts[::order]}


def _find(sheet: Sheet) -> list[Column]:
    """The columns of the radius and the density: by name, else by unit, else by order."""
    chosen = []
    for variable in (_RADIUS, _DENSITY):
        found = [column for column in sheet.columns if variable.is_named(column.name)]
        found = found or [
            column
            for column in sheet.columns
            if _size(variable, column.unit)
            and not column.may_be_scaled
            and "vol" not in column.name.lower()
        ]
        chosen.append([column for column in found if not column.log_base] or found)
    if len(chosen[1]) > 1:  # n and ρ side by side: ρ needs no mass for each particle
        sizes = [(column, _size(_DENSITY, column.unit)) for column in chosen[1]]
        chosen[1] = [x for x, size in sizes if size and size[0] is units.DENSITY] or chosen[1]
    if all(len(found) == 1 for found in chosen):
        return [found[0] for found in chosen]
    if sheet.names == ["", ""] and not _size(_RADIUS, sheet.columns[1].unit):
        return sheet.columns
    key, found = next(x for x in zip(("radius", "density"), chosen, strict=True) if len(x[1]) != 1)
    if found:
        names = shown([column.name for column in found])
        raise InputError(f"has several columns that could be the {key}, {names}; keep one")
    raise InputError(
        f"has no column of {key} among {shown(sheet.names)}; the columns need names as in "
        f"`{_SUBJECT.example}`, with any factor inside the brackets, "
        "and a title needs a # before it"
    )


def _unit(variable: _Variable, column: Column, stated: str | None) -> str:
    key = f"flow.ambient.{variable.key}_unit"
    if column.unit.lower() == "cgs":
        is_number = column.name.lower().startswith("n")
        column = column._replace(unit=variable.dimensions[-1 if is_number else 0].cgs)
    for source, unit in ((key, stated), (f"the header of {shown(column.name)}", column.unit)):
        if unit and not _size(variable, unit):
            raise InputError(
                f"{source}: {shown(unit)} is not a unit of {variable.key}; "
                f"use {variable.dimensions[0].unit} or the like"
            )
    if stated and column.unit and _size(variable, stated) != _size(variable, column.unit):
        raise InputError(
            f"its header says {shown(column.unit)}, but {key} says {shown(stated)}; remove one"
        )
    return stated or column.unit


def _values(
    sheet: Sheet, variable: _Variable, column: Column, stated: str | None
) -> tuple[list[float], list[str]]:
    """The column's values in cgs, and as text with their units."""
    unit = _unit(variable, column, stated)
    scale, plain_unit = split_scale(plain_signs(unit))
    allowed: Any = value_of(Table.model_fields[variable.key])
    values, texts = [], []
    for row, cell in enumerate(column.cells):
        try:
            number, own_unit = split_number(cell)
            size = _size(variable, own_unit or plain_unit)
            if size is None:
                raise ValueError(
                    f"is in {shown(own_unit)}, which is not a unit of {variable.key}"
                    if own_unit
                    else f"has no unit; give it in the header, as in `{_SUBJECT.example}`, "
                    f"or as flow.ambient.{variable.key}_unit"
                )
            text = plain_signs(cell) if own_unit else f"{cell} {plain_unit}"
            if column.log_base:
                # Rounded, so that no libm shows in the last bit.
                number = Fraction(
                    Decimal(f"{column.log_base ** max(min(float(number), 200), -200):.14g}")
                )
            if column.log_base or (scale != 1 and not own_unit):
                number *= 1 if own_unit else scale
                text = f"{write_number(float(number))} {own_unit or plain_unit}"
            value = float(number * size[1])
            if value <= 0 and variable is _DENSITY:
                raise ValueError("must be above 0")
            if size[0] is not units.NUMBER_DENSITY:
                allowed.item.check(value)
        except (ValueError, OverflowError) as error:
            read_as = " (the header says that it holds logarithms)" if column.log_base else ""
            where = f"{sheet.where(row)}: {variable.key} {shown(cell)}"
            raise InputError(f"{where} {error}{read_as}") from None
        values.append(value)
        texts.append(text)
    return values, texts
