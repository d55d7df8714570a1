"""Two runs' spectra of one species, with their residuals beneath."""

from __future__ import annotations

from collections.abc import Sequence

import astropy.units as u
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from snrmpi.results import Results

from ..plots.curves import draw_spectrum
from ..plots.style import age, colour, dashes, legend, panels, plain, shades
from .residuals import Residuals, is_physical, scaled_spectra
from .verdict import by_place, worst

_MOST_PLACES, _MOST_TIMES = 4, 4


def draw(runs: Sequence[Results], found: Sequence[Residuals], sigmas: float) -> Figure:
    """The spectra are those of the last output. Of many places and times, the worst are shown."""
    places = _worst_few(list(by_place(found).items()), _MOST_PLACES, sigmas)
    figure, axes = panels(2, len(places), sharex="col")
    for (title, series), above, below in zip(places, axes, axes[len(places) :], strict=False):
        last = series[-1]
        spectra = scaled_spectra(runs, last.species, last.time, last.where)
        for index, (spectrum, scale) in enumerate(spectra):
            line = {"color": colour(index), "ls": dashes(index), "label": plain(runs[index].name)}
            draw_spectrum(above, spectrum, 2, scale, is_physical(runs), **line)
        above.set(title=f"{plain(title)}, {age(last.time)}", xlabel="")
        times = _worst_few([(age(each.time), [each]) for each in series], _MOST_TIMES, sigmas)
        for (label, (each,)), shade in zip(times, shades(len(times)), strict=True):
            _draw_residuals(below, each, sigmas, color=shade, label=label)
        energies = np.concatenate([each.energy.to_value(u.TeV) for each in series])
        below.axhline(0, color="black", lw=0.6)
        below.set(xscale="log", xlim=(energies.min() / 2, energies.max() * 2))
        below.tick_params(axis="x", which="minor", labelbottom=False)
        below.set_yscale("symlog", linthresh=1)
        below.yaxis.set_major_formatter("{x:g}")
        below.set(xlabel="$E = pc$ (TeV)", ylabel="second over first, less 1 (%)")
        legend(above)
        legend(below, title="shaded: allowed")
    return figure


def _worst_few(
    groups: list[tuple[str, list[Residuals]]], most: int, sigmas: float
) -> list[tuple[str, list[Residuals]]]:
    order = np.argsort([-worst(series, sigmas).excess for _, series in groups], kind="stable")
    return [groups[index] for index in sorted(order[:most])]


def _draw_residuals(
    axes: Axes, each: Residuals, sigmas: float, color: np.ndarray, label: str
) -> None:
    energy, allowed = each.energy.to_value(u.TeV), each.allowed(sigmas)
    per_cent, beyond = 100 * np.expm1(each.log_ratio), each.excess(sigmas) > 1
    axes.errorbar(energy, per_cent, 100 * each.noise, fmt=".-", lw=0.8, color=color, label=label)
    low, high = 100 * np.expm1([-allowed, allowed])
    axes.fill_between(energy, low, high, color=color, alpha=0.12, lw=0)
    axes.plot(energy[beyond], per_cent[beyond], "x", color=colour(1))
