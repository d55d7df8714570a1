"""snrmpi-post export."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ._files import beside, open_run
from ._options import RUN_HELP, add_output

SUMMARY = "write a run as ECSV tables"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("run", type=Path, metavar="RUN", help=RUN_HELP)
    add_output(parser, "RUN/tables")


def run(options: Namespace) -> None:
    from ..export import tables, write_table

    results = open_run(options.run)
    folder = options.output or beside(results, "tables")
    for name, table in tables(results):
        print(write_table(table, folder / f"{name}.ecsv", results), flush=True)
