"""The figures of `snrmpi-post plot`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import astropy.units as u
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from snrmpi.results import Results
from snrmpi.spectra import PAPER_SLOPE

from .curves import draw_e_max, draw_profile, draw_radius, draw_spectrum, draw_speed
from .maps import draw_map
from .style import age, colour, dashes, legend, panels, plain, shades

_MOST_TIMES = 6
_PLACES = {"volume": "whole volume", "shock": "at the forward shock", "escaped": "escaped"}


@dataclass(frozen=True)
class Sheets:
    """Runs to overlay, at one time (None: the last output of each).

    With several runs the colour tells the run and the dashes the species.
    """

    runs: Sequence[Results]
    time: u.Quantity | None = None

    def figures(self, kind: str) -> Iterator[tuple[str, Figure]]:
        """The figures of one kind, with their names; none if the runs lack the data."""
        return getattr(self, f"_{kind}")()

    def _overview(self) -> Iterator[tuple[str, Figure]]:
        figure, axes = panels(2, 3)
        self._draw_spectra(axes[0], "volume")
        self._draw_spectra(axes[1], "shock")
        self._draw_e_max(axes[2])
        draw_map(axes[3], self.runs[0], self.runs[0].species[0], self.time)
        if self._remnants:
            self._draw_profile(axes[4], "density")
        else:
            self._draw_evolution(axes[4], self.runs[0], self.runs[0].species[0])
        self._draw_radii(axes[5])
        yield "overview", figure

    def _spectra(self) -> Iterator[tuple[str, Figure]]:
        escape = any(f"{run.species[0]}/escaped_spectrum" in run for run in self.runs)
        places = [place for place in _PLACES if place != "escaped" or escape]
        figure, axes = panels(1, len(places))
        for panel, place in zip(axes, places, strict=True):
            self._draw_spectra(panel, place)
        yield "spectra", figure

    def _evolution(self) -> Iterator[tuple[str, Figure]]:
        for number, run in enumerate(self.runs):
            figure, axes = self._panel_for_each_species(run)
            for panel, species in zip(axes, run.species, strict=True):
                self._draw_evolution(panel, run, species)
            yield self._numbered("evolution", number), figure

    def _maps(self) -> Iterator[tuple[str, Figure]]:
        for number, run in enumerate(self.runs):
            figure, axes = self._panel_for_each_species(run)
            for panel, species in zip(axes, run.species, strict=True):
                draw_map(panel, run, species, self.time)
            yield self._numbered("maps", number), figure

    def _flow(self) -> Iterator[tuple[str, Figure]]:
        if self._remnants:
            figure, axes = panels(2, 2)
            for panel, name in zip(axes, ("density", "velocity", "pressure", "field"), strict=True):
                self._draw_profile(panel, name)
            yield "flow", figure

    def _shocks(self) -> Iterator[tuple[str, Figure]]:
        figure, axes = panels(1, 2)
        self._draw_radii(axes[0])
        for number, run in enumerate(self.runs):
            for surface, style in (("forward", "-"), ("reverse", "--")):
                draw_speed(axes[1], run, surface, **self._line(number, surface, style))
        axes[1].set_ylim(bottom=0)
        legend(axes[1])
        yield "shocks", figure

    def _e_max(self) -> Iterator[tuple[str, Figure]]:
        figure, axes = panels(1, 2, sharey=True)
        self._draw_e_max(axes[0])
        self._draw_e_max(axes[1], own_slope=True)
        yield "e_max", figure

    def _draw_spectra(self, axes: Axes, where: str) -> None:
        for run, species, line in self._populations():
            if where != "escaped" or f"{species}/escaped_spectrum" in run:
                if not self._same_age:
                    line["label"] += f", {age(run.times[run.output(self.time)])}"
                draw_spectrum(axes, run.spectrum(species, self.time, where), **line)
        axes.set_title(_PLACES[where] + self._age_in_title)
        legend(axes)

    def _draw_evolution(self, axes: Axes, run: Results, species: str) -> None:
        times = run.times[run[f"{species}/injected"] > 0]
        times = times[np.linspace(0, len(times) - 1, min(len(times), _MOST_TIMES)).astype(int)]
        for time, shade in zip(times, shades(len(times)), strict=True):
            draw_spectrum(axes, run.spectrum(species, time), color=shade, label=age(time))
        axes.set_title(plain(f"{run.name}, {species}, whole volume"))
        legend(axes)

    def _draw_e_max(self, axes: Axes, own_slope: bool = False) -> None:
        for run, species, line in self._populations():
            draw_e_max(axes, run, species, slope="own" if own_slope else PAPER_SLOPE, **line)
        power = "q" if own_slope else PAPER_SLOPE
        axes.set_title(f"where $E^{{{power}}}\\,dN/dE$ has fallen by $e$")
        legend(axes)

    def _draw_profile(self, axes: Axes, name: str) -> None:
        for number, run in self._remnants:
            label = plain(f"{run.name}, {age(run.times[run.output(self.time)])}")
            draw_profile(axes, run, name, self.time, color=colour(number), label=label)
        legend(axes)

    def _draw_radii(self, axes: Axes) -> None:
        for number, run in enumerate(self.runs):
            for surface, style in (("forward", "-"), ("contact", ":"), ("reverse", "--")):
                draw_radius(axes, run, surface, **self._line(number, surface, style))
        legend(axes)

    def _populations(self) -> Iterator[tuple[Results, str, dict]]:
        names = list(dict.fromkeys(species for run in self.runs for species in run.species))
        for number, run in enumerate(self.runs):
            for species in run.species:
                line = self._line(number, species, dashes(names.index(species)))
                if len(self.runs) == 1:
                    line["color"] = colour(names.index(species))
                yield run, species, line

    def _line(self, number: int, name: str, style: str) -> dict:
        label = name if len(self.runs) == 1 else f"{self.runs[number].name}, {name}"
        return {"color": colour(number), "ls": style, "label": plain(label)}

    def _numbered(self, name: str, number: int) -> str:
        return name if len(self.runs) == 1 else f"{name}_{number + 1}"

    @staticmethod
    def _panel_for_each_species(run: Results) -> tuple[Figure, list[Axes]]:
        count = len(run.species)
        figure, axes = panels(-(-count // 3), min(count, 3))
        for spare in axes[count:]:
            spare.remove()
        return figure, axes[:count]

    @property
    def _remnants(self) -> list[tuple[int, Results]]:
        return [(number, run) for number, run in enumerate(self.runs) if "flow/radius" in run]

    @property
    def _same_age(self) -> bool:
        return len({age(run.times[run.output(self.time)]) for run in self.runs}) == 1

    @property
    def _age_in_title(self) -> str:
        first = self.runs[0]
        return f", {age(first.times[first.output(self.time)])}" if self._same_age else ""
