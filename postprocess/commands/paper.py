"""snrmpi-post paper."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from snrmpi.config.values.kinds import Integer
from snrmpi.errors import InputError

from ._files import save_figures
from ._options import add_format, add_output, reader

SUMMARY = "the figures and claims of Schure et al. (2010)"
EXTRA, NEEDS = "plot", ("matplotlib",)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="holds the runs of paper.yaml")
    add_output(parser, "DIR/figures")
    parser.add_argument("--run", action="store_true", help="first run the models that DIR lacks")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        dest="overrides",
        metavar="KEY=VALUE",
        help="change every model that --run runs, as in particles.count=1e5; repeatable",
    )
    parser.add_argument(
        "--jobs",
        type=reader(Integer("1", "1024")),
        metavar="N",
        help="models to run at once; default: one for each core",
    )
    add_format(parser)


def run(options: Namespace) -> None:
    from ..paper import figures, models, report

    if options.run:
        models.run_all(options.folder, options.overrides, options.jobs)
    elif options.overrides or options.jobs:
        raise InputError("--set and --jobs need --run")
    runs = models.Models(options.folder)
    folder = options.output or options.folder / "figures"
    save_figures(figures.all_figures(runs), folder, options.format)
    claims = report.judge(runs)
    print(*report.write(claims, folder), report.as_text(claims), sep="\n")
    if runs.missing:
        raise InputError(
            f"{options.folder} lacks finished runs of {', '.join(sorted(runs.missing))}, "
            "so some figures and claims are left out; add --run"
        )
