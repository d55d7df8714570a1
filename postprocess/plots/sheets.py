"""The figures of `snrmpi-post plot`."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from snrmpi.results import Results

from . import feedback
from .curves import draw_speed
from .maps import draw_map
from .overlay import Overlay
from .style import legend, panels, plain

Figures = Iterator[tuple[str, Figure]]


class Sheets(Overlay):
    def has(self, kind: str) -> bool:
        """Do the runs have the data for the figures of this kind?"""
        if kind in ("precursor", "concavity", "budget") and feedback.modified(self):
            return True
        if kind == "budget":
            return any(run.is_normalised for _, run in self.remnants)
        return bool(self.remnants) if kind == "flow" else kind not in ("precursor", "concavity")

    def figures(self, kind: str) -> Figures:
        """The figures of a kind that the runs have, with their names."""
        return getattr(self, f"_{kind}")()

    def _overview(self) -> Figures:
        figure, axes = panels(2, 3)
        first = self.runs[0]
        confined = first.cutoff_place(first.species[0]) == "confined" and len(self.runs) == 1
        self.draw_spectra(axes[0], "confined" if confined else "volume")
        self.draw_spectra(axes[1], "shock")
        self.draw_cutoffs(axes[2])
        draw_map(axes[3], first, first.species[0], self.time, scales=self.scales)
        if self.remnants:
            self.draw_profile(axes[4], "density")
        else:
            self.draw_evolution(axes[4], first, first.species[0])
        self.draw_radii(axes[5])
        if warnings := [f"{run.name}: {text}" for run in self.runs for text in run.warnings]:
            lines = [plain(line) for text in warnings[:8] for line in textwrap.wrap(text, 220)]
            figure.supxlabel("\n".join(lines), x=0.01, ha="left", fontsize=7, color="#A03000")
        yield "overview", figure

    def _spectra(self) -> Figures:
        escape = any(f"{run.species[0]}/escaped_spectrum" in run for run in self.runs)
        figure, axes = panels(1 + escape, 2)
        for panel, place in zip(axes, ("volume", "shock", "confined", "escaped"), strict=False):
            self.draw_spectra(panel, place)
        yield "spectra", figure

    def _evolution(self) -> Figures:
        for number, run in enumerate(self.runs):
            figure, axes = _panel_for_each_species(run)
            for panel, species in zip(axes, run.species, strict=True):
                self.draw_evolution(panel, run, species)
            yield self._numbered("evolution", number), figure

    def _maps(self) -> Figures:
        for number, run in enumerate(self.runs):
            figure, axes = _panel_for_each_species(run)
            for panel, species in zip(axes, run.species, strict=True):
                draw_map(panel, run, species, self.time, scales=self.scales)
            yield self._numbered("maps", number), figure

    def _flow(self) -> Figures:
        figure, axes = panels(2, 2)
        for panel, name in zip(axes, ("density", "velocity", "pressure", "field"), strict=True):
            self.draw_profile(panel, name)
        yield "flow", figure

    def _shocks(self) -> Figures:
        figure, axes = panels(1, 2)
        self.draw_radii(axes[0])
        for number, run in enumerate(self.runs):
            for surface, style in (("forward", "-"), ("reverse", "--")):
                line = self.line(number, surface, style)
                draw_speed(axes[1], run, surface, scales=self.history_scales, **line)
        axes[1].set_ylim(bottom=0)
        self.frame_history(axes[1])
        legend(axes[1])
        yield "shocks", figure

    def _cutoff(self) -> Figures:
        figure, axes = panels(1, 1)
        self.draw_cutoffs(axes[0])
        yield "cutoff", figure

    def _e_max(self) -> Figures:
        figure, axes = panels(1, 2, sharey=True)
        self.draw_e_max(axes[0])
        self.draw_e_max(axes[1], own_slope=True)
        yield "e_max", figure

    def _budget(self) -> Figures:
        yield "budget", feedback.budget(self)

    def _precursor(self) -> Figures:
        yield "precursor", feedback.precursor(self)

    def _concavity(self) -> Figures:
        yield "concavity", feedback.concavity(self)

    def _numbered(self, name: str, number: int) -> str:
        return name if len(self.runs) == 1 else f"{name}_{number + 1}"


def _panel_for_each_species(run: Results) -> tuple[Figure, list[Axes]]:
    count = len(run.species)
    figure, axes = panels(-(-count // 3), min(count, 3))
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]
