"""Writing a table as ECSV, whole or not at all."""

from __future__ import annotations

from pathlib import Path
from typing import TextIO

import numpy as np
from astropy.table import QTable

from snrmpi.storage.atomic import replacing, writing

from .progress import progress

_ROWS_AT_ONCE = 50_000


def write_ecsv(table: QTable, path: Path) -> None:
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        if all(map(_is_plain_numbers, table.itercols())):
            table[:0].write(file, format="ascii.ecsv")
            for start in progress(range(0, len(table), _ROWS_AT_ONCE), path.name):
                _write_rows(table[start : start + _ROWS_AT_ONCE], file)
        else:
            table.write(file, format="ascii.ecsv")


def _is_plain_numbers(column: np.ndarray) -> bool:
    return (
        isinstance(column, np.ndarray)
        and (column.dtype, column.ndim) == (np.float64, 1)
        and not hasattr(column, "mask")
    )


def _write_rows(table: QTable, file: TextIO) -> None:
    """The text that astropy gives, which takes it ten times as long: most columns repeat a few
    labels, and here each value is turned into text once.
    """
    columns = []
    for column in table.itercols():
        bits, places = np.unique(np.asarray(column).view(np.int64), return_inverse=True)
        texts = np.array(list(map(repr, bits.view(np.float64).tolist())), dtype=object)
        columns.append(texts[places].tolist())
    file.write("\n".join(map(" ".join, zip(*columns, strict=True))) + "\n")
