"""Columns of numbers as spreadsheets, scripts and people save them."""

from __future__ import annotations

import csv
import re
import statistics
import warnings
from collections.abc import Iterator
from typing import NamedTuple

from ...errors import InputError
from ..values import units
from ..values.numerals import plain_signs
from ..values.text import shown

_HASH = r"#(?!N/A|NV\b|[A-Z/0]+[!?]|#+[,;\t])"  # but not a spreadsheet's error in a cell
_COMMENT = re.compile(rf"""\s*"?\s*({_HASH}|%|!|//)+""")
_REMARK = re.compile(rf"\s{_HASH}.*")
_FILLER = re.compile(r"""(?i)[\s,;|"'=:+-]*|"?sep=.*""")  # empty rows, rules, Excel's hint
_NUMBER = re.compile(r"[+-]?[.,]?[0-9]|(?i:[+-]?(nan|inf)$)")
_COMMA_NUMBER = r"[+-]?[0-9]+(,[0-9]+)?([eEdD][+-]?[0-9]+)?"
_SPACED_NUMBERS = re.compile(rf"\s*{_COMMA_NUMBER}( +{_COMMA_NUMBER})+\s*")
# A spreadsheet quotes a cell of text that holds a line break.
_WRAPPED_CELL = re.compile(r'(?<![^,;\t\n])"[^\W\d][^"\n]*(\n(?![0-9])[^"\n]*)+"(?![^,;\t\n])')
_TITLE_LINES = 10
_EMPTY = "is empty; it needs rows of radius and density"
_UNIT_KINDS = (units.LENGTH, units.DENSITY, units.NUMBER_DENSITY)


class Heading(NamedTuple):
    name: str
    unit: str


class Sheet(NamedTuple):
    headings: list[Heading]  # one for each column; empty strings where the file has none
    rows: list[tuple[str, list[str]]]  # where the row is, and its cells


def read_sheet(text: str) -> Sheet:
    if re.match(r"\s*#\s*%ECSV", text):
        return _read_ecsv(text)
    lines = [(where, line) for where, line in _lines(text) if not _FILLER.fullmatch(line)]
    data = [_REMARK.sub("", line) for _, line in lines if not _COMMENT.match(line)]
    if not data:
        raise InputError(_EMPTY)
    failures = []
    for separator in _separators(data):
        try:
            return _read_separated(lines, separator)
        except InputError as error:
            failures.append(error)
    raise failures[0]


def _lines(text: str) -> Iterator[tuple[str, str]]:
    """Where each row starts, and its text on one line."""
    number = 1
    for line in _WRAPPED_CELL.sub(lambda cell: cell[0].replace("\n", "\0"), text).split("\n"):
        yield f"line {number}", line.replace("\0", " ")
        number += 1 + line.count("\0")


def _separators(data: list[str]) -> list[str]:
    """Those that are worth trying, the likeliest first."""
    with_commas = [line for line in data if "," in line]
    decimal = all(map(_SPACED_NUMBERS.fullmatch, with_commas)) and any(
        line.count(",") > 1 for line in with_commas
    )
    sample = data[-50:]
    marks = "\t;|" if decimal else "\t;|,"
    return [*(mark for mark in marks if 2 * sum(mark in x for x in sample) >= len(sample)), " "]


def _read_ecsv(text: str) -> Sheet:
    from astropy.io import ascii

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            table = ascii.read([line for line in text.split("\n") if line.strip()], format="ecsv")
    except Exception as error:  # astropy raises many kinds on a damaged header
        raise InputError(f"is not valid ECSV: {shown(str(error))}") from None
    if not len(table):
        raise InputError(_EMPTY)
    headings = [_heading(name) for name in table.colnames]
    return Sheet(
        [
            Heading(name, str(column.unit or "") or unit)
            for (name, unit), column in zip(headings, table.itercols(), strict=True)
        ],
        [(f"row {n}", list(map(str, row))) for n, row in enumerate(table.iterrows(), start=1)],
    )


def _read_separated(lines: list[tuple[str, str]], separator: str) -> Sheet:
    above, rows = _above_and_data(_without_titles(lines, separator), separator)
    header = _header(above, width=statistics.mode(len(cells) for _, cells in rows))
    width = len(header)
    for where, cells in rows:
        if not 2 <= len(cells) <= width or (separator == " " and len(cells) != width):
            raise InputError(
                f"{where}: {shown(separator.join(cells))} has {len(cells)} values where "
                f"{max(width, 2)} are expected; write decimals with a point, and start a remark "
                "with #"
            )
        cells += [""] * (width - len(cells))
    used = [n for n in range(width) if header[n].name or any(cells[n] for _, cells in rows)]
    rows = [(where, [cells[n] for n in used]) for where, cells in rows]
    return Sheet([header[n] for n in used], _with_decimal_points(rows))


