"""Simulate cosmic-ray acceleration in a supernova remnant. Start it with mpirun or srun."""

from __future__ import annotations

import argparse
import importlib
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from .. import __version__
from ..config.plain import from_root
from ..driver.log import write_line
from ..errors import DONE
from ..parallel.launch import launched_rank
from .session import Parser, Session

# Heavy imports wait until they are needed, so that a mistake is answered at once.
if TYPE_CHECKING:
    from ..config import Config

_HDF5_SIGNATURE = b"\x89HDF"


def _parser() -> Parser:
    parser = Parser("python -m snrmpi", __doc__)
    parser.add_argument("input", type=Path, help="an input file, or a checkpoint to go on from")
    parser.add_argument("--version", action="version", version=f"snrmpi {__version__}")
    parser.add_argument(
        "--check", action="store_true", help="only print the resolved input; needs no MPI"
    )
    existing = parser.add_mutually_exclusive_group()
    existing.add_argument(
        "--restart",
        action="store_true",
        help="go on from the folder's checkpoint; with none there, start afresh",
    )
    existing.add_argument(
        "--overwrite", action="store_true", help="replace the run that the folder holds"
    )
    return parser


def _is_checkpoint(path: Path) -> bool:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                if file.read(len(_HDF5_SIGNATURE)) == _HDF5_SIGNATURE:
                    return True
    return path.suffix.lower() in (".h5", ".hdf5")


def _read_input(arguments: argparse.Namespace) -> tuple[Config, Path | None]:
    """The resolved input, and the checkpoint that it came from, if it did."""
    from ..config import load_config, parse_config

    if not _is_checkpoint(arguments.input):
        return load_config(arguments.input, arguments.overrides), None
    from ..driver.restart import latest_input, stored_input

    # A branch into another folder takes nothing but the checkpoint.
    home = arguments.input.parent
    in_place = os.path.realpath(arguments.output or home) == os.path.realpath(home)
    text = latest_input(arguments.input) if in_place else stored_input(arguments.input)
    return parse_config(text, arguments.overrides), arguments.input


def main(session: Session) -> int:
    arguments = _parser().read_arguments()
    if arguments.check:
        from ..config import dump_config

        if launched_rank() == 0:
            write_line(sys.stdout, dump_config(_read_input(arguments)[0]).rstrip("\n"))
        return DONE

    comm = session.join()
    if not comm.is_root:
        # While rank 0 reads the input.
        importlib.import_module("..driver.run", __package__)
    config, checkpoint = from_root(comm, lambda: _read_input(arguments))

    from ..driver.restart import Request
    from ..driver.run import run

    default_folder = checkpoint.parent if checkpoint else Path("runs", arguments.input.stem)
    folder = arguments.output or default_folder
    request = Request(config, folder, arguments.restart, arguments.overwrite, checkpoint)
    session.stop.set_deadlines(comm, arguments.wall_time)
    outcome = run(request, comm, session.stop, session.open_log(), started=session.stop.started)
    return outcome.status
