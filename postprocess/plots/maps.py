"""Where the particles are, by radius and energy."""

from __future__ import annotations

import astropy.units as u
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from snrmpi.results import Results

from .curves import place_label
from .style import USUAL_SCALES, Scales, age, legend, plain, unit_name

_DEPTH = 1e-4  # the share of the peak at which the colours end
_SURFACES = {
    "forward": ("forward shock", "-"),
    "contact": ("contact", ":"),
    "reverse": ("reverse shock", "--"),
}


def draw_map(
    axes: Axes,
    run: Results,
    species: str,
    time: u.Quantity | None = None,
    cohort: int | None = None,
    scales: Scales = USUAL_SCALES,
) -> None:
    """E² dN/dE dR in colours, with the shocks, and with contours for one cohort."""
    index = run.output(time)
    time = run.times[index]
    edges = run["energy_edges"].to_value(u.TeV)
    energy = np.sqrt(edges[1:] * edges[:-1])
    radii = run[f"{species}/phase_space_radius_edges"][index].to_value(scales.length)
    widths = np.diff(radii)[:, None]
    factor = energy**2 / np.diff(edges) / np.where(widths > 0, widths, np.inf)
    unit, amount = u.TeV / scales.length, "weight "
    if run.is_normalised:
        real = run.particles_per_weight(species)
        factor, amount = factor * real.value * u.TeV.to(u.erg), ""
        unit = real.unit * u.erg / scales.length
    level = run[f"{species}/phase_space"][index].value * factor
    axes.set(xlabel=place_label(run, scales), ylabel="$E = pc$ (TeV)")
    axes.set_title(plain(f"{run.name}, {species}, {age(time)}"))
    if not level.any():
        legend(axes)
        return

    peak = level.max()
    shown = level > peak * _DEPTH
    mesh = axes.pcolormesh(
        radii,
        edges,
        np.ma.masked_array(level, ~shown).T,
        norm=LogNorm(peak * _DEPTH, peak),
        cmap="YlGnBu",
        rasterized=True,
    )
    label = rf"$E^2\,dN/dE\,dR$ ({amount}{unit_name(unit)})"
    axes.figure.colorbar(mesh, ax=axes, label=label, pad=0.02)
    if cohort is not None:
        part = run[f"{species}/cohort_phase_space"][index, cohort].value * factor
        heights = peak * np.array([3e-3, 3e-2, 3e-1])
        centres = (radii[1:] + radii[:-1]) / 2
        axes.contour(centres, energy, part.T, heights, colors="#D55E00", linewidths=0.9)
        axes.plot([], [], color="#D55E00", lw=0.9, label="cohort")

    places = [*radii[:-1][shown.any(axis=1)], *radii[1:][shown.any(axis=1)]]
    for surface, (name, dashes) in _SURFACES.items():
        radius = run.shock(f"{surface}_radius", time).to_value(scales.length)
        if radius > 0:
            axes.axvline(radius, ymax=0.78, color="black", lw=0.8, ls=dashes, label=name)
            places.append(radius)
    margin = 0.04 * np.ptp(places)
    energies = energy[shown.any(axis=0)]
    headroom = max(3, (energies[-1] / energies[0]) ** 0.3)  # for the legend
    axes.set_yscale("log")
    axes.set_xlim(max(radii[0], min(places) - margin), max(places) + margin)
    axes.set_ylim(energies[0] / 1.2, energies[-1] * headroom)
    map_legend(axes)


def map_legend(axes: Axes) -> None:
    legend(axes, loc="upper center", ncols=2, framealpha=0.9, columnspacing=1)