def _without_titles(lines: list[tuple[str, str]], separator: str) -> list[tuple[str, str]]:
    """From an early header on: what stands above it is no data, even if it is all numbers."""
    for place, (_, line) in enumerate(lines[:_TITLE_LINES]):
        comment = _COMMENT.match(line)
        cells = _cells(line[comment.end() if comment else 0 :], separator)
        if _names_a_radius([_heading(cell) for cell in cells]):
            is_header = len(cells) > 1 and not comment and not any(map(_NUMBER.match, cells))
            return lines[place:] if is_header else lines
    return lines


def _above_and_data(
    lines: list[tuple[str, str]], separator: str
) -> tuple[list[list[str]], list[tuple[str, list[str]]]]:
    """The cells of the titles, comments and header above the numbers, and the rows of numbers."""
    above: list[list[str]] = []
    rows: list[tuple[str, list[str]]] = []
    begun = False
    for where, line in lines:
        if comment := _COMMENT.match(line):
            if not begun:
                above.append(_cells(line[comment.end() :], separator))
            continue
        cells = _cells(_REMARK.sub("", line), separator)
        numbers = [bool(_NUMBER.match(plain_signs(cell))) for cell in cells if cell]
        begun = begun or sum(numbers) >= max(2, len(numbers) / 2)
        # A spoilt first row is kept, to be refused, unless a header follows and makes it a title.
        if begun or any(numbers):
            rows.append((where, cells))
        else:
            above.append(cells)
            rows.clear()
    if not begun:
        raise InputError("has no row with two numbers; it needs rows of radius and density")
    return above, rows


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = re.sub(r"(?i)\b(number|mass|gas) (density)", r"\1_\2", line)
        bracket = r"\[[^\]]*\]|\([^)]*\)"
        found = re.findall(rf"""("[^"]*"|{bracket}|[^\s\[(]+(?:\s*(?:{bracket}))?)""", line)
    else:
        try:
            found = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:
            found = [line]
    cells = [cell.strip().removeprefix("=").strip("\"' \t") for cell in found]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _header(above: list[list[str]], width: int) -> list[Heading]:
    """Names and units from the last lines above the numbers that fit the columns."""
    names: list[str] = []
    unit_row: list[str] = []
    for cells in reversed(above):
        bare = [cell.strip("[]() ") for cell in cells]
        headings = [_heading(cell) for cell in cells]
        if len(cells) < 2:
            continue
        if not unit_row and sum(map(_is_unit, bare)) >= 2 and not _names_a_radius(headings):
            unit_row = bare
        elif _names_a_radius(headings) or sum(_is_unit(head.unit) for head in headings) >= 2:
            names = cells
            break
        elif len(cells) == width and not names:
            names = cells
    count = len(names) or width
    headings = [_heading(name) for name in names or [""] * count]
    unit_row += [""] * count
    return [Heading(head.name, head.unit or unit_row[n]) for n, head in enumerate(headings)]


def _names_a_radius(headings: list[Heading]) -> bool:
    """Whether these are column names, one of them the radius, and not a sentence."""
    names = [head.name.lower() for head in headings]
    return bool({"r", "radius"} & set(names)) and not {"the", "of", "is", "and"} & set(names)


def _is_unit(text: str) -> bool:
    return bool(text) and any(units.measures(text, kind) for kind in _UNIT_KINDS)


def _heading(cell: str) -> Heading:
    """Split `radius [pc]`, `radius (pc)`, `radius/pc`, `radius_pc` or `radius in pc`."""
    if match := re.fullmatch(r"([^\[(]*)[\[(](.*)[\])]", cell):
        return Heading(match[1].strip(" /"), match[2].strip())
    for gap in re.finditer(r"\s+in\s+|[\s_/,]+", cell[:80]):
        if _is_unit(unit := cell[gap.end() :]):
            return Heading(cell[: gap.start()], unit)
    return Heading(cell, "")


def _with_decimal_points(rows: list[tuple[str, list[str]]]) -> list[tuple[str, list[str]]]:
    """Read commas within cells as decimal, if the file shows that they cannot mark thousands."""
    numbers = [cell for _, cells in rows for cell in cells if _NUMBER.match(cell)]
    thousands = r"[1-9][0-9]{0,2}(,[0-9]{3})+"
    if any("." in cell for cell in numbers) or all(
        "," not in cell or re.fullmatch(thousands, cell.split()[0]) for cell in numbers
    ):
        return rows
    return [(where, [cell.replace(",", ".") for cell in cells]) for where, cells in rows]
