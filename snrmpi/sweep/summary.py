"""summary.ecsv: one row for each member of a sweep."""

from __future__ import annotations

import io
import math
from collections.abc import Sequence
from pathlib import Path

from astropy.table import Column, Table

from ..driver.summary import Measures, is_measured, measure
from ..storage import read_results
from ..storage.atomic import replace_file, writing
from ..storage.folder import locked
from .members import Entry

SUMMARY = "summary.ecsv"
_LOCK_PATIENCE = 600.0
_UNKNOWN = Measures(math.nan, math.nan)


def _measures(entry: Entry) -> dict[str, Measures]:
    """Empty unless the member is finished."""
    if entry.config is None or not entry.is_finished():
        return {}
    return measure(entry.config, read_results(entry.folder, is_measured)[1])


def _table(entries: Sequence[Entry]) -> Table:
    rows = [_measures(entry) for entry in entries]
    table = Table()
    table["index"] = Column(range(len(entries)), description="The member's --index")
    table["run"] = Column([entry.name for entry in entries], description="The member's folder")
    for key in entries[0].varied:
        table[key] = Column([entry.varied[key] for entry in entries], description="As written")
    table["finished"] = [bool(row) for row in rows]
    configs = [entry.config for entry in entries if entry.config]
    for name in dict.fromkeys(s.name for config in configs for s in config.particles.species):
        slopes, e_maxes = zip(*(row.get(name, _UNKNOWN) for row in rows), strict=True)
        table[f"{name}_slope"] = Column(
            slopes, description="Of dN/dE at the end, from 2 to 6 times the injection energy"
        )
        table[f"{name}_e_max"] = Column(
            [energy / 1e12 for energy in e_maxes],
            unit="TeV",
            description="Where E^2.15 dN/dE has fallen to 1/e at the end",
        )
    return table


def write_summary(entries: Sequence[Entry], folder: Path) -> Path:
    """Measure whatever the members' folders hold by now."""
    path, text = folder / SUMMARY, io.StringIO()
    # Array tasks that end together take turns, so that the last table written is the fullest.
    with writing(path), locked(folder / ".summary.lock", _LOCK_PATIENCE):
        _table(entries).write(text, format="ascii.ecsv")
        replace_file(path, text.getvalue().encode())
    return path
