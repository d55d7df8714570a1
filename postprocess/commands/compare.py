"""snrmpi-post compare."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from snrmpi.config.values.kinds import Number
from snrmpi.errors import DONE, FAILED

from ..comparison.residuals import is_physical, residuals, sigmas_allowed
from ..comparison.verdict import report, worst
from ._files import beside, open_runs, save_figures
from ._options import RUN_HELP, add_format, add_output, add_time, reader

SUMMARY = "say whether two runs agree within their errors; the exit status is 1 if not"
EXTRA, NEEDS = "plot", ("matplotlib",)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("runs", nargs=2, type=Path, metavar="RUN", help=RUN_HELP)
    add_output(parser, "the first RUN/comparison")
    add_time(parser, "all that both have")
    parser.add_argument(
        "--tolerance",
        type=reader(Number("0", "10")),
        metavar="SHARE",
        help="allowed beside the errors, such as 0.05; default: 0.01 × step_scale with particles",
    )
    add_format(parser)


def run(options: Namespace) -> int:
    from ..comparison.figure import draw

    runs = open_runs(options.runs)
    found = residuals(runs, options.time, options.tolerance)
    sigmas = sigmas_allowed(found)
    agree = worst(found, sigmas).excess <= 1
    amount = "real particles" if is_physical(runs) else "shares of the particles injected"
    print(f"{runs[1].name} against {runs[0].name}, in {amount}:")
    print(*(f"  {line}" for line in report(found, sigmas)), sep="\n")
    species = dict.fromkeys(each.species for each in found)
    if lone := [name for run in runs for name in run.species if name not in species]:
        print(f"Not compared: {', '.join(dict.fromkeys(lone))}.")
    print("The runs agree within their errors." if agree else "The runs disagree.", flush=True)
    figures = (
        (f"residuals_{name}", draw(runs, [each for each in found if each.species == name], sigmas))
        for name in species
    )
    save_figures(figures, options.output or beside(runs[0], "comparison"), options.format)
    return DONE if agree else FAILED
