"""What cosmic rays do to the shock, and what they take of its energy."""

from __future__ import annotations

import astropy.units as u
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from snrmpi.results import Results

from ..energies import cosmic_ray_share, gas_shares
from .curves import age_label, curve_peaks, draw_spectrum
from .overlay import Overlay
from .style import age, colour, legend, panels, plain

_RAM = r"\rho_0V^2"


def modified(overlay: Overlay) -> list[tuple[int, Results]]:
    """The runs with feedback, with their numbers."""
    runs = enumerate(overlay.runs)
    return [(number, run) for number, run in runs if "flow/cosmic_ray_pressure" in run]


def _ram_pressure(run: Results, time: u.Quantity) -> u.Quantity:
    return run.shock("ambient_density", time) * run.shock("forward_speed", time) ** 2


def precursor(overlay: Overlay) -> Figure:
    """The gas and the cosmic rays' pressure against the distance ahead of the subshock."""
    figure, axes = panels(1, 3, sharex=True)
    for number, run in modified(overlay):
        index, time = run.output(overlay.time), overlay.time_of(run)
        # The stored radius, not an interpolated one: the nearest nodes lie very close to it.
        nearest = np.argmin(abs(run["shocks/time"] - time))
        distance = run["flow/radius"][index] - run["shocks/forward_radius"][nearest]
        ahead = distance > 1e-14 * abs(run["flow/radius"][index])
        ratios = (
            1 - run["flow/velocity"][index] / run.shock("forward_speed", time),
            run["flow/density"][index] / run.shock("ambient_density", time),
            run["flow/cosmic_ray_pressure"][index] / _ram_pressure(run, time),
        )
        line: dict = {"color": colour(number), "label": plain(f"{run.name}, {age(time)}")}
        for panel, ratio in zip(axes, ratios, strict=True):
            if ahead.any():
                x = distance[ahead].to_value(u.cm)
                panel.semilogx(x, ratio[ahead].to_value(u.one), **line)
    labels = ("speed of the inflow / $V$", r"density / $\rho_0$", f"$P_c / {_RAM}$")
    for panel, label in zip(axes, labels, strict=True):
        panel.set(xlabel="distance ahead of the subshock (cm)", ylabel=label)
    legend(axes[0])
    return figure


def concavity(overlay: Overlay) -> Figure:
    """(4π/3) c p⁴f at the subshock over the ram pressure. Test particles would make it flat."""
    figure, (axes,) = panels(1, 1)
    chosen = [run for _, run in modified(overlay)]
    for run, species, line in overlay.populations():
        if any(run is each for each in chosen):
            ram = _ram_pressure(run, overlay.time_of(run)).to_value(u.erg / u.cm**3)
            if ram > 0:
                spectrum = run.spectrum(species, overlay.time, "shock", physical=True)
                draw_spectrum(axes, spectrum, scale=1 / (3 * ram), physical=True, **line)
    axes.set(ylabel=rf"$(4\pi c/3)\,p^4 f\,/\,{_RAM}$", title="at the subshock")
    if axes.has_data():  # a narrower range than usual, for the curvature is slight
        peaks = curve_peaks(axes)
        axes.set_ylim(peaks.min() / 20, peaks.max() * 2)
    if len(chosen) == 1:
        axes.set_title(f"at the subshock, {age(overlay.time_of(chosen[0]))}")
    legend(axes)
    return figure


def budget(overlay: Overlay) -> Figure:
    """Against time: a modified shock's compression and pressure, and a remnant's energy."""
    pushed = modified(overlay)
    remnants = [(number, run) for number, run in overlay.remnants if run.is_normalised]
    figure, axes = panels(1, 2 * bool(pushed) + bool(remnants))
    for number, run in pushed:
        _draw_shock(axes[0], axes[1], overlay, number, run)
    for number, run in remnants:
        _draw_energy(axes[-1], overlay, number, run)
    for panel in axes:
        panel.set_xlabel(age_label(overlay.history_scales))
        overlay.frame_history(panel)
        legend(panel)
    return figure


def _draw_shock(left: Axes, right: Axes, overlay: Overlay, number: int, run: Results) -> None:
    time = run["shocks/time"]
    shown = (time >= run.config.particles.injection.start * u.s) & (time > 0)
    x = time[shown].to_value(overlay.history_scales.time)
    for name, style in (("total", "-"), ("subshock", "--")):
        compression = run[f"shocks/{name}_compression"].value[shown]
        left.plot(x, compression, **overlay.line(number, name, style))
    share = run["shocks/cosmic_ray_pressure"][shown] / _ram_pressure(run, time[shown])
    right.plot(x, share.to_value(u.one), **overlay.line(number, "at the subshock", "-"))
    left.set_ylabel("compression")
    right.set_ylabel(f"$P_c / {_RAM}$")


def _draw_energy(axes: Axes, overlay: Overlay, number: int, run: Results) -> None:
    unit, first = overlay.history_scales.time, run.species[0]
    begun = run.times > 0
    at_outputs = {}
    if f"{first}/escaped_spectrum" in run:
        at_outputs["of them, escaped"] = cosmic_ray_share(run, "escaped_spectrum")
    if run.config.geometry == "spherical" and len(overlay.runs) == 1:
        kinetic, heat = gas_shares(run)
        total = kinetic + heat + cosmic_ray_share(run, "spectrum")
        at_outputs |= {"gas motion": kinetic, "gas heat": heat, "sum": total}
    epochs = run[f"{first}/history_time"].to_value(unit)
    line = overlay.line(number, "cosmic rays", "-")
    axes.plot(epochs, cosmic_ray_share(run, "history_spectrum"), **line)
    for order, (name, share) in enumerate(at_outputs.items(), 1):
        line = overlay.line(number, name, ":")
        if len(overlay.runs) == 1:
            line["color"] = "black" if name == "sum" else colour(order)
        axes.plot(run.times[begun].to_value(unit), share[begun], marker="o", ms=3, **line)
    axes.axhline(1, color="grey", lw=0.6)
    axes.set_ylabel("share of the explosion energy")
