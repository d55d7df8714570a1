"""The look of every figure, and writing it out."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, NamedTuple

import astropy.units as u
import matplotlib as mpl
import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from snrmpi import display
from snrmpi.storage.atomic import replacing, writing

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", ":")
_PANEL_INCHES = (4.2, 3.3)
_SETTINGS: dict[Any, Any] = {
    "axes.titlesize": 10,
    "font.size": 9.5,
    "legend.fontsize": 8,
    "legend.edgecolor": "none",
    "legend.handlelength": 1.8,
    "legend.labelspacing": 0.3,
    "lines.linewidth": 1.4,
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
    "xtick.direction": "in",
    "xtick.top": True,
    "ytick.direction": "in",
    "ytick.right": True,
}


def house_style() -> AbstractContextManager[None]:
    """Draw and save within this, so that a user's matplotlibrc changes nothing."""
    return matplotlib.style.context(["default", _SETTINGS])


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def dashes(index: int) -> str:
    return _DASHES[index % len(_DASHES)]


def shades(count: int) -> np.ndarray:
    """Colours for a sequence in time, darkest last."""
    return mpl.colormaps["viridis"](np.linspace(0, 0.85, count))[::-1]


def plain(text: str) -> str:
    """A user's text as a label: not mathtext, and not hidden from a legend by an underscore."""
    text = "".join(letter if letter.isprintable() else "?" for letter in text)
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def age(time: u.Quantity) -> str:
    return display.quantity(display.TIME, time.to_value(u.s), 4 if time >= 1000 * u.yr else 3)


class Scales(NamedTuple):
    """The units of the axes."""

    time: u.UnitBase = u.yr
    length: u.UnitBase = u.pc
    field: u.UnitBase = u.uG

    @classmethod
    def suiting(cls, time: u.Quantity, length: u.Quantity, field: u.Quantity) -> Scales:
        return cls(
            u.Unit(display.suiting(display.TIME, time.to_value(u.s)).name),
            u.Unit(display.suiting(display.LENGTH, length.to_value(u.cm)).name),
            u.Unit(display.suiting(display.FIELD, field.to_value(u.G)).name),
        )


USUAL_SCALES = Scales()


def unit_name(unit: u.UnitBase) -> str:
    """As an axis shows it."""
    parts = sorted(zip(unit.powers, map(str, unit.bases), strict=True), reverse=True)
    return " ".join(
        {"d": "days", "uG": "µG"}.get(name, name)
        + (f"$^{{{float(power):g}}}$" if power != 1 else "")
        for power, name in parts
    )


def panels(rows: int, columns: int, **options: Any) -> tuple[Figure, list[Axes]]:
    """A figure and its axes, row by row."""
    size = (_PANEL_INCHES[0] * columns, _PANEL_INCHES[1] * rows)
    figure = Figure(figsize=size, layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **options).flat)


def legend(axes: Axes, **options: Any) -> None:
    """A legend, or a note if there was nothing to draw."""
    count = len(axes.get_legend_handles_labels()[0])
    if count:
        axes.legend(**{"ncols": 1 + (count > 7), **options})
    elif not axes.has_data():
        axes.text(0.5, 0.5, "too few particles", transform=axes.transAxes, ha="center")


def save(figure: Figure, stem: Path, formats: Sequence[str]) -> list[Path]:
    """Each file is written whole or not at all."""
    with writing(stem.parent):
        stem.parent.mkdir(parents=True, exist_ok=True)
    paths = [stem.with_name(f"{stem.name}.{suffix}") for suffix in formats]
    for path in paths:
        with replacing(path) as partial:
            figure.savefig(partial, format=path.suffix[1:])
    return paths
