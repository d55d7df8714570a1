"""Single curves on given axes. Each takes matplotlib's line properties as keywords."""

from __future__ import annotations

from typing import Any, Literal

import astropy.units as u
import numpy as np
from matplotlib.axes import Axes

from snrmpi.results import Results, Spectrum
from snrmpi.spectra import PAPER_SLOPE

from .style import USUAL_SCALES, Scales, unit_name

_SPECTRUM_DEPTH = 1e-4  # the share of the peak down to which spectra are shown
_MOST_CUTOFFS = 30


def draw_spectrum(
    axes: Axes,
    spectrum: Spectrum,
    power: float = 2,
    scale: float = 1,
    physical: bool = False,
    **line: Any,
) -> None:
    """scale · E^power dN/dE, with a band of one standard error.

    If the spectrum is `physical`, its energies count in erg, and otherwise in TeV.
    """
    energy, unit = spectrum.energy.to_value(u.TeV), u.erg if physical else u.TeV
    factor = (
        scale * spectrum.energy.to_value(unit) ** power / np.diff(spectrum.edges.to_value(unit))
    )
    level, error = factor * spectrum.weight.value, factor * spectrum.error.value
    per_volume = spectrum.weight.unit == (u.cm**-3 if physical else u.cm**-1)
    units = "weight " * (not physical) + unit_name(unit ** (power - 1) * spectrum.weight.unit)
    axes.set_xlabel("$E = pc$ (TeV)")
    axes.set_ylabel(f"$E^{{{power:g}}}\\,d{'n' if per_volume else 'N'}/dE$ ({units})")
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
    peaks = curve_peaks(axes)
    floor = min(peaks.max() * _SPECTRUM_DEPTH, peaks.min() / 30)  # no curve is left out
    shown = energy[level > floor]
    axes.set(xlim=(shown.min() / 1.5, shown.max() * 2), ylim=(floor, peaks.max() * 3))


def curve_peaks(axes: Axes) -> np.ndarray:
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
    scales: Scales = USUAL_SCALES,
    **line: Any,
) -> None:
    """scale · E_max in the whole volume, against "time" or the forward shock's "radius"."""
    time, energy = run.e_max_history(species, slope)
    if against == "time":
        x, label = time.to(scales.time), age_label(scales)
    else:
        x, label = run.shock("forward_radius", time).to(u.pc), "forward shock radius (pc)"
    if np.isfinite(energy).any():
        axes.plot(x.value, scale * energy.to_value(u.TeV), **line)
        peaks = curve_peaks(axes)
        if peaks.max() > 30 * peaks.min():
            axes.set_yscale("log")
    axes.set(xlabel=label, ylabel=r"$E_\mathrm{max}$ (TeV)")


def draw_cutoffs(axes: Axes, run: Results, species: str, scales: Scales, **line: Any) -> None:
    """The cut-off at the outputs, hollow where it is doubtful, and between them if known."""
    times = spread_outputs(run, species, _MOST_CUTOFFS)
    found = [run.cutoff_energy(species, time) for time in times]
    value, error = np.reshape(
        [[part.to_value(u.TeV) for part in each] for each in found], (-1, 2)
    ).T
    doubtful = np.array([bool(each.note) for each in found], bool)
    ages, shade = times.to_value(scales.time), line["color"]
    axes.set(xlabel=age_label(scales), ylabel="cut-off (TeV)")
    if not np.isfinite(value).any():
        return
    for chosen, face in ((~doubtful, shade), (doubtful, "white")):
        bars = np.array([np.minimum(error, 0.9 * value), error])[:, chosen]
        axes.errorbar(ages[chosen], value[chosen], bars, fmt="o", c=shade, mfc=face, ms=4, lw=1)
    if run.cutoff_place(species) == "volume":
        epochs, between = run.cutoff_history(species)
        axes.plot(epochs.to_value(scales.time), between.to_value(u.TeV), c=shade, lw=0.6, alpha=0.5)
    axes.plot(ages, value, **line)
    axes.set_yscale("log")


def spread_outputs(run: Results, species: str, most: int) -> u.Quantity:
    """Up to so many of the outputs that hold particles, the first and the last among them."""
    times = run.times[run[f"{species}/injected"] > 0]
    return times[np.linspace(0, len(times) - 1, min(len(times), most)).astype(int)]


def draw_radius(
    axes: Axes, run: Results, surface: str, *, scales: Scales = USUAL_SCALES, **line: Any
) -> None:
    """The radius of the "forward" shock, the "contact" or the "reverse" shock."""
    radius = run[f"shocks/{surface}_radius"].to_value(scales.length)
    if radius.any():
        axes.plot(run["shocks/time"].to_value(scales.time), radius, **line)
    axes.set(xlabel=age_label(scales), ylabel=place_label(run, scales))


def draw_speed(
    axes: Axes, run: Results, surface: str, *, scales: Scales = USUAL_SCALES, **line: Any
) -> None:
    """The speed of the "forward" or "reverse" shock through the gas ahead of it."""
    time, speed = run["shocks/time"], run[f"shocks/{surface}_speed"]
    shown = time >= run.config.particles.injection.start * u.s
    if surface == "reverse":
        radius = run["shocks/reverse_radius"]
        shown &= radius > 0
        speed = radius / np.maximum(time, 1 * u.s) - speed  # the ejecta move at R/t
    if shown.any():
        axes.plot(time[shown].to_value(scales.time), speed[shown].to_value(u.km / u.s), **line)
    axes.set(xlabel=age_label(scales), ylabel="shock speed (km s$^{-1}$)")


def draw_profile(
    axes: Axes,
    run: Results,
    name: str,
    time: u.Quantity | None,
    *,
    scales: Scales = USUAL_SCALES,
    **line: Any,
) -> None:
    """A profile under flow/, such as "density", against radius."""
    label, unit = {
        "density": ("density", u.g / u.cm**3),
        "velocity": ("velocity", u.km / u.s),
        "field": ("magnetic field", scales.field),
    }.get(name, ("pressure", u.erg / u.cm**3))
    index, scale = run.output(time), "log" if name == "density" else "linear"
    radius, values = run["flow/radius"][index], run[f"flow/{name}"][index].to_value(unit)
    shown = radius <= 1.25 * run.shock("forward_radius", run.times[index])
    shown[1:] |= shown[:-1]
    if scale == "log":
        shown &= values > values.max() * 1e-7  # the ejecta may thin out without bound
    axes.plot(radius.to_value(scales.length), np.where(shown, values, np.nan), **line)
    axes.set(xlabel=place_label(run, scales), ylabel=f"{label} ({unit_name(unit)})")
    if shown.any():
        axes.set_yscale(scale)


def age_label(scales: Scales) -> str:
    return f"age ({unit_name(scales.time)})"


def place_label(run: Results, scales: Scales) -> str:
    place = "radius" if run.config.geometry == "spherical" else "position"
    return f"{place} ({unit_name(scales.length)})"
