"""The model over the observed points, and its brightness profiles."""

from __future__ import annotations

from collections.abc import Sequence

import astropy.units as u
import numpy as np
from astropy.table import QTable
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..plots.style import colour, dashes, legend, plain
from .observations import SED, model_at
from .tables import PROCESSES

_DEPTH = 1e-5  # the share of the peak down to which the spectrum is shown
_MARKERS = "osD^v"
_MOST_CLOSE_UPS = 3


def _draw_model(axes: Axes, model: QTable) -> None:
    energy = model["energy"].to_value(u.eV)
    axes.set(xscale="log", yscale="log", xlabel="photon energy (eV)")
    axes.set_ylabel("$E^2\\,dN/dE$ (erg cm$^{-2}$ s$^{-1}$)")
    curves: dict[str, tuple[str, dict]] = {
        "total": ("e2dnde", {"color": "black", "lw": 1, "zorder": 4})
    }
    for number, name in enumerate(PROCESSES):
        label = name.replace("_", " ").replace("compton", "Compton")
        curves[label] = (
            f"e2dnde_{name}",
            {"color": colour(number), "ls": dashes(number + 1), "lw": 2},
        )
    for label, (column, line) in curves.items():
        level = model[column].to_value(SED)
        if level.any():
            shown = level > model["e2dnde"].to_value(SED).max() * 1e-12
            axes.plot(energy, np.where(shown, level, np.nan), label=label, **line)


def _draw_points(axes: Axes, number: int, name: str, points: QTable) -> None:
    energy, level = points["energy"].to_value(u.eV), points["e2dnde"].to_value(SED)
    errors = np.nan_to_num([points[f"error_{side}"].to_value(SED) for side in ("low", "high")])
    limit = np.asarray(points["is_limit"])
    marker = _MARKERS[number % len(_MARKERS)]
    style: dict = {"fmt": marker, "color": colour(number + 3), "markersize": 2.5, "elinewidth": 0.7}
    axes.errorbar(energy[~limit], level[~limit], errors[:, ~limit], label=plain(name), **style)
    if limit.any():
        axes.errorbar(energy[limit], level[limit], 0.35 * abs(level[limit]), uplims=True, **style)


def spectrum_figure(model: QTable, observed: Sequence[tuple[str, QTable]], title: str) -> Figure:
    """The whole spectrum, and below it a close-up of each of the first sets of points."""
    close_ups = min(len(observed), _MOST_CLOSE_UPS)
    figure = Figure(figsize=(8.4, 6.6 if close_ups else 4), layout="constrained")
    grid = figure.add_gridspec(2 if close_ups else 1, max(close_ups, 1))
    axes = figure.add_subplot(grid[0, :])
    _draw_model(axes, model)
    for number, (name, points) in enumerate(observed):
        _draw_points(axes, number, name, points)
    tables = [model, *(points for _, points in observed)]
    energy = np.concatenate([table["energy"].to_value(u.eV) for table in tables])
    level = np.concatenate([table["e2dnde"].to_value(SED) for table in tables])
    if level.max() > 0:
        measured = level[len(model) :]
        floor = np.min(measured[measured > 0] / 3, initial=level[: len(model)].max() * _DEPTH)
        shown = energy[level > floor]
        axes.set(xlim=(shown.min() / 2, shown.max() * 5), ylim=(floor, level.max() * 30))
    axes.set_title(plain(title))
    legend(axes, ncols=3, loc="upper left")

    for number, (name, points) in enumerate(observed[:close_ups]):
        axes = figure.add_subplot(grid[1, number])
        _draw_model(axes, model)
        _draw_points(axes, number, name, points)
        energy, level = points["energy"].to_value(u.eV), points["e2dnde"].to_value(SED)
        expected = model_at(model, points["energy"]).to_value(SED)
        axes.set(xlim=(energy.min() / 2, energy.max() * 2), title=plain(name))
        if level.max() > 0:
            floor = level[level > 0].min()
            axes.set_ylim(floor / 3, 2 * max(level.max(), expected.max()))
    return figure


def profile_figure(profiles: QTable, title: str) -> Figure:
    figure = Figure(figsize=(5.5, 3.8), layout="constrained")
    axes = figure.add_subplot()
    reach = 0.0
    for number, rings in enumerate(profiles.group_by("energy").groups):
        brightness = rings["brightness"].value
        if brightness.any():
            angle = ((rings["angle_min"] + rings["angle_max"]) / 2).to_value(u.arcmin)
            label = _energy_label(rings["energy"][0])
            level = brightness / brightness.max()
            axes.plot(angle, level, color=colour(number), ls=dashes(number), label=label)
            reach = max(reach, angle[level > 0.01].max())
    axes.set(xlabel="angle from the centre (arcmin)", ylabel="brightness over its peak")
    axes.set(xlim=(0, 1.08 * reach or None), ylim=(0, 1.05), title=plain(title))
    legend(axes)
    return figure


def _energy_label(energy: u.Quantity) -> str:
    for unit in (u.PeV, u.TeV, u.GeV, u.MeV, u.keV, u.eV, u.meV):
        if energy >= 0.9999 * unit:
            return f"{energy.to(unit):.3g}"
    return f"{energy.to(u.GHz, u.spectral()):.3g}"
