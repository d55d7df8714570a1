"""How the commands open runs, save figures and speak to the user."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import astropy.units as u

from snrmpi.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def say(message: str) -> None:
    print(f"snrmpi-post: {message}", file=sys.stderr)


def open_run(path: Path) -> Results:
    """A run that has reached at least one output. Its warnings are repeated."""
    run = Results(path)
    run.output()
    if run.times[-1] < run.config.time.end * (1 - 1e-9) * u.s:
        say(f"{run.name} is unfinished: its last output is at {run.times[-1]:.4g}")
    for warning in run.warnings:
        say(f"warning: {run.name}: {warning}")
    return run


def open_runs(paths: Sequence[Path]) -> list[Results]:
    """Several runs, named by their paths if their folders' names do not tell them apart."""
    runs = [open_run(path) for path in paths]
    if len({run.name for run in runs}) < len(runs):
        for run, path in zip(runs, paths, strict=True):
            run.name = str(path)
    return runs


def beside(run: Results, name: str) -> Path:
    """The default folder for what a command makes of a run."""
    return (run.folder or Path()) / name


def save_figures(
    figures: Iterable[tuple[str, Figure]], folder: Path, formats: Sequence[str] | None
) -> None:
    """Save and list named figures. A generator draws them in the house style."""
    from ..plots.style import house_style, save

    with house_style():
        for name, figure in figures:
            print(*save(figure, folder / name, formats or ("png", "pdf")), sep="\n", flush=True)
