"""The paper's maps of energy against radius."""

from __future__ import annotations

import astropy.units as u
from matplotlib.figure import Figure

from ..plots.maps import draw_map, map_legend
from ..plots.style import panels
from .estimates import UPSTREAM_LENGTHS, diffusion_length, loss_length
from .models import SPECIES, Models


def location(runs: Models) -> Figure:
    run, time = runs["csm_kB20"], 1300 * u.yr
    shock = run.shock("forward_radius", time).to(u.pc)
    figure, axes = panels(1, 2)
    for panel, species in zip(axes, SPECIES, strict=True):
        draw_map(panel, run, species, time)
        spectrum = run.spectrum(species, time, "shock")
        reach = shock + UPSTREAM_LENGTHS * diffusion_length(run, time, spectrum.energy)
        panel.plot(reach.value, spectrum.energy.value, color="#D55E00", label="4.6 $\\kappa/V$")
        if species == "electron":
            reach = shock + UPSTREAM_LENGTHS * loss_length(run)
            label = r"4.6 $(2\kappa t_\mathrm{sync})^{1/2}$"
            panel.axvline(reach.value, ymax=0.78, color="#D55E00", ls="--", label=label)
            panel.set_xlim(right=max(panel.get_xlim()[1], 1.03 * reach.value))
        times, history = run.e_max_history(species)
        earlier = times <= time
        radius = run.shock("forward_radius", times[earlier]).to_value(u.pc)
        label = r"past $E_\mathrm{max}$"
        panel.plot(radius, history[earlier].value, "-.", color="#CC79A7", label=label)
        e_max = spectrum.e_max().value.value
        panel.plot(shock.value, e_max, "ko", markersize=4, label=r"$E_\mathrm{max}$ at shock")
        panel.set_ylim(top=3 * panel.get_ylim()[1])
        map_legend(panel)
    return figure


def cohort(runs: Models) -> Figure:
    run = runs["ism_kB10"]
    figure, axes = panels(2, 2)
    for panel, time in zip(axes, [*(381, 635, 953) * u.yr, run.times[-1]], strict=True):
        draw_map(panel, run, "proton", time, cohort=0)
        panel.set(xlim=(0, 7), ylim=(0.1, 5e3))
    return figure


def reverse_shock(runs: Models) -> Figure:
    figure, axes = panels(2, 2)
    cases = [(name, species) for name in ("ism_kB20r", "csm_kB20r") for species in SPECIES]
    for panel, (name, species) in zip(axes, cases, strict=True):
        draw_map(panel, runs[name], species, 700 * u.yr)
    return figure
