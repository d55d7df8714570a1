"""Fit files: a base input, the keys that are free, and the data."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np

from snrmpi.config import Config
from snrmpi.config.reading.base import base_path, dotted, only_keys, read_base
from snrmpi.config.reading.density_table import inline_table
from snrmpi.config.reading.load import read_mapping, resolve
from snrmpi.config.reading.overrides import TABLE_FILE, changed, look_up
from snrmpi.config.values.kinds import Integer
from snrmpi.config.values.text import naming, read_text
from snrmpi.errors import InputError

from ..emission.arguments import DISTANCE
from .data import FluxTable, Measure, read_data
from .parameters import Parameter, ends_of, read_parameter, read_value, value_in

FRACTION, ELECTRON_RATIO = "particles.injection.fraction", "particles.injection.electron_to_proton"
# Below this photon energy the electrons may absorb their own light, which then is no longer
# proportional to their number.
_NEVER_ABSORBED = 0.1 * u.eV
_CALIBRATION_REACH = 10  # widths of its prior
_SETTINGS = {
    "seed": (Integer("0", str(2**32 - 1)), 1),
    "starts": (Integer("1", "100"), 1),
    "max_models": (Integer("10", "2000"), 400),
    "max_steps": (Integer("100", "1e5"), 20_000),
}


@dataclass(frozen=True)
class Fit:
    name: str
    tree: dict[str, Any]  # the input of every run, but for the parameters that need one
    config: Config  # that input, resolved
    distance: float | None  # cm, unless it is free
    parameters: list[Parameter]  # those of the file, and then the calibration scales
    start: np.ndarray  # places
    needs_run: np.ndarray  # for each parameter; the others only scale what a run gives
    tables: list[FluxTable]
    measures: list[Measure]
    seed: int
    starts: int
    max_models: int
    max_steps: int

    def settings(self, places: np.ndarray) -> dict[str, str]:
        """The keys of the run, from the places of the parameters that need one."""
        chosen = [each for each, run in zip(self.parameters, self.needs_run, strict=True) if run]
        return {each.name: each.text(place) for each, place in zip(chosen, places, strict=True)}

    def input_at(self, places: np.ndarray) -> dict[str, Any]:
        """The whole input, from the places of all parameters."""
        keys = {
            each.name: each.text(place)
            for each, place in zip(self.parameters, places, strict=True)
            if not each.name.startswith(("distance", "calibration."))
        }
        return changed(self.tree, keys, Path())


def load_fit(path: Path, warn: Callable[[str], None]) -> Fit:
    """Raises InputError."""
    text = read_text(path)
    with naming(path):
        keys = ("base", "set", "distance", "free", "data", *_SETTINGS)
        written = only_keys(read_mapping(text), keys, "a fit")
        ranges = _ranges(dotted(written, "free"))
        tree = _input(written, path.parent)
        absent = [key for key in ranges if key != "distance" and look_up(tree, key) is None]
        tree, config = _completed(tree, {key: ranges[key] for key in absent})
        _require_light(config)

        distance = None
        if written.get("distance") is not None:
            distance = read_value("distance", DISTANCE, written["distance"])
        elif "distance" not in ranges:
            raise InputError("distance: is required, as in `distance: 1 kpc`, unless it is free")
        parameters, start = [], []
        for key, entry in ranges.items():
            with naming(f"free: {key}"):
                parameters.append(read_parameter(key, entry, config))
            given = distance if key == "distance" else value_in(config, key)
            start.append(_start(parameters[-1], None if key in absent else given))

        tables, measures = read_data(written.get("data"), path.parent, warn)
        scaling = _scaling_keys(config, tables)
        needs_run = [key not in scaling for key in ranges]
        for table in tables:
            if table.calibration:
                reach = _CALIBRATION_REACH * table.calibration
                scale = Parameter(f"calibration.{table.name}", max(1 - reach, 0.01), 1 + reach)
                parameters.append(scale)
                start.append(scale.place(1.0))
                needs_run.append(False)
        settings = {
            name: default if written.get(name) is None else read_value(name, kind, written[name])
            for name, (kind, default) in _SETTINGS.items()
        }
    return Fit(
        path.stem,
        tree,
        config,
        None if "distance" in ranges else distance,
        parameters,
        np.array(start),
        np.array(needs_run),
        tables,
        measures,
        **settings,
    )


def _ranges(free: dict[str, Any]) -> dict[str, dict[str, Any]]:
    if not free:
        raise InputError("free: needs a key to fit, as in `field.strength: {from: 3 uG, to: 1 mG}`")
    ranges, pending = {}, list(free.items())
    while pending:
        key, entry = pending.pop(0)
        if isinstance(entry, dict) and entry and all(isinstance(x, dict) for x in entry.values()):
            pending[:0] = [(f"{key}.{name}", inner) for name, inner in entry.items()]
            continue  # nested, as in an input
        with naming(f"free: {key}"):
            if key in ranges:
                raise InputError("is given twice; keep one")
            ends_of(entry)
        ranges[key] = entry
    return ranges


def _input(written: dict[str, Any], folder: Path) -> dict[str, Any]:
    """On the grid and with no outputs before the end, unless `set` says otherwise."""
    tree = read_base(base_path(written.get("base"), folder))
    tree = changed(tree, {"transport.scheme": "grid", "time.outputs": None}, folder)
    tree = changed(tree, dotted(written, "set"), folder)
    if look_up(tree, "transport.scheme") is None:
        tree = changed(tree, {"transport.scheme": "grid"}, folder)
    return tree if look_up(tree, TABLE_FILE) is None else inline_table(tree)


def _completed(tree: dict[str, Any], absent: dict[str, Any]) -> tuple[dict[str, Any], Config]:
    """With a value for each free key that the base leaves out. One end may not be allowed."""

    def at(end: str) -> tuple[dict[str, Any], Config]:
        whole = changed(tree, {key: entry[end] for key, entry in absent.items()}, Path())
        return whole, resolve(whole)

    try:
        return at("to")
    except InputError:
        return at("from")


def _require_light(config: Config) -> None:
    if config.flow.kind != "remnant" or config.geometry != "spherical":
        raise InputError("base: a fit needs a spherical remnant, and this is a slab")
    injection = config.particles.injection
    if not (injection.fraction or injection.thermal_leakage):
        raise InputError(
            f"the base does not say how many real particles there are: set or free {FRACTION} or "
            "particles.injection.thermal_leakage"
        )


def _start(parameter: Parameter, given: float | None) -> float:
    """The base's value if it lies in the range, and else the middle."""
    if given is None or not parameter.low <= given / parameter.cgs <= parameter.high:
        return 0.5
    return parameter.place(given / parameter.cgs)


def _scaling_keys(config: Config, tables: list[FluxTable]) -> set[str]:
    absorbed = any(table.points["e_ref"].min() < _NEVER_ABSORBED for table in tables)
    if config.feedback.is_on or absorbed:
        return {"distance"}
    # The light of positrons, say, is not told apart from the electrons'.
    leptons = {each.name for each in config.particles.species if each.mass_number == 0}
    return {"distance", FRACTION} | ({ELECTRON_RATIO} if leptons <= {"electron"} else set())
