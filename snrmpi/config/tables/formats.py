"""Tell a table's format from its contents, and hand it to the reader of that format.

astropy is imported only for the formats that need it.
"""

from __future__ import annotations

import gzip
import io
import re
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...errors import InputError
from .. import limits
from ..values.text import decode
from .delimited import read_delimited
from .sheet import Sheet, Subject, check_length

_HEADER_LINES = 1000  # that may look like rows
_ROW = re.compile(r"(?m)^(?![ \t]*[#%!/\\])[^\n0-9]*[0-9]")  # a digit, and no comment


def read_sheets(raw: bytes, subject: Subject) -> list[Sheet]:
    """The tables in a file's bytes; at least one. FITS files and VOTables may hold several."""
    if raw.startswith(b"\x1f\x8b"):
        raw = _unpacked(raw)
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("is a workbook or an archive; save the table as CSV")
    text = "" if re.match(rb"SIMPLE  =[^\n]{70}", raw) else decode(raw)
    form = "FITS" if raw.startswith(b"SIMPLE  =") and not text else _format_of(text)
    rows = text.count("<TR>") if form == "VOTable" else len(_ROW.findall(text))
    if rows > limits.TABLE_ROWS + _HEADER_LINES:
        check_length(rows, "lines with numbers")
    if form is None:
        return [read_delimited(text, subject)]

    from . import declared

    with _judged_as(form):
        if form == "FITS":
            sheets = declared.read_fits(raw, subject)
        elif form == "VOTable":
            sheets = declared.read_votable(text, subject)
        else:
            sheets = [declared.read_ascii(text, form, subject)]
    if sheets := [sheet for sheet in sheets if sheet.columns and sheet.columns[0].cells]:
        return sheets
    raise InputError(f"is empty; it needs a table with rows of {subject.contents}")


def sheet_of(table: Any, subject: Subject) -> Sheet:
    """An astropy table that is already in memory."""
    from .declared import from_table

    return from_table(table, subject)


def _format_of(text: str) -> str | None:
    """The format, if it is one that declares its columns."""
    if re.search(r"(?m)^[\s\"]*#\s*%ECSV", text[:4000]):
        return "ECSV"
    if re.search(r"<(\w+:)?VOTABLE\b", text[:4000]):
        return "VOTable"
    if re.search(r"(?im)^ *Byte-by-byte Description", text):
        return "MRT"
    lines = [line for line in text.split("\n") if line.strip()[:1] not in ("", "\\", "#")]
    has_bars = any(line.startswith("|") for line in lines)
    # In Markdown, unlike IPAC, the rows of numbers have bars too.
    if has_bars and not any(
        re.search(r"\|\s*[+-]?[0-9.]+([eE][+-]?[0-9]+)?\s*(\||$)", x) for x in lines
    ):
        return "IPAC"
    return None


def _unpacked(raw: bytes) -> bytes:
    try:
        raw = gzip.GzipFile(fileobj=io.BytesIO(raw)).read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"is a damaged gzip file: {error}") from None
    if len(raw) > limits.FILE_BYTES:
        raise InputError(f"unpacks to more than the limit of {limits.FILE_BYTES:,} bytes")
    return raw


@contextmanager
def _judged_as(form: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # an odd unit matters only in a column that is used
            yield
    except InputError:
        raise
    except Exception as error:  # astropy raises many kinds on a damaged file
        cause = " ".join(f"{error} {error.__cause__ or ''}".split())[:300]
        raise InputError(f"is not valid {form}: {cause or type(error).__name__}") from None
