"""The columns of summary.ecsv, which has one row for each member of a sweep."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from astropy.table import Column, Table

from ..driver.summary import is_measured, measure
from ..storage import read_results

if TYPE_CHECKING:
    from ..config import Config


class Row(NamedTuple):
    name: str
    varied: dict[str, str]
    species: list[str]  # may be empty unless the member is finished
    measures: dict[str, Any]  # empty unless the member is finished


def measure_member(config: Config, folder: Path) -> dict[str, Any]:
    """A finished member's values, by column. They are stored as JSON."""
    values: dict[str, Any] = {}
    for name, (slope, e_max) in measure(config, read_results(folder, is_measured)[1]).items():
        values |= {f"{name}_slope": float(slope), f"{name}_e_max": float(e_max) / 1e12}
    return values


def summary_table(rows: Sequence[Row]) -> Table:
    table = Table()

    def add(column: str, description: str, unit: str | None = None) -> None:
        values = [row.measures.get(column, math.nan) for row in rows]
        table[column] = Column(values, unit=unit, description=description)

    table["index"] = Column(range(len(rows)), description="The member's --index")
    table["run"] = Column([row.name for row in rows], description="The member's folder")
    for key in rows[0].varied:
        table[key] = Column([row.varied[key] for row in rows], description="As written")
    table["finished"] = [bool(row.measures) for row in rows]
    for name in dict.fromkeys(name for row in rows for name in row.species):
        add(f"{name}_slope", "Of dN/dE at the end, from 2 to 6 times the injection energy")
        add(f"{name}_e_max", "Where E^2.15 dN/dE has fallen to 1/e at the end", "TeV")
    return table
