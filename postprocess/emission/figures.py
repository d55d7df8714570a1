"""Spectra over the observed points, brightness profiles and light curves.

A value that is noise is left out. One that is incomplete gets a dotted line.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from snrmpi.display import TIME, suiting

from ..observations import SED
from ..plots.style import colour, dashes, legend, plain
from . import labels
from .caveats import stretches
from .processes import PROCESSES
from .spectra import NOISY

_DEPTH = 1e-5  # the share of the peak down to which the spectrum is shown
_MARKERS = "osD^v"
_MOST_CLOSE_UPS = 3
_SED_LABEL = "$E^2\\,dN/dE$ (erg cm$^{-2}$ s$^{-1}$)"


def _draw_curve(
    axes: Axes, x: np.ndarray, value: np.ndarray, error: np.ndarray, incomplete: Any, **line: Any
) -> None:
    """A line with its band of one standard error."""
    noisy = error > NOISY * value
    signal = np.where(~noisy & (value > 0), value, np.nan)
    axes.plot(x, np.where(incomplete, np.nan, signal), **line)
    if np.any(incomplete):
        dotted: dict[str, Any] = line | {"ls": ":", "lw": 0.8, "label": None, "mfc": "none"}
        axes.plot(x, signal, **dotted)
    axes.fill_between(x, signal - error, signal + error, color=line["color"], lw=0, alpha=0.25)


def draw_model(axes: Axes, model: QTable) -> None:
    energy = model["energy"].to_value(u.eV)
    axes.set(xscale="log", yscale="log", xlabel="energy (eV)", ylabel=_SED_LABEL)
    curves: dict[str, dict[str, Any]] = {
        "e2dnde": {"label": "total", "color": "black", "lw": 1, "zorder": 4}
    }
    for number, name in enumerate(PROCESSES):
        label = name.replace("_", " ").replace("compton", "Compton")
        line = {"label": label, "color": colour(number), "ls": dashes(1 + number % 2), "lw": 2}
        curves[f"e2dnde_{name}"] = line
    faint, incomplete = model["e2dnde"].value.max() * 1e-12, np.asarray(model["incomplete"])
    for column, line in curves.items():
        if column in model.colnames and model[column].value.any():
            level, error = model[column].value, model[f"{column}_error"].value
            shown = level + error > faint
            _draw_curve(axes, energy, level * shown, error * shown, incomplete, **line)
    for mark, label, hatch in (
        ("noisy", "too few particles", None),
        ("incomplete", "incomplete", "//"),
    ):
        for number, run in enumerate(stretches(energy, np.asarray(model[mark]))):
            span: dict[str, Any] = {"fc": "none" if hatch else "0.93", "ec": "0.85", "lw": 0}
            span |= {"hatch": hatch, "zorder": 0, "label": None if number else label}
            axes.axvspan(energy[run[0]] / 1.12, energy[run[-1]] * 1.12, **span)


def levels(points: QTable) -> tuple[np.ndarray, np.ndarray]:
    level = np.where(np.asarray(points["is_ul"]), points["e2dnde_ul"], points["e2dnde"])
    return points["e_ref"].to_value(u.eV), level.to_value(SED)


def point_style(number: int) -> dict[str, Any]:
    marker = _MARKERS[number % len(_MARKERS)]
    return {"fmt": marker, "color": colour(number + 4), "markersize": 2.5, "elinewidth": 0.7}


def draw_points(axes: Axes, number: int, name: str, points: QTable) -> None:
    (energy, level), limit = levels(points), np.asarray(points["is_ul"])
    errors = np.nan_to_num([points[f"e2dnde_err{side}"].to_value(SED) for side in "np"])
    style = point_style(number)
    axes.errorbar(energy[~limit], level[~limit], errors[:, ~limit], label=plain(name), **style)
    if limit.any():
        axes.errorbar(energy[limit], level[limit], 0.35 * abs(level[limit]), uplims=True, **style)


def spectrum_figure(model: QTable, observed: Sequence[tuple[str, QTable]], title: str) -> Figure:
    """The whole spectrum, and below it a close-up of each of the first sets of points."""
    close_ups = min(len(observed), _MOST_CLOSE_UPS)
    figure = Figure(figsize=(8.4, 6.6 if close_ups else 4), layout="constrained")
    grid = figure.add_gridspec(2 if close_ups else 1, max(close_ups, 1))
    axes = figure.add_subplot(grid[0, :])
    draw_model(axes, model)
    for number, (name, points) in enumerate(observed):
        draw_points(axes, number, name, points)
    modelled = model["energy"].to_value(u.eV), model["e2dnde"].to_value(SED)
    energy, level = np.hstack([modelled, *(levels(points) for _, points in observed)])
    if level.max() > 0:
        measured = level[len(model) :]
        peak = modelled[1][~model["noisy"]].max(initial=1e-3 * modelled[1].max()) or level.max()
        floor = np.min(measured[measured > 0] / 3, initial=peak * _DEPTH)
        shown = energy[level > floor]
        top = measured.max(initial=peak) * 100
        axes.set(xlim=(shown.min() / 2, shown.max() * 5), ylim=(floor, top))
    axes.set_title(plain(title))
    legend(axes, ncols=4, loc="upper left")

    for number, (name, points) in enumerate(observed[:close_ups]):
        axes = figure.add_subplot(grid[1, number])
        draw_model(axes, model)
        draw_points(axes, number, name, points)
        energy, level = levels(points)
        expected = np.interp(energy, *modelled)
        axes.set(xlim=(energy.min() / 2, energy.max() * 2), title=plain(name))
        if level.max() > 0:
            floor = level[level > 0].min()
            axes.set_ylim(floor / 3, 2 * max(level.max(), expected.max()))
    return figure


def _band_style(number: int, rows: QTable, noise: bool | np.bool_) -> dict[str, Any]:
    label = labels.photon_energy(rows["energy"][0].to_value(u.eV))
    marks = ["incomplete"] * bool(rows["incomplete"].any()) + ["noise left out"] * bool(noise)
    label += f" ({', '.join(marks)})" if marks else ""
    return {"color": colour(number), "label": label}


def profile_figure(profiles: QTable, title: str) -> Figure:
    figure = Figure(figsize=(5.5, 3.8), layout="constrained")
    axes = figure.add_subplot()
    unit, reach = labels.angle_unit(profiles["angle_max"].max() / 4), 0.0
    for number, rings in enumerate(profiles.group_by("energy").groups):
        level, error = rings["brightness"].value, rings["brightness_error"].value
        if level.any():
            angle = ((rings["angle_min"] + rings["angle_max"]) / 2).to_value(unit)
            peak = level[~rings["noisy"]].max(initial=0)
            line = _band_style(number, rings, noise=np.any(rings["noisy"] & (level > peak / 10)))
            if peak:
                _draw_curve(axes, angle, level / peak, error / peak, rings["incomplete"], **line)
            else:
                axes.plot([], [], ls="none", **line)
            reach = max(reach, angle[level > 0.01 * level.max()].max())
    axes.set_xlabel(f"angle from the centre ({unit.replace('uas', 'µas')})")
    axes.set_ylabel("brightness over its peak")
    axes.set(xlim=(0, 1.08 * reach or None), ylim=(0, 1.15), title=plain(title))
    legend(axes)
    return figure


def light_curve_figure(curve: QTable, title: str) -> Figure:
    figure = Figure(figsize=(5.5, 3.8), layout="constrained")
    axes = figure.add_subplot()
    unit = suiting(TIME, curve["time"].min().to_value(u.s)).name
    axes.set(xscale="log", yscale="log", xlabel=f"age ({unit})", ylabel=_SED_LABEL)
    for number, rows in enumerate(curve.group_by("energy").groups):
        rows.sort("time")
        if rows["e2dnde"].value.any():
            line = _band_style(number, rows, noise=rows["noisy"].any()) | {"marker": "o", "ms": 3}
            level, error = rows["e2dnde"].value, rows["e2dnde_error"].value
            _draw_curve(axes, rows["time"].to_value(unit), level, error, rows["incomplete"], **line)
    if peak := curve["e2dnde"].value[~curve["noisy"]].max(initial=0):
        axes.set_ylim(max(axes.get_ylim()[0], peak * 1e-8), peak * 10)
    axes.set(xlim=np.sort(curve["time"].to_value(unit))[[0, -1]] * [0.8, 1.25], title=plain(title))
    legend(axes)
    return figure
