"""A table of any format as columns of text, so that a message can quote the cell at fault."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from ...errors import InputError
from .. import limits

# The start of a comment, but not of a spreadsheet's error in a cell, such as #DIV/0!.
HASH = r"#(?!N/A|NV\b|[A-Z/0]+[!?]|#+[,;\t])"


class Subject(NamedTuple):
    """What a table is about. Plain text has no other way to tell a header from a title."""

    contents: str  # for messages
    example: str  # of a header
    is_abscissa: Callable[[str], bool]  # whether a name is that of the radius, or the energy
    is_ordinate: Callable[[str], bool]
    is_unit: Callable[[str], bool]


class Column(NamedTuple):
    name: str  # without its unit; "" if the file has none
    unit: str
    cells: Sequence[str] = ()  # "" where a value is missing
    log_base: float | None = None  # if the cells are logarithms

    @property
    def may_be_scaled(self) -> bool:
        """Whether the name, as `n x 1e3` or `r_17` does, casts doubt on the unit."""
        return bool(
            re.search(
                r"(?i)1e[+-]?[0-9]|10 ?[*^⁻⁰¹²³⁴-⁹]|^[a-z]_?-?[0-9]{2}$|log|^l[gn]", self.name
            )
        )


class Sheet(NamedTuple):
    columns: list[Column]
    lines: Sequence[int] = ()  # of each row, in plain text only
    meta: Mapping[str, Any] = {}  # with keys in lower case
    title: str = ""  # of one among several in a file

    def where(self, row: int) -> str:
        return f"line {self.lines[row]}" if self.lines else f"row {row + 1}"

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]


def check_length(rows: int, noun: str = "rows") -> None:
    if rows > limits.TABLE_ROWS:
        raise InputError(
            f"has {rows:,} {noun}, past the limit of {limits.TABLE_ROWS:,}; thin it out"
        )
