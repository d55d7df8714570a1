"""A run as ECSV tables with units."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import astropy.units as u
import numpy as np
from astropy.table import QTable

from snrmpi.config import dump_config
from snrmpi.results import Results
from snrmpi.spectra import PAPER_SLOPE


def _long(axes: list[dict[str, u.Quantity]], values: dict[str, u.Quantity]) -> QTable:
    """One row for each element of the `values`, after the columns that label each axis."""
    shape = next(iter(values.values())).shape
    table = QTable()
    for axis, labels in enumerate(axes):
        for name, label in labels.items():
            # A label may also vary along the axes before its own, as radial edges do with time.
            spread = label[(..., *[None] * (len(shape) - axis - 1))]
            table[name] = np.broadcast_to(spread, shape, subok=True).ravel()
    for name, value in values.items():
        table[name] = value.ravel()
    return table


def _bins(name: str, edges: u.Quantity) -> dict[str, u.Quantity]:
    return {f"{name}_min": edges[..., :-1], f"{name}_max": edges[..., 1:]}


def _measures(run: Results) -> QTable:
    rows = []
    for species in run.species:
        for time in run.times:
            for where in ("volume", "shock"):
                spectrum = run.spectrum(species, time, where)
                row = {"species": species, "time": time, "where": where}
                for name, (value, error) in {
                    "slope": spectrum.slope(),
                    "e_max": spectrum.e_max(),
                    "e_max_own_slope": spectrum.e_max("own"),
                }.items():
                    row |= {name: value, f"{name}_error": error}
                rows.append(row)
    return QTable(rows)


def _species_tables(run: Results, species: str) -> Iterator[tuple[str, QTable]]:
    data = {path.split("/")[1]: run[path] for path in run if path.startswith(f"{species}/")}
    time = {"time": run.times}
    energy = _bins("energy", run["energy_edges"].to(u.TeV))

    def with_errors(*names: str) -> dict[str, u.Quantity]:
        return {key: data[key] for name in names for key in (name, f"{name}_error") if key in data}

    columns = with_errors("spectrum", "shock_spectrum", "escaped_spectrum")
    yield "spectra", _long([time, energy], columns)

    totals = {"injected": data["injected"]}
    totals |= {"below_bins": data["outside"][:, 0], "above_bins": data["outside"][:, 1]}
    if "particles_per_weight" in data:
        totals["particles"] = data["injected"] * data["particles_per_weight"]
        totals["energy_share"] = data["energy_share"]
    yield "totals", _long([time], totals)

    times, e_max = run.e_max_history(species, PAPER_SLOPE)
    own = run.e_max_history(species, "own")[1]
    yield "e_max", QTable({"time": times, "e_max": e_max, "e_max_own_slope": own})

    radius = _bins("radius", data["phase_space_radius_edges"].to(u.pc))
    maps = {"weight": data["phase_space"]}
    if "cohort_phase_space" in data:
        cohorts = data["cohort_phase_space"].swapaxes(0, 1)
        maps |= {f"cohort_{number}": weight for number, weight in enumerate(cohorts)}
    table = _long([time, radius, energy], maps)
    yield "phase_space", table[table["weight"] > 0]

    if "distance_spectrum" in data:
        distance = {"distance": run["distances"].to(u.pc)}
        yield "distances", _long([time, distance, energy], with_errors("distance_spectrum"))
    if "angle_spectrum" in data:
        angle = _bins("mu", run["angle_edges"])
        yield "angles", _long([time, angle, energy], {"weight": data["angle_spectrum"]})


def tables(run: Results) -> Iterator[tuple[str, QTable]]:
    """Every table of a run, with its name."""
    run.output()  # refuses a run that has none yet
    yield "measures", _measures(run)
    shocks = {path.split("/")[1]: run[path] for path in run if path.startswith("shocks/")}
    yield "shocks", QTable({"time": shocks.pop("time").to(u.yr), **shocks})
    if "flow/radius" in run:
        names = ("radius", "density", "velocity", "pressure", "field")
        yield "flow", _long([{"time": run.times}], {name: run[f"flow/{name}"] for name in names})
    for species in run.species:
        for name, table in _species_tables(run, species):
            yield f"{species}_{name}", table


def write_table(table: QTable, path: Path, run: Results) -> Path:
    """Write ECSV, with the input that made it in the header."""
    text = run.attributes.get("input") or dump_config(run.config)
    table.meta.update(run=run.name, input=text.splitlines())
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        table.write(file, format="ascii.ecsv")
    return path
