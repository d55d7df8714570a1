"""Columns of numbers in plain text, as spreadsheets, scripts and people save them.

astropy's readers of such text guess silently, drop a row that starts with #DIV/0! as a comment,
and know neither titles, decimal commas nor line numbers.
"""

from __future__ import annotations

import csv
import re
import statistics
from collections.abc import Iterator
from typing import NamedTuple

from ...errors import InputError
from .. import limits
from ..values.text import shown
from .header import Line, header, names_the_abscissa
from .headings import heading, words_in
from .sheet import HASH, Sheet, Subject, check_length

_COMMENT = re.compile(rf"""\s*"?\s*({HASH}|%|!|//)+""")
_REMARK = re.compile(rf"\s{HASH}.*")
_FILLER = re.compile(r"""(?i)[\s,;|"'=:+-]*|"?sep=.*|```\w*""")  # also rules and Excel's hint
_NUMBER = re.compile(r"(?!1\s*/\s*[(a-z])[<>≤]?\s*[+−–-]?[.,]?[0-9]|(?i:[+-]?(nan|inf)$)")
_COMMA_NUMBER = r"[+-]?[0-9]+(,[0-9]+)?([eEdD][+-]?[0-9]+)?"
_SPACED_NUMBERS = re.compile(rf"\s*{_COMMA_NUMBER}( +{_COMMA_NUMBER})+\s*")
# A spreadsheet quotes a cell of text that holds a line break.
_WRAPPED_CELL = re.compile(r'(?<![^,;\t\n])"[^\W\d][^"\n]*(\n(?![0-9])[^"\n]*)+"(?![^,;\t\n])')
_TITLE_LINES = 10


class _Row(NamedTuple):
    line: int
    cells: list[str]


