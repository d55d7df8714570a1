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

from .ecsv import write_ecsv
from .progress import progress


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
    places = ["volume", "shock"] + ["confined"] * (f"{run.species[0]}/escaped_spectrum" in run)
    cases = [(name, time, where) for name in run.species for time in run.times for where in places]
    rows = []
    for species, time, where in progress(cases, "measures"):
        spectrum = run.spectrum(species, time, where)
        found = {
            "cutoff": spectrum.cutoff_energy(),
            "slope": spectrum.slope(),
            "e_max": spectrum.e_max(),
            "e_max_own_slope": spectrum.e_max("own"),
        }
        row = {"species": species, "time": time, "where": where}
        for name, (value, error) in found.items():
            row |= {name: value, f"{name}_error": error}
        row["starved"] = any(each.starved for each in found.values())
        row["notes"] = " | ".join(
            f"{name}: {each.note}" for name, each in found.items() if each.note
        )
        rows.append(row)
    return QTable(rows)


def _physical(run: Results, species: str) -> dict[str, u.Quantity]:
    """Real particles in each bin, by output: in all, and per volume at the shock."""
    columns = {}
    for name, where in (("particles", "volume"), ("shock_density", "shock")):
        spectra = [run.spectrum(species, time, where, physical=True) for time in run.times]
        columns[name] = u.Quantity([spectrum.weight for spectrum in spectra])
        columns[f"{name}_error"] = u.Quantity([spectrum.error for spectrum in spectra])
    return columns


def _species_tables(run: Results, species: str) -> Iterator[tuple[str, QTable]]:
    data = {path.split("/")[1]: run[path] for path in run if path.startswith(f"{species}/")}
    time = {"time": run.times}
    energy = _bins("energy", run["energy_edges"].to(u.TeV))

    def with_errors(*names: str) -> dict[str, u.Quantity]:
        return {key: data[key] for name in names for key in (name, f"{name}_error") if key in data}

    columns = with_errors("spectrum", "shock_spectrum", "escaped_spectrum")
    if run.is_normalised:
        columns |= _physical(run, species)
    yield "spectra", _long([time, energy], columns)

    totals = {"injected": data["injected"]}
    totals |= {"below_bins": data["outside"][:, 0], "above_bins": data["outside"][:, 1]}
    if run.is_normalised:
        totals["particles"] = data["injected"] * run.particles_per_weight(species)
    if "energy_share" in data:
        totals["energy_share"] = data["energy_share"]
    yield "totals", _long([time], totals)

    times, e_max = run.e_max_history(species, PAPER_SLOPE)
    own = run.e_max_history(species, "own")[1]
    history = {"time": times, "cutoff": run.cutoff_history(species)[1]}
    yield "e_max", QTable(history | {"e_max": e_max, "e_max_own_slope": own})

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
        names = ("radius", "density", "velocity", "pressure", "field", "cosmic_ray_pressure")
        profiles = {name: run[f"flow/{name}"] for name in names if f"flow/{name}" in run}
        yield "flow", _long([{"time": run.times}], profiles)
    for species in run.species:
        for name, table in _species_tables(run, species):
            yield f"{species}_{name}", table


def write_table(table: QTable, path: Path, run: Results) -> Path:
    """Write ECSV, with the run's input and warnings in the header."""
    text = run.attributes.get("input") or dump_config(run.config)
    table.meta.update(run=run.name, input=text.splitlines())
    if run.warnings:
        table.meta["run_warnings"] = run.warnings
    write_ecsv(table, path)
    return path
