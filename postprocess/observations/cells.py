"""The numbers and flags in a table's cells, and the notes on what was left out or assumed."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from snrmpi.config.tables import Column, Sheet
from snrmpi.config.values.numerals import split_number
from snrmpi.config.values.text import shown
from snrmpi.errors import InputError

from . import names

_MISSING = re.compile(r"(?i)|[+-]?nan|n/?a|null|none|[-–—.…]+|\\nodata|-99+(\.[09]*)?")
_TRUE = ("true", "t", "1", "1.0", "yes", "y", "<", "<=", "≤", "ul", "u", "upper", "upper limit")
_FALSE = ("false", "f", "0", "0.0", "no", "n", "=", "~", ":")
_LOWER_LIMIT = (">", ">=", "≥")
_MOST_ROWS_NAMED = 6


class Measures(NamedTuple):
    """A column of fluxes, whose cells may be such as `<3e-12` or `40 ± 4`."""

    values: np.ndarray
    errors: np.ndarray
    signs: np.ndarray


class Reading:
    """A table that is being read: which columns were used, and what the user must be told."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.length = len(sheet.columns[0].cells)
        self.notes: list[str] = []
        self.used: list[Column] = []

    def blank(self) -> np.ndarray:
        return np.full(self.length, np.nan)

    def find(self, *patterns: str) -> Column | None:
        """The first column that the earliest of these patterns names."""
        columns = self.sheet.columns
        found = (x for pattern in patterns for x in columns if names.matches(pattern, x.name))
        return next(found, None)

    def unused(self) -> list[Column]:
        return [x for x in self.sheet.columns if not any(x is used for used in self.used)]

    def note(self, rows: np.ndarray, text: str) -> None:
        """Say this of the rows that are marked, if there are any."""
        places = [self.sheet.where(row) for row in np.flatnonzero(rows).tolist()]
        if len(places) > _MOST_ROWS_NAMED:
            places[_MOST_ROWS_NAMED:] = [f"and {len(places) - _MOST_ROWS_NAMED} more"]
        if places:
            self.notes.append(f"{', '.join(places)}: {text}")

    def refuse(self, rows: np.ndarray, column: Column, problem: str) -> None:
        """Raise InputError for the first of the rows that are marked, if there is one."""
        if rows.any():
            raise self._refusal(int(np.argmax(rows)), column, problem)

    def _refusal(self, row: int, column: Column, problem: object) -> InputError:
        cell = shown(column.cells[row])
        return InputError(f"{self.sheet.where(row)}: {cell} in column {column.name} {problem}")

    def numbers(self, column: Column) -> np.ndarray:
        """NaN where a value is missing."""
        values, errors, signs = self.measures(column)
        self.refuse(np.isfinite(errors) | (signs != ""), column, "must be a plain number")
        return values

    def measures(self, column: Column) -> Measures:
        self.used.append(column)
        values, errors, signs = self.blank(), self.blank(), np.full(self.length, "", dtype="U2")
        for row, cell in enumerate(column.cells):
            text = cell.lstrip("<>≤≥= ")
            signs[row] = cell[: len(cell) - len(text)].strip("= ")
            value, *error = re.split(r"±|\+/-|\\pm", text.replace("$", ""), maxsplit=1)
            try:
                values[row], errors[row] = _number(value), _number("".join(error))
                if error and re.search("[eEdD^]", error[0]) and not re.search("[eEdD^]", value):
                    raise ValueError("is ambiguous; give both numbers their power of ten")
            except ValueError as problem:
                raise self._refusal(row, column, problem) from None
        return Measures(values, errors, signs)

    def flags(self, column: Column) -> tuple[np.ndarray, np.ndarray]:
        """Which rows are upper limits, and which are lower limits."""
        self.used.append(column)
        words = [cell.strip().lower() for cell in column.cells]
        unknown = np.array([not _is_flag(word) for word in words])
        self.refuse(unknown, column, "is not a flag; write True or False, 1 or 0, or <")
        return np.isin(words, _TRUE), np.isin(words, _LOWER_LIMIT)


def holds_flags(column: Column) -> bool:
    return not column.unit and all(_is_flag(cell.strip().lower()) for cell in column.cells)


def is_blank(column: Column) -> bool:
    return all(_MISSING.fullmatch(cell.strip()) for cell in column.cells)


def _is_flag(word: str) -> bool:
    return word in _TRUE + _FALSE + _LOWER_LIMIT or bool(_MISSING.fullmatch(word))


def _number(text: str) -> float:
    if _MISSING.fullmatch(text := text.strip()):
        return np.nan
    try:
        return float(text)
    except ValueError:
        if text.startswith("#"):
            raise ValueError("is a spreadsheet's error; mend the cell or remove the row") from None
        if text.endswith("values]"):
            raise ValueError("must be one number in each row") from None
    value, rest = split_number(text)
    if rest:
        raise ValueError("must be a plain number; a unit goes in the header")
    return float(value)
