"""Which of the lines above the numbers in a text table name its columns, and their units."""

from __future__ import annotations

import re
from typing import NamedTuple

from .headings import heading, names_in
from .sheet import Column, Subject

_NUMBERED = re.compile(r"(?i)\s*(?:col(?:umn|\.)?\s*)?\(?([0-9]{1,3})(?:\)?\s*[:.=)]|\s)\s*(\S.*)")
_SEARCHED_LINES = 100
_SENTENCE = {"the", "of", "is", "and", "vs", "vs.", "versus", "against", "for", "with", "from"}


class Line(NamedTuple):
    text: str  # without the mark of a comment
    cells: list[str]
    is_comment: bool


def header(above: list[Line], width: int, spaced: bool, subject: Subject) -> list[Column]:
    """Names and units from the last lines above the numbers that fit the columns."""
    names: list[str] = []
    unit_row: list[str] = []
    for line in reversed(above[-_SEARCHED_LINES:]):
        cells = names_in(line.text, width) if spaced else line.cells
        if len(cells) < 2 or (line.is_comment and _NUMBERED.match(line.text)):
            continue
        columns = [heading(cell, subject) for cell in cells]
        bare = [re.sub(r"^[\[(](.*)[\])]$", r"\1", cell).strip() for cell in cells]
        named = names_the_abscissa(columns, subject)
        if not unit_row and not named and sum(map(subject.is_unit, bare)) >= 2:
            unit_row = bare
        elif named or sum(subject.is_unit(column.unit) for column in columns) >= 2:
            if len(cells) == width or not (spaced and line.is_comment and _is_prose(columns)):
                names = cells
                break
        elif len(cells) == width and not names and not _is_title(line, columns, subject):
            names = cells
    names = names or _numbered(above, width, subject) or [""] * width
    unit_row += [""] * len(names)
    return [
        own if (own := heading(name, subject)).unit else heading(name, subject, unit)
        for name, unit in zip(names, unit_row, strict=False)
    ]


def names_the_abscissa(columns: list[Column], subject: Subject) -> bool:
    """Whether these are column names, and not a sentence that has one of them in it."""
    names = [column.name for column in columns]
    return any(map(subject.is_abscissa, names)) and not _SENTENCE & set(map(str.lower, names))


def _is_prose(columns: list[Column]) -> bool:
    return not any(column.unit or column.log_base for column in columns)


def _is_title(line: Line, columns: list[Column], subject: Subject) -> bool:
    """`# Wind model` and `# Density profile` are titles. `# rho x` names two columns."""
    others = [column.name for column in columns if not subject.is_ordinate(column.name)]
    has_symbols = len(others) < len(columns) and all(len(name) <= 3 for name in others)
    return line.is_comment and _is_prose(columns) and not has_symbols


def _numbered(above: list[Line], width: int, subject: Subject) -> list[str]:
    """Names listed a line each, as in `# 1 energy [TeV]` or `# Column 1: radius (pc)`."""
    matches = (_NUMBERED.match(line.text) for line in above if line.is_comment)
    listed = {int(match[1]): match[2] for match in matches if match}
    names = [listed.get(n + 1, "") for n in range(width)]
    columns = [heading(name, subject) for name in names]
    is_header = names_the_abscissa(columns, subject) or all(column.unit for column in columns)
    return names if all(names) and is_header else []
