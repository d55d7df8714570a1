"""The paper's figures of the flow, and of E_max as the remnant grows."""

from __future__ import annotations

import astropy.units as u
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from snrmpi.constants import ELECTRON_MASS

from ..plots.curves import draw_e_max, draw_profile, draw_radius, draw_speed
from ..plots.style import colour, dashes, legend, panels
from . import estimates
from .models import SPECIES, Models
from .spectra import compare_spectra

_MEDIA = {"ism": "ISM", "csm": "wind"}
_PER_FIELD = r"$E_\mathrm{max}/B$ (TeV µG$^{-1}$)"


def _name_dashes(axes: Axes, styles: dict[str, str]) -> None:
    for label, style in styles.items():
        axes.plot([], [], ls=style, color="grey", label=label)


def flow(runs: Models) -> Figure:
    figure, axes = panels(1, 2)
    for panel, quantity in zip(axes, ("density", "velocity"), strict=True):
        for number, (medium, label) in enumerate(_MEDIA.items()):
            line: dict = {"color": colour(number), "ls": dashes(number), "label": label}
            draw_profile(panel, runs[f"{medium}_kB10"], quantity, 600 * u.yr, **line)
        panel.set_title("600 yr")
        legend(panel)
    return figure


def shocks(runs: Models) -> Figure:
    figure, axes = panels(1, 2)
    for panel, draw in zip(axes, (draw_radius, draw_speed), strict=True):
        for number, (medium, label) in enumerate(_MEDIA.items()):
            for surface, style in (("forward", "-"), ("reverse", "--")):
                line: dict = {"color": colour(number), "ls": style}
                line["label"] = f"{label}, {surface} shock"
                draw(panel, runs[f"{medium}_kB10"], surface, **line)
        panel.set_ylim(bottom=0)
        legend(panel)
    axes[1].set_title("relative to the gas ahead")
    return figure


def field(runs: Models) -> Figure:
    figure, axes = panels(1, 2, sharey=True)
    for panel, (medium, label) in zip(axes, _MEDIA.items(), strict=True):
        for number, strength in enumerate((3, 10, 20)):
            run, shade = runs[f"{medium}_kB{strength}"], colour(number)
            for species, style in SPECIES.items():
                name = f"{strength} µG" if species == "proton" else None
                line: dict = {"color": shade, "ls": style, "label": name}
                draw_e_max(panel, run, species, "radius", 1 / strength, **line)
            time = run["proton/history_time"]
            radius = run.shock("forward_radius", time).to_value(u.pc)
            panel.plot(radius, estimates.steady_cutoff(run, time).value / strength, ":", c=shade)
        _name_dashes(panel, {"protons": "-", "electrons": "--", "Zirakashvili & Aharonian": ":"})
        panel.set(title=label, ylabel=_PER_FIELD, yscale="log", ylim=(0.5, 100))
    legend(axes[1], loc="lower right", ncols=2)
    return figure


def reverse_shock(runs: Models) -> Figure:
    figure, axes = panels(2, 2)
    for column, (medium, title) in enumerate(_MEDIA.items()):
        labels = {f"{medium}_kB20": "weak", f"{medium}_kB20r": "20 µG"}
        compare_spectra(axes[column], runs, labels)
        history = axes[2 + column]
        for number, (name, label) in enumerate(labels.items()):
            for species, style in SPECIES.items():
                line: dict = {"color": colour(number), "ls": style, "label": f"{label}, {species}s"}
                draw_e_max(history, runs[name], species, **line)
        history.set_ylim(bottom=0)
        for panel in (axes[column], history):
            panel.set_title(f"{title}, 20 µG")
            legend(panel, title="field in the ejecta", title_fontsize=8)
    return figure


def closed_forms(runs: Models) -> Figure:
    figure, axes = panels(2, 2)
    for number, index in enumerate((9, 0)):
        time, radius, speed = estimates.blast_wave(index)
        line: dict = {"color": colour(number), "ls": dashes(number)}
        axes[0].plot(time.value, radius.value, label=f"Truelove & McKee, $n$ = {index}", **line)
        axes[1].plot(time.value, speed.value, label=f"Truelove & McKee, $n$ = {index}", **line)
        panel = axes[2 + number]
        protons = estimates.one_zone(time, speed, 10 * u.uG).value / 10
        panel.plot(radius.value, protons, color="black", label="protons")
        for shade, strength in enumerate(estimates.FIELDS):
            scaled = estimates.one_zone(time, speed, strength, ELECTRON_MASS) / strength
            label = f"electrons, {strength.value:g} µG"
            panel.plot(radius.value, scaled.value, "--", color=colour(shade), label=label)
        panel.set(xlabel="forward shock radius (pc)", ylabel=_PER_FIELD, yscale="log")
        panel.set(title=f"one zone, $n$ = {index}", ylim=(0.1, 30))
    for panel, draw in zip(axes, (draw_radius, draw_speed), strict=False):
        draw(panel, runs["ism_kB10"], "forward", color="black", ls=":", label="snrmpi, $n$ = 9")
    for panel in axes:
        legend(panel)
    return figure
