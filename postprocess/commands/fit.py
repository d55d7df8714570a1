"""snrmpi-post fit."""

from __future__ import annotations

import math
import signal
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from snrmpi.config.values.kinds import Integer
from snrmpi.driver.log import Log
from snrmpi.errors import DONE
from snrmpi.parallel import solo, world
from snrmpi.parallel.launch import launched_size
from snrmpi.parallel.stopping import SIGNALS, StopRequests, parse_slurm_time

from ._files import save_figures
from ._options import add_format, add_output, reader

SUMMARY = "fit an input's keys to observed fluxes, on all cores or under mpirun"
EXTRA, NEEDS = "fit", ("naima", "matplotlib", "emcee", "corner", "threadpoolctl")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("fit", type=Path, metavar="FIT.yaml", help="the fit file")
    add_output(parser, "runs/<file's stem>")
    again = parser.add_mutually_exclusive_group()
    again.add_argument(
        "--restart", action="store_true", help="go on from the folder's checkpoint, if it has one"
    )
    again.add_argument("--overwrite", action="store_true", help="replace the folder's fit")
    parser.add_argument(
        "--best-only",
        action="store_true",
        help="stop at the best fit, with errors from the curvature there",
    )
    parser.add_argument(
        "--processes",
        type=reader(Integer("1", "1024")),
        metavar="N",
        help="models to run at a time without MPI; default: one for each core",
    )
    parser.add_argument(
        "--wall-time",
        type=_seconds,
        default=math.inf,
        metavar="TIME",
        help="stop, resumably, after about this long: MM, HH:MM:SS, D-HH, ...",
    )
    add_format(parser)


def _seconds(text: str) -> float:
    try:
        return parse_slurm_time(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


@contextmanager
def _stop_requests() -> Iterator[StopRequests]:
    handlers = {number: signal.getsignal(number) for number in SIGNALS}
    stop = StopRequests()
    stop.catch_signals()
    try:
        yield stop
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


def run(options: Namespace) -> int:
    with _stop_requests() as stop:
        from ..fitting.driver import Request, run_fit
        from ..fitting.workers import serve_models, usable_cores, workers

        comm = world() if launched_size() > 1 else solo()
        stop.catch_signals()  # some MPI libraries take them as they start
        stop.set_deadlines(comm, options.wall_time)
        if not comm.is_root:
            serve_models(comm)
            return DONE
        folder = options.output or Path("runs", options.fit.stem)
        request = Request(
            options.fit, folder, options.restart, options.overwrite, options.best_only
        )
        save = partial(save_figures, folder=folder, formats=options.format)
        with workers(comm, options.processes or usable_cores()) as pool:
            return run_fit(request, pool, stop, Log(sys.stdout, sys.stderr), save)