def read_delimited(text: str, subject: Subject) -> Sheet:
    lines = [(number, line) for number, line in _lines(text) if not _FILLER.fullmatch(line)]
    data = [_REMARK.sub("", line) for _, line in lines if not _COMMENT.match(line)]
    if not data:
        raise InputError(f"is empty; it needs rows of {subject.contents}")
    failures = []
    for separator in _separators(data):
        try:
            return _read(lines, separator, subject)
        except InputError as error:
            failures.append(error)
    raise failures[0]


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Where each row starts, and its text on one line."""
    number = 1
    for line in _WRAPPED_CELL.sub(lambda cell: cell[0].replace("\n", "\0"), text).split("\n"):
        if len(line) > limits.TABLE_LINE:
            raise InputError(
                f"line {number}: is longer than the limit of {limits.TABLE_LINE:,} characters; "
                "the values of a quantity go down a column, not along a row"
            )
        yield number, line.replace("\0", " ")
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


def _read(lines: list[tuple[int, str]], separator: str, subject: Subject) -> Sheet:
    above, rows = _above_and_data(_without_titles(lines, separator, subject), separator, subject)
    if [cell for cell in rows[0].cells if cell] == [str(len(rows) - 1)]:
        del rows[0]  # the number of rows, as Fortran programs write it
    check_length(len(rows))
    usual = statistics.mode(len(row.cells) for row in rows)
    columns = header(above, usual, separator == " ", subject)
    width = len(columns)
    used = [
        n
        for n, column in enumerate(columns)
        if column.name or any(row.cells[n : n + 1] not in ([], [""]) for row in rows)
    ]
    if len(used) > 2 and not any(column.name or column.unit for column in columns):
        raise InputError(
            f"its {len(used)} columns need names; put a header above them, as in "
            f"`{subject.example}`{_comma_advice(separator, rows)}"
        )
    for line, cells in rows:
        if not 2 <= len(cells) <= width or (separator == " " and len(cells) != width):
            advice = "give each column one heading and one value, with nan for a gap"
            if len(cells) > width:
                advice = f"name every column, start a remark with #{_comma_advice(separator, rows)}"
            raise InputError(
                f"line {line}: {shown(separator.join(cells))} has {len(cells)} values where "
                f"{max(width, 2)} are expected; {advice}"
            )
        cells += [""] * (width - len(cells))
    table = _with_decimal_points([[row.cells[n] for row in rows] for n in used])
    return Sheet(
        [columns[n]._replace(cells=cells) for n, cells in zip(used, table, strict=True)],
        [row.line for row in rows],
    )


def _comma_advice(separator: str, rows: list[_Row]) -> str:
    has_no_points = any("." not in "".join(row.cells) for row in rows)
    return ", and write decimals with a point" if separator == "," and has_no_points else ""


def _without_titles(
    lines: list[tuple[int, str]], separator: str, subject: Subject
) -> list[tuple[int, str]]:
    """From an early header on: what stands above it is no data, even if it is all numbers."""
    for place, (_, line) in enumerate(lines[:_TITLE_LINES]):
        comment = _COMMENT.match(line)
        cells = _cells(line[comment.end() if comment else 0 :], separator)
        words = [cell for cell in cells if not _NUMBER.match(cell)]
        if names_the_abscissa([heading(word, subject) for word in words], subject):
            is_header = len(cells) > 1 and not comment and words == cells
            return lines[place:] if is_header else lines
    return lines


def _above_and_data(
    lines: list[tuple[int, str]], separator: str, subject: Subject
) -> tuple[list[Line], list[_Row]]:
    """The titles, comments and header above the numbers, and the rows of numbers."""
    above: list[Line] = []
    rows: list[_Row] = []
    begun = False
    for number, line in lines:
        if comment := _COMMENT.match(line):
            if not begun:
                text = line[comment.end() :]
                above.append(Line(text, _cells(text, separator), True))
            continue
        text = _REMARK.sub("", line)
        cells = _cells(text, separator)
        if not begun:
            filled = [cell for cell in cells if cell]
            numbers = sum(bool(_NUMBER.match(cell)) for cell in filled)
            if not numbers or (not rows and numbers < len(filled) and _is_header(filled, subject)):
                above.append(Line(text, cells, False))
                rows.clear()  # a spoilt first row is refused, unless a header makes it a title
                continue
            begun = numbers >= 2 and (2 * numbers >= len(filled) or _fits(above, cells))
        rows.append(_Row(number, cells))
    if not any(sum(bool(_NUMBER.match(cell)) for cell in row.cells) >= 2 for row in rows):
        raise InputError(f"has no row with two numbers; it needs rows of {subject.contents}")
    return above, rows


def _is_header(cells: list[str], subject: Subject) -> bool:
    """A name may start with a number, as `95% limit` does, and a unit with a power of ten."""
    if any(re.fullmatch(r"[0-9.,eEdD+-]{2,}|[0-9]", cell) for cell in cells):
        return False
    names = [heading(cell, subject).name for cell in cells]
    has_names = any(map(subject.is_abscissa, names)) and any(map(subject.is_ordinate, names))
    return has_names or all(map(subject.is_unit, cells))


def _fits(above: list[Line], cells: list[str]) -> bool:
    return bool(above) and not above[-1].is_comment and len(above[-1].cells) == len(cells)


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        found = words_in(re.sub(r"(?<!\s)\s*(±|\+/-)\s*|(?<=[<>≤])\s+(?=[0-9.])", r"\1", line))
    else:
        try:
            found = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:
            found = [line]
    cells = [cell.strip().removeprefix("=").strip("\"' \t") for cell in found]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _with_decimal_points(columns: list[list[str]]) -> list[list[str]]:
    """Read commas within cells as decimal, if the file shows that they cannot mark thousands."""
    numbers = [cell for cells in columns for cell in cells if _NUMBER.match(cell)]
    thousands = r"[1-9][0-9]{0,2}(,[0-9]{3})+"
    if any("." in cell for cell in numbers) or all(
        "," not in cell or re.fullmatch(thousands, cell.split()[0]) for cell in numbers
    ):
        return columns
    return [[cell.replace(",", ".") for cell in cells] for cells in columns]
