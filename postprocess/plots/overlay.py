"""Runs that share their axes: their lines, their units, and the panels that they fill."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import astropy.units as u
import numpy as np
from matplotlib.axes import Axes

from snrmpi import display
from snrmpi.results import Measurement, Results
from snrmpi.spectra import PAPER_SLOPE
from snrmpi.spectra.estimates import Slope
from snrmpi.spectra.places import TITLES

from . import curves
from .style import Scales, age, colour, dashes, legend, plain, shades

_MOST_TIMES = 6
_WIDE_SPAN = 30  # outputs that span more than this factor in age get logarithmic axes


@dataclass(frozen=True)
class Overlay:
    """Runs at one time (None: the last output of each).

    With several runs the colour tells the run and the dashes the species.
    """

    runs: Sequence[Results]
    time: u.Quantity | None = None

    def time_of(self, run: Results) -> u.Quantity:
        return run.times[run.output(self.time)]

    @cached_property
    def scales(self) -> Scales:
        """For profiles at this time."""
        return self._scales_at([self.time_of(run) for run in self.runs])

    @cached_property
    def history_scales(self) -> Scales:
        """For histories. A logarithmic axis of ages takes the unit that suits its middle."""
        first, last = self._span
        scales = self._scales_at([run.times[-1] for run in self.runs])
        middle = Scales.suiting(np.sqrt(first * last), 0 * u.cm, 0 * u.G)
        return scales._replace(time=middle.time) if last > _WIDE_SPAN * first else scales

    @cached_property
    def _span(self) -> tuple[u.Quantity, u.Quantity]:
        return min(map(self._first, self.runs)), max(run.times[-1] for run in self.runs)

    @property
    def physical(self) -> bool:
        """Real particles are drawn if every run has them, and in the same units."""
        geometries = {run.config.geometry for run in self.runs}
        return len(geometries) == 1 and all(run.is_normalised for run in self.runs)

    @property
    def remnants(self) -> list[tuple[int, Results]]:
        return [(n, run) for n, run in enumerate(self.runs) if run.config.flow.kind == "remnant"]

    def draw_spectra(self, axes: Axes, where: str) -> None:
        same_age = len({age(self.time_of(run)) for run in self.runs}) == 1
        for run, species, line in self.populations():
            if where in ("volume", "shock") or f"{species}/escaped_spectrum" in run:
                spectrum = run.spectrum(species, self.time, where, physical=self.physical)
                if not same_age:
                    line["label"] += f", {age(self.time_of(run))}"
                if where == run.cutoff_place(species):
                    line["label"] += _describe(spectrum.cutoff_energy())
                curves.draw_spectrum(axes, spectrum, physical=self.physical, **line)
        axes.set_title(TITLES[where] + f", {age(self.time_of(self.runs[0]))}" * same_age)
        unscaled = not self.physical and any(len(run.species) > 1 for run in self.runs)
        legend(axes, title="injected in equal numbers" if unscaled else None, title_fontsize=8)

    def draw_evolution(self, axes: Axes, run: Results, species: str) -> None:
        times, physical = curves.spread_outputs(run, species, _MOST_TIMES), run.is_normalised
        for time, shade in zip(times, shades(len(times)), strict=True):
            spectrum = run.spectrum(species, time, physical=physical)
            label = age(time) + ", few particles" * spectrum.cutoff_energy().starved
            curves.draw_spectrum(axes, spectrum, physical=physical, color=shade, label=label)
        axes.set_title(plain(f"{run.name}, {species}, whole volume"))
        legend(axes)

    def draw_cutoffs(self, axes: Axes) -> None:
        for run, species, line in self.populations():
            line["label"] += f", {TITLES[run.cutoff_place(species)]}"
            curves.draw_cutoffs(axes, run, species, self.history_scales, **line)
        axes.set_title("where the spectrum is $1/e$ of its power law")
        if not axes.has_data():
            reason = self.runs[0].cutoff_energy(self.runs[0].species[0]).note.replace("; ", ";\n")
            axes.text(0.5, 0.5, reason, transform=axes.transAxes, ha="center")
            return
        # The bars of starved outputs reach the top of the bins, and would flatten the rest.
        values = np.concatenate([np.asarray(each.get_ydata(), float) for each in axes.lines])
        axes.set_ylim(np.nanmin(values) / 2, np.nanmax(values) * 4)
        self.frame_history(axes)
        legend(axes)

    def draw_e_max(self, axes: Axes, own_slope: bool = False) -> None:
        for run, species, line in self.populations():
            slope: Slope = "own" if own_slope else PAPER_SLOPE
            curves.draw_e_max(axes, run, species, slope=slope, scales=self.history_scales, **line)
        power = "q" if own_slope else PAPER_SLOPE
        axes.set_title(f"where $E^{{{power}}}\\,dN/dE$ has fallen by $e$")
        self.frame_history(axes)
        legend(axes)

    def draw_profile(self, axes: Axes, name: str) -> None:
        for number, run in self.remnants:
            line = {
                "color": colour(number),
                "label": plain(f"{run.name}, {age(self.time_of(run))}"),
            }
            curves.draw_profile(axes, run, name, self.time, scales=self.scales, **line)
            if name == "pressure" and "flow/cosmic_ray_pressure" in run:
                line = self.line(number, "cosmic rays", "--")
                curves.draw_profile(
                    axes, run, "cosmic_ray_pressure", self.time, scales=self.scales, **line
                )
        legend(axes)

    def draw_radii(self, axes: Axes) -> None:
        for number, run in enumerate(self.runs):
            for surface, style in (("forward", "-"), ("contact", ":"), ("reverse", "--")):
                line = self.line(number, surface, style)
                curves.draw_radius(axes, run, surface, scales=self.history_scales, **line)
        if self.frame_history(axes):
            early = min(run.shock("forward_radius", self._first(run)) for run in self.runs)
            axes.set_yscale("log", nonpositive="mask")
            axes.set_ylim(bottom=early.to_value(self.history_scales.length) / 10)
        legend(axes)

    def frame_history(self, axes: Axes) -> bool:
        """Make the ages logarithmic if early outputs would be lost otherwise; says if it did."""
        first, last = (time.to_value(self.history_scales.time) for time in self._span)
        wide = bool(last > _WIDE_SPAN * first and axes.has_data())
        if wide:
            axes.set_xscale("log")
            axes.set_xlim(first / 3, last * 1.3)
        return wide

    def populations(self) -> Iterator[tuple[Results, str, dict]]:
        names = list(dict.fromkeys(species for run in self.runs for species in run.species))
        for number, run in enumerate(self.runs):
            for species in run.species:
                line = self.line(number, species, dashes(names.index(species)))
                if len(self.runs) == 1:
                    line["color"] = colour(names.index(species))
                yield run, species, line

    def line(self, number: int, name: str, style: str) -> dict:
        label = name if len(self.runs) == 1 else f"{self.runs[number].name}, {name}"
        return {"color": colour(number), "ls": style, "label": plain(label)}

    @staticmethod
    def _first(run: Results) -> u.Quantity:
        """The first output that holds particles."""
        filled = curves.spread_outputs(run, run.species[0], 1)
        return filled[0] if len(filled) else max(run.times[-1], 1 * u.s)

    def _scales_at(self, times: Sequence[u.Quantity]) -> Scales:
        pairs = list(zip(self.runs, times, strict=True))
        fields = [run["flow/field"][run.output(t)].max() for run, t in pairs if "flow/field" in run]
        radius = max(np.nan_to_num(run.shock("forward_radius", time)) for run, time in pairs)
        return Scales.suiting(max(times), radius, max(fields, default=0 * u.G))


def _describe(cutoff: Measurement) -> str:
    value, error = (part.to_value(u.erg) for part in cutoff)
    if np.isnan(value):
        return ""
    if cutoff.starved:
        return ": too few particles at the cut-off"
    return f": cut-off {display.measured(display.ENERGY, value, error)}"
