"""Single curves on given axes. Each takes matplotlib's line properties as keywords."""

from __future__ import annotations

from typing import Any, Literal

import astropy.units as u
import numpy as np
from matplotlib.axes import Axes

from snrmpi.results import Results, Spectrum
from snrmpi.spectra import PAPER_SLOPE

_SPECTRUM_DEPTH = 1e-4  # the share of the peak down to which spectra are shown


def draw_spectrum(
    axes: Axes, spectrum: Spectrum, power: float = 2, scale: float = 1, **line: Any
) -> None:
    """scale · E^power dN/dE, with E in TeV and a band of one standard error."""
    energy = spectrum.energy.to_value(u.TeV)
    factor = scale * energy**power / np.diff(spectrum.edges.to_value(u.TeV))
    level, error = factor * spectrum.weight.value, factor * spectrum.error.value
    quantity = "n" if spectrum.weight.unit.is_equivalent(1 / u.cm) else "N"
    units = "weight" + (" TeV" if power == 2 else f" TeV$^{{{power - 1:g}}}$")
    units += " cm$^{-1}$" * (quantity == "n")
    axes.set_xlabel("$E = pc$ (TeV)")
    axes.set_ylabel(f"$E^{{{power:g}}}\\,d{quantity}/dE$ ({units})")
    if not level.any():
        return
    filled = level > 0
    (curve,) = axes.loglog(energy, np.where(filled, level, np.nan), **line)
    lone = filled & ~np.roll(filled, 1) & ~np.roll(filled, -1)
    axes.plot(energy[lone], level[lone], ".", markersize=3, color=curve.get_color())
    lower = np.maximum(level - error, level * _SPECTRUM_DEPTH)
    axes.fill_between(
        energy, lower, level + error, where=filled, color=curve.get_color(), alpha=0.25, lw=0
    )
    _frame_spectra(axes)


def _frame_spectra(axes: Axes) -> None:
    energy, level = np.concatenate([line.get_xydata() for line in axes.lines]).T
    peaks = _peaks(axes)
    floor = min(peaks.max() * _SPECTRUM_DEPTH, peaks.min() / 30)  # no curve is left out
    shown = energy[level > floor]
    axes.set(xlim=(shown.min() / 1.5, shown.max() * 2), ylim=(floor, peaks.max() * 3))


def _peaks(axes: Axes) -> np.ndarray:
    """The highest point of each curve."""
    curves = [line for line in axes.lines if line.get_linestyle() != "None"]
    return np.array([np.nanmax(line.get_ydata()) for line in curves])


def draw_e_max(
    axes: Axes,
    run: Results,
    species: str,
    against: str = "time",
    scale: float = 1,
    slope: float | Literal["own"] = PAPER_SLOPE,
    **line: Any,
) -> None:
    """scale · E_max in the whole volume, against "time" or the forward shock's "radius"."""
    time, energy = run.e_max_history(species, slope)
    if against == "time":
        x, label = time, "age (yr)"
    else:
        x, label = run.shock("forward_radius", time).to(u.pc), "forward shock radius (pc)"
    if np.isfinite(energy).any():
        axes.plot(x.value, scale * energy.to_value(u.TeV), **line)
        peaks = _peaks(axes)
        if peaks.max() > 30 * peaks.min():
            axes.set_yscale("log")
    axes.set(xlabel=label, ylabel=r"$E_\mathrm{max}$ (TeV)")


def draw_radius(axes: Axes, run: Results, surface: str, **line: Any) -> None:
    """The radius of the "forward" shock, the "contact" or the "reverse" shock."""
    radius = run[f"shocks/{surface}_radius"].to_value(u.pc)
    if radius.any():
        axes.plot(run["shocks/time"].to_value(u.yr), radius, **line)
    axes.set(xlabel="age (yr)", ylabel=f"{place_name(run)} (pc)")


def draw_speed(axes: Axes, run: Results, surface: str, **line: Any) -> None:
    """The speed of the "forward" or "reverse" shock through the gas ahead of it."""
    time, speed = run["shocks/time"], run[f"shocks/{surface}_speed"]
    shown = time >= run.config.particles.injection.start * u.s
    if surface == "reverse":
        radius = run["shocks/reverse_radius"]
        shown &= radius > 0
        speed = radius / np.maximum(time, 1 * u.s) - speed  # the ejecta move at R/t
    if shown.any():
        axes.plot(time[shown].to_value(u.yr), speed[shown].to_value(u.km / u.s), **line)
    axes.set(xlabel="age (yr)", ylabel="shock speed (km s$^{-1}$)")


_PROFILES = {
    "density": (u.g / u.cm**3, "density (g cm$^{-3}$)", "log"),
    "velocity": (u.km / u.s, "velocity (km s$^{-1}$)", "linear"),
    "pressure": (u.erg / u.cm**3, "pressure (erg cm$^{-3}$)", "linear"),
    "field": (u.uG, "magnetic field (µG)", "linear"),
}


def draw_profile(axes: Axes, run: Results, name: str, time: u.Quantity | None, **line: Any) -> None:
    """The gas's "density", "velocity", "pressure" or "field" against radius."""
    index = run.output(time)
    unit, label, scale = _PROFILES[name]
    radius, values = run["flow/radius"][index], run[f"flow/{name}"][index].to_value(unit)
    shown = radius <= 1.25 * run.shock("forward_radius", run.times[index])
    shown[1:] |= shown[:-1]
    if scale == "log":
        shown &= values > values.max() * 1e-7  # the ejecta may thin out without bound
    axes.plot(radius.to_value(u.pc), np.where(shown, values, np.nan), **line)
    axes.set(xlabel=f"{place_name(run)} (pc)", ylabel=label)
    if shown.any():
        axes.set_yscale(scale)


def place_name(run: Results) -> str:
    return "radius" if run.config.geometry == "spherical" else "position"
