"""snrmpi-post plot."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from snrmpi.errors import InputError

from ._files import beside, open_runs, save_figures
from ._options import RUN_HELP, add_format, add_output, add_time

SUMMARY = "draw one run, or overlay several"
EXTRA, NEEDS = "plot", ("matplotlib",)
FIGURES = ("overview", "spectra", "evolution", "maps", "flow", "shocks", "e_max")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("runs", nargs="+", type=Path, metavar="RUN", help=RUN_HELP)
    add_output(parser, "RUN/plots or RUN/comparison")
    parser.add_argument("--only", action="append", choices=FIGURES, help="just these; repeatable")
    add_time(parser)
    add_format(parser)


def run(options: Namespace) -> None:
    from ..plots.sheets import Sheets

    runs = open_runs(options.runs)
    for results in runs:
        results.output(options.time)
    if "flow" in (options.only or ()) and not any("flow/radius" in results for results in runs):
        raise InputError("a planar shock has no flow profiles")
    folder = options.output or beside(runs[0], "plots" if len(runs) == 1 else "comparison")
    for kind in options.only or FIGURES:
        save_figures(Sheets(runs, options.time).figures(kind), folder, options.format)
