"""The columns of summary.ecsv, which has one row for each member of a sweep."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from astropy.table import Column, Table

from ..constants import PARSEC
from ..driver.measures import energy_share, is_measured, measure
from ..driver.report import notes
from ..storage import read_results

if TYPE_CHECKING:
    from ..config import Config


class Row(NamedTuple):
    name: str
    varied: dict[str, str]
    species: list[str]  # may be empty unless the member is finished
    measures: dict[str, Any]  # empty unless the member is finished


# Of each species at the end: the description, the unit, and its size in the measure's own.
_MEASURES = {
    "cutoff": ("Where the spectrum has fallen to 1/e of its own power law", "TeV", 1e12),
    "slope": ("Of dN/dE, from 2 to 6 times the injection energy", None, 1.0),
    "e_max": ("Where E^2.15 dN/dE has fallen to 1/e", "TeV", 1e12),
}
_SHOCK = {
    "forward_radius": ("Of the forward shock", "pc", PARSEC),
    "forward_speed": ("Of the forward shock", "km / s", 1e5),
    "downstream_field": ("Just behind the forward shock", "uG", 1e-6),
}


def measure_member(config: Config, folder: Path) -> dict[str, Any]:
    """A finished member's values, by column. They are stored as JSON."""
    attributes, results = read_results(folder, is_measured)
    measures = measure(config, results)
    values: dict[str, float] = {}
    for name, found in measures.items():
        for kind, (_, _, size) in _MEASURES.items():
            value, error, *_ = getattr(found, kind)
            values |= {f"{name}_{kind}": value / size, f"{name}_{kind}_error": error / size}
    values["energy_share"], values["energy_share_error"], *_ = energy_share(config, results)
    for name, (_, _, size) in _SHOCK.items():
        if history := results.get(f"shocks/{name}"):
            values[name] = history.values[-1] / size
    return {column: float(value) for column, value in values.items()} | {
        "notes": " | ".join(notes(measures)),
        "warnings": " | ".join(attributes.get("warnings", "").splitlines()),
    }


def summary_table(rows: Sequence[Row]) -> Table:
    table = Table()

    def add(column: str, description: str, unit: str | None = None, blank: Any = math.nan) -> None:
        values = [row.measures.get(column, blank) for row in rows]
        table[column] = Column(values, unit=unit, description=description)

    def add_with_error(column: str, description: str, unit: str | None = None) -> None:
        add(column, description, unit)
        add(f"{column}_error", "Its standard error", unit)

    table["index"] = Column(range(len(rows)), description="The member's --index")
    table["run"] = Column([row.name for row in rows], description="The member's folder")
    for key in rows[0].varied:
        table[key] = Column([row.varied[key] for row in rows], description="As written")
    table["finished"] = [bool(row.measures) for row in rows]
    for name in dict.fromkeys(name for row in rows for name in row.species):
        for kind, (description, unit, _) in _MEASURES.items():
            add_with_error(f"{name}_{kind}", description, unit)
    for name, (description, unit, _) in _SHOCK.items():
        add(name, description, unit)
    add_with_error("energy_share", "Kinetic energy of all species, over the explosion's")
    add("notes", "Why a measure is undefined or not to be trusted", blank="")
    add("warnings", "Where the run has left the range in which the model holds", blank="")
    return table
