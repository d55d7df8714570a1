"""snrmpi-post plot."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from snrmpi.errors import InputError

from ._files import beside, open_runs, save_figures
from ._options import RUN_HELP, add_format, add_output, add_time

SUMMARY = "draw one run, or overlay several"
EXTRA, NEEDS = "plot", ("matplotlib",)
FIGURES = (
    *("overview", "spectra", "evolution", "maps", "flow", "shocks", "cutoff", "e_max"),
    *("budget", "precursor", "concavity"),
)
_LACKING = {
    "flow": "a planar shock has no flow profiles; with feedback, precursor draws its gas",
    "budget": "budget needs a remnant with a normalisation, or a run with feedback",
    "precursor": "precursor needs a run with feedback",
    "concavity": "concavity needs a run with feedback",
}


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
    sheets = Sheets(runs, options.time)
    for kind in options.only or ():
        if not sheets.has(kind):
            raise InputError(_LACKING[kind])
    folder = options.output or beside(runs[0], "plots" if len(runs) == 1 else "comparison")
    for kind in options.only or filter(sheets.has, FIGURES):
        save_figures(sheets.figures(kind), folder, options.format)
