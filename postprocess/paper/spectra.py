"""The paper's figures of spectra."""

from __future__ import annotations

import astropy.units as u
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..plots.curves import draw_e_max, draw_radius, draw_spectrum
from ..plots.style import age, colour, dashes, legend, panels, shades
from .checks import show
from .estimates import one_zone_of
from .models import EULER_RUNS, SPECIES, Models


def compare_spectra(axes: Axes, runs: Models, labels: dict[str, str], power: float = 2) -> None:
    """Both species of each run, at the end."""
    for number, (name, label) in enumerate(labels.items()):
        for species, style in SPECIES.items():
            line: dict = {"color": colour(number), "ls": style, "label": f"{label}, {species}s"}
            draw_spectrum(axes, runs[name].spectrum(species), power, **line)
    legend(axes)


def tanh_shock(runs: Models) -> Figure:
    run = runs["tanh_shock"]
    kappa = run.config.diffusion.coefficient * u.cm**2 / u.s
    time_scale = kappa / run["shocks/forward_speed"][-1] ** 2
    figure, axes = panels(1, 2)
    for panel, where, title in zip(
        axes, ("volume", "shock"), ("whole volume", "at the shock"), strict=True
    ):
        for time, shade in zip(run.times, shades(len(run.times)), strict=True):
            label = f"$t$ = {(time / time_scale).to_value(u.one):.0f} $\\kappa/V^2$"
            draw_spectrum(panel, run.spectrum("proton", time, where), color=shade, label=label)
        panel.set_title(f"tanh shock, Euler scheme: {title}")
        legend(panel)
    return figure


def geometry(runs: Models) -> Figure:
    figure, axes = panels(1, 2)
    widths = {name: runs[name].config.transport.shock_width / 1e15 for name in EULER_RUNS}
    euler = {name: f"Euler, $L = {width:g}\\times10^{{15}}$ cm" for name, width in widths.items()}
    for panel, title, labels in (
        (axes[0], "slab and sphere", {"ism_kc": "sphere", "slab_kc": "slab"}),
        (axes[1], "the shock's half-width $L$", {"ism_kc": "thin shock", **euler}),
    ):
        for number, (name, label) in enumerate(labels.items()):
            spectrum = runs[name].spectrum("proton")
            line: dict = {"color": colour(number), "ls": dashes(number)}
            line["label"] = f"{label}: $q$ = {show(spectrum.slope())}"
            draw_spectrum(panel, spectrum, scale=1 / runs[name].config.particles.count, **line)
        panel.set(xlim=(0.3, 1e3), ylim=(0.01, 1.5), title=f"protons, constant $\\kappa$: {title}")
        panel.set_ylabel("$E^2\\,dN/dE$ per injected particle (TeV)")
        legend(panel, loc="lower center")
    return figure


def evolution(runs: Models) -> Figure:
    figure, axes = panels(2, 2)
    cases = [(name, species) for name in ("ism_kc", "ism_kB10") for species in SPECIES]
    for panel, (name, species) in zip(axes, cases, strict=True):
        times = [40 * u.yr, 150 * u.yr, 300 * u.yr, runs[name].times[-1]]
        for time, shade in zip(times, shades(len(times)), strict=True):
            draw_spectrum(panel, runs[name].spectrum(species, time), color=shade, label=age(time))
        law = "constant $\\kappa$" if name == "ism_kc" else "Bohm diffusion"
        top = panel.get_ylim()[1]
        panel.set(title=f"{species}s, {law}, ISM, 10 µG", ylim=(top * 1e-5, top * 10))
        legend(panel, loc="upper center", ncols=4, columnspacing=0.8, handlelength=1.2)
    return figure


def soft_gas(runs: Models) -> Figure:
    figure, axes = panels(1, 2)
    labels = {"csm_kB20": "$\\gamma$ = 5/3", "csm_kB20s": "$\\gamma$ = 4/3"}
    compare_spectra(axes[0], runs, labels, power=1.5)
    for number, (name, label) in enumerate(labels.items()):
        for surface, style in (("forward", "-"), ("reverse", "--")):
            line: dict = {"color": colour(number), "ls": style}
            line["label"] = f"{label}, {surface} shock"
            draw_radius(axes[1], runs[name], surface, **line)
    axes[0].set_title("wind, 20 µG")
    axes[1].set_title("wind")
    legend(axes[1])
    return figure


def medium(runs: Models) -> Figure:
    figure, axes = panels(1, 2)
    compare_spectra(axes[0], runs, {"ism_kB10": "ISM", "csm_kB10": "wind"})
    for number, (name, label) in enumerate({"ism_kB3": "ISM", "csm_kB3": "wind"}.items()):
        for species, style in SPECIES.items():
            line: dict = {"color": colour(number), "ls": style, "label": f"{label}, {species}s"}
            draw_e_max(axes[1], runs[name], species, **line)
        time, energy = one_zone_of(runs[name])
        axes[1].plot(time.value, energy.value, ":", c=colour(number), label=f"{label}, one zone")
    axes[0].set_title("10 µG")
    axes[1].set(title="3 µG", ylim=(0, None))
    legend(axes[1], loc="lower right", ncols=2)
    return figure


def cutoff(runs: Models) -> Figure:
    run = runs["csm_kB10"]
    radius = run.shock("forward_radius", run.times[-1]).to_value(u.cm)
    distances = run["distances"].to(u.pc)
    figure, axes = panels(1, 2)
    # The sweep holds each species' distance on both sides; the protons' is the larger.
    reaches = (abs(distances).max(), abs(distances).min())
    for panel, species, reach in zip(axes, SPECIES, reaches, strict=True):
        volume = run.spectrum(species)
        label = f"whole volume / $R$: $\\alpha$ = {show(volume.cutoff().alpha)}"
        draw_spectrum(panel, volume, scale=1 / radius, color="black", lw=0.8, label=label)
        shock = run.spectrum(species, where="shock")
        fit = shock.cutoff()
        draw_spectrum(panel, shock, color=colour(0), label=f"shock: $\\alpha$ = {show(fit.alpha)}")
        for number, (sign, side) in enumerate(((1, "upstream"), (-1, "downstream")), 1):
            line: dict = {"color": colour(number), "ls": dashes(number)}
            spectrum = run.spectrum(species, where=sign * reach)
            draw_spectrum(panel, spectrum, label=f"{reach:.2f} {side}", **line)
        top = np.max((shock.energy**2 * shock.dnde).value)
        panel.set(title=f"{species}s, wind, 10 µG", xlim=(0.5, 1e3), ylim=(top * 1e-3, top * 50))
        legend(panel, loc="upper right")
    return figure
