"""A run's measures, as the lines of its closing summary."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from ..constants import EV
from ..display import ENERGY, FIELD, LENGTH, TIME, Unit, measured, number, plus_minus, quantity
from ..spectra import PAPER_SLOPE
from ..spectra.estimates import Estimate
from ..spectra.places import TITLES
from .measures import Datasets, Measures, at_shock, energy_share, measure

if TYPE_CHECKING:
    from ..config import Config

_SPEED = (Unit("km/s", 1e5),)


def report_lines(config: Config, results: Datasets) -> Iterator[str]:
    yield _shock_line(config, results)
    measures = measure(config, results)
    yield from _table(measures)
    yield f"  Slope and E_max are of the whole volume; E_max assumes a slope of {PAPER_SLOPE}."
    yield from (f"  * {note}" for note in notes(measures))
    if config.flow.kind == "remnant":
        yield _energy_line(config, results)
    if config.feedback.is_on:
        yield from _feedback_lines(config, results)


def notes(measures: Mapping[str, Measures]) -> list[str]:
    """Why measures are undefined or not to be trusted. Those with one reason share a line."""
    by_reason: dict[str, list[str]] = {}
    for name, found in measures.items():
        named = {"cut-off": found.cutoff, "slope": found.slope, "E_max": found.e_max}
        for label, estimate in named.items():
            if estimate.note:
                by_reason.setdefault(estimate.note, []).append(f"{name} {label}")
    return [f"{', '.join(names)}: {reason}" for reason, names in by_reason.items()]


def _shock_line(config: Config, results: Datasets) -> str:
    parts = []
    for label, name, units, digits in (
        ("shock radius", "forward_radius", LENGTH, 4),
        ("speed", "forward_speed", _SPEED, 4),
        ("downstream field", "downstream_field", FIELD, 3),
    ):
        if f"shocks/{name}" in results:
            found = at_shock(config, results, results[f"shocks/{name}"].values)
            parts.append(f"{label} {_with_unit(units, found, digits)}")
    return f"At {quantity(TIME, config.time.end, 5)}: {', '.join(parts)}"


def _with_unit(units: tuple[Unit, ...], found: Estimate, digits: int = 3) -> str:
    """An error too small to show in these digits is left out."""
    if found.error > abs(found.value) * 10.0**-digits / 10:
        return measured(units, found.value, found.error)
    return quantity(units, found.value, digits)


def _table(measures: Mapping[str, Measures]) -> Iterator[str]:
    rows = [
        (
            name,
            f"cut-off {_energy(found.cutoff)} ({TITLES[found.cutoff_place]})",
            f"slope {_slope(found.slope)}",
            f"E_max {_energy(found.e_max)}",
        )
        for name, found in measures.items()
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()


def _marked(found: Estimate, text: str) -> str:
    return text + "*" * bool(found.note)


def _energy(found: Estimate) -> str:
    if math.isnan(found.value):
        return _marked(found, "undefined")
    return _marked(found, measured(ENERGY, found.value * EV, found.error * EV))


def _slope(found: Estimate) -> str:
    if math.isnan(found.value):
        return _marked(found, "undefined")
    return _marked(found, f"{found.value:.3f} ± {max(found.error, 0.001):.3f}")


def _per_cent(found: Estimate) -> str:
    return f"{plus_minus(100 * found.value, 100 * found.error)}%"


def _energy_line(config: Config, results: Datasets) -> str:
    share = energy_share(config, results)
    if math.isnan(share.value):
        return f"The cosmic rays' share of the energy is undefined: {share.note}."
    line = f"Cosmic rays hold {_per_cent(share)} of the explosion energy"
    if f"{config.particles.species[0].name}/escaped_spectrum" in results:
        line += f", counting {_per_cent(energy_share(config, results, 'escaped'))} that has escaped"
    return f"{line} ({share.note})." if share.note else f"{line}."


def _feedback_lines(config: Config, results: Datasets) -> Iterator[str]:
    history = {
        path.removeprefix("shocks/"): dataset.values
        for path, dataset in results.items()
        if path.startswith("shocks/")
    }

    def final(name: str) -> Estimate:
        return at_shock(config, results, history[name])

    def plain(name: str) -> str:
        value, error, *_ = final(name)
        return plus_minus(value, error) if error else number(value, 4)

    ram = history["ambient_density"][-1] * history["forward_speed"][-1] ** 2
    pressure = final("cosmic_ray_pressure")
    share = Estimate(pressure.value / ram, pressure.error / ram)
    yield (
        f"Compression: {plain('subshock_compression')} at the subshock, "
        f"{plain('total_compression')} in all. Cosmic-ray pressure there: {_per_cent(share)} of "
        "the ram pressure."
    )
    parts = [f"Upstream field {_with_unit(FIELD, final('upstream_field'))}"]
    if config.particles.injection.thermal_leakage:
        parts.append(f"injected fraction {plain('injected_fraction')}")
    if "escape_distance" in history:
        parts.append(f"escape boundary {_with_unit(LENGTH, final('escape_distance'))} ahead")
    if "flow/energy_error" in results:
        drift = abs(results["flow/energy_error"].values).max()
        parts.append(f"total energy conserved to {number(100 * drift, 2)}% at the outputs")
    yield f"{', '.join(parts)}."
