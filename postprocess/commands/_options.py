"""The arguments that several commands take."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from pathlib import Path

import astropy.units as u

from snrmpi.config.values import units
from snrmpi.config.values.kinds import Quantity, Value

RUN_HELP = "a run's folder or its results.h5"


def reader(value: Value, unit: u.UnitBase | int = 1) -> Callable[[str], u.Quantity]:
    """Read a value just as an input file's."""

    def read(text: str) -> u.Quantity:
        try:
            return value.read(text) * unit
        except ValueError as error:
            raise ArgumentTypeError(f"{text!r}: {error}") from None

    return read


def add_output(parser: ArgumentParser, default: str) -> None:
    parser.add_argument("--output", type=Path, metavar="DIR", help=f"default: {default}")


def add_time(parser: ArgumentParser, default: str = "the last") -> None:
    time = reader(Quantity(units.TIME, "0 s", "1e30 s"), u.s)
    parser.add_argument(
        "--time",
        type=lambda text: time(text).to(u.yr),
        help=f'an output, such as "600 yr"; default: {default}',
    )


def add_format(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--format",
        action="append",
        choices=("png", "pdf", "svg"),
        help="repeatable; default: png and pdf",
    )
