"""Formats that declare their columns, through astropy: ECSV, IPAC, MRT, FITS and VOTable."""

from __future__ import annotations

import io
import json
import re
import statistics
from collections.abc import Mapping
from typing import Any

import numpy as np
from astropy.io import ascii
from astropy.table import Table

from ...errors import InputError
from ..values.text import shown
from .headings import heading
from .sheet import HASH, Sheet, Subject, check_length

_READERS = {"ECSV": ascii.Ecsv, "IPAC": ascii.Ipac, "MRT": ascii.Cds}
_Entry = tuple[str, str, list[Any]]  # a name, a unit, and for each row a cell or a list of them


def read_ascii(text: str, form: str, subject: Subject) -> Sheet:
    """astropy finds the columns and splits the rows, but leaves the cells as text."""
    lines = [line for line in text.split("\n") if line.strip(" \t,;")]
    reader = _READERS[form]()
    if form == "ECSV":
        start = next(n for n, line in enumerate(lines) if "%ECSV" in line)
        lines = [_without_remark(line) for line in lines[start:]]
        lines = [line.replace("\t", " ") for line in lines]
        reader.data.comment = rf"\s*{HASH}"
    else:
        lines = [line for line in lines if not re.match(rf"\s*{HASH}", line)]
        while re.fullmatch(r"[-=]+\s*", lines[-1]):
            lines.pop()
    reader.data.fill_values = []
    reader.outputter = lambda columns, meta: (columns, meta["table"])
    reader.inconsistent_handler = _refuse_ragged
    columns, meta = ascii.core.BaseReader.read(reader, lines)
    check_length(len(columns[0].str_vals))
    if form != "ECSV":
        _mend_alignment(columns, list(reader.data.data_lines))
    entries = [(col.name, str(getattr(col, "unit", None) or ""), _cells(col)) for col in columns]
    keywords = (
        {key: entry["value"] for key, entry in dict(meta).get("keywords", {}).items()}
        if form == "IPAC"
        else meta
    )
    return _sheet(entries, keywords, subject)


def _without_remark(line: str) -> str:
    remark = re.search(rf"\s{HASH}", line)
    is_plain_row = not line.lstrip().startswith("#") and '"' not in line
    return line[: remark.start()] if remark and is_plain_row else line


def _refuse_ragged(cells: list[str], width: int) -> None:
    raise InputError(
        f"the row {shown(' '.join(cells))} has {len(cells)} values where {width} are declared; "
        "write nan for a gap"
    )


def _mend_alignment(columns: list[Any], lines: list[str]) -> None:
    """In columns of fixed width, a value that has slipped would silently lose digits."""
    gaps = zip([0, *(c.end for c in columns)], [*(c.start for c in columns), None], strict=True)
    between = [slice(*gap) for gap in gaps]
    for row, line in enumerate(lines):
        if "\t" in line or any(re.search(r"[\w.+-]", line[gap]) for gap in between):
            if len(words := line.split()) != len(columns):
                raise InputError(
                    f"row {row + 1}: {shown(line.strip())} is not aligned with the declared columns"
                )
            for column, word in zip(columns, words, strict=True):
                column.str_vals[row] = word
                if hasattr(column, "mask"):
                    column.mask[row] = word in column.fill_values


def _cells(column: Any) -> list[Any]:
    masks = getattr(column, "mask", [False] * len(column.str_vals))
    cells = ["" if mask else cell for cell, mask in zip(column.str_vals, masks, strict=True)]
    if getattr(column, "shape", ()):
        return [["" if x is None else str(x) for x in np.ravel(json.loads(cell))] for cell in cells]
    return cells


def read_fits(raw: bytes, subject: Subject) -> list[Sheet]:
    from astropy.io import fits

    sheets = []
    with fits.open(io.BytesIO(raw)) as units:
        for unit in units:
            if isinstance(unit, fits.BinTableHDU | fits.TableHDU):
                check_length(unit.header["NAXIS2"])
                table = Table.read(unit, unit_parse_strict="silent")
                sheets.append(from_table(table, subject)._replace(title=unit.name))
    return sheets


def read_votable(text: str, subject: Subject) -> list[Sheet]:
    from astropy.io import votable

    if re.search(r"<(\w+:)?STREAM\b[^>]*\bhref", text):
        raise InputError("points to its data elsewhere; save it with the data inside")
    for rows in re.findall(r"\bnrows=[\"']([0-9]{1,30})", text):
        check_length(int(rows))  # astropy sets that much memory aside
    source = io.BytesIO(re.sub(r"^\s*<\?xml[^>]*>", "", text).lstrip().encode())
    return [
        from_table(table.to_table(use_names_over_ids=True), subject)._replace(
            title=table.name or ""
        )
        for table in votable.parse(source, verify="ignore").iter_tables()
    ]


def from_table(table: Any, subject: Subject) -> Sheet:
    check_length(len(table))
    entries = []
    for name, column in table.columns.items():
        unit = str(getattr(column, "unit", None) or "")
        values = getattr(column, "value", column)
        cells = np.asarray(getattr(values, "unmasked", values))
        cells = np.char.decode(cells, "latin-1") if cells.dtype.kind == "S" else cells
        if cells.dtype == object:
            entries.append((name, unit, [np.ravel(cell).astype(str).tolist() for cell in cells]))
            continue
        cells = np.where(getattr(column, "mask", False), "", np.char.strip(cells.astype(str)))
        rows = cells.reshape(len(table), -1) if cells.ndim > 1 and len(table) else cells
        entries.append((name, unit, rows.tolist()))
    return _sheet(entries, table.meta, subject)


def _sheet(entries: list[_Entry], meta: Mapping[str, Any], subject: Subject) -> Sheet:
    """One row of vectors, as gammapy writes a single epoch, is taken as the whole table."""
    lengths = [len(rows[0]) for _, _, rows in entries if len(rows) == 1 and _is_vector(rows[0])]
    length = min(statistics.multimode(lengths), default=1)
    masks = {name: rows for name, _, rows in entries if name.endswith(".mask")}
    columns = []
    for name, unit, rows in entries:
        if length > 1 and isinstance(rows[0], list) and len(rows[0]) == length:
            rows = rows[0]
        elif length > 1:
            rows = rows * length
        cells = [_one(cell) for cell in rows]
        for row, mask in enumerate(masks.get(f"{name}.mask", ())):
            cells[row] = "" if mask == "True" else cells[row]
        if name not in masks:
            columns.append(heading(name, subject, unit)._replace(cells=cells))
    return Sheet(columns, (), {str(key).lower(): value for key, value in meta.items()})


def _is_vector(cell: Any) -> bool:
    return isinstance(cell, list) and len(cell) > 1


def _one(cell: Any) -> str:
    if not isinstance(cell, list):
        return cell
    return f"[{len(cell)} values]" if _is_vector(cell) else "".join(cell)
