"""Runs from a script or a notebook."""

from __future__ import annotations

import os
import sys
import time
import traceback
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .. import jit
from ..config import Config, dump_config
from ..config.reading.load import config_from
from ..errors import FAILED, InputError, ModelWarning
from ..parallel import Communicator, solo, world
from ..parallel.launch import launched_size, output_is_terminal
from ..parallel.stopping import StopRequests
from ..results import Results
from ..simulation.loop import Simulation
from ..storage.format import FORMAT_VERSION, library_versions
from .files import contents
from .log import Log, write_line
from .memory import check_memory
from .restart import Request
from .run import run
from .summary import age


def simulate(
    input: str | os.PathLike[str] | Mapping[str, Any] | Config,
    set: Mapping[str, Any] | None = None,
    output: str | os.PathLike[str] | None = None,
    *,
    restart: bool = False,
    overwrite: bool = False,
    progress: bool = True,
    collective: bool = True,
) -> Results:
    """Run an input file, or a dict with the same keys, to its end.

    `set` changes dotted keys, as in {"particles.count": 1e5}. With `output`, the results and
    checkpoints are kept in that folder, and `restart` and `overwrite` act as the command's flags.
    Under mpirun or srun all ranks share the run and all get its results; with `collective` false,
    each runs its own. Raises InputError for bad input and RunError for a run that cannot go on,
    and warns with ModelWarning where the model does not hold.
    """
    started = time.monotonic()
    comm = world() if collective and launched_size() > 1 else solo()
    log = _log(progress and comm.is_root)
    try:
        folder = _folder(output, restart, overwrite)
        config = comm.on_root(lambda: config_from(input, set))
        if folder is None:
            name = Path(input).stem if isinstance(input, str | os.PathLike) else "run"
            results = _in_memory(config, name, comm, log, started)
        else:
            run(Request(config, folder, restart, overwrite), comm, StopRequests(), log, started)
            results = comm.on_root(lambda: Results(folder))
    except Exception:
        # Ranks that have not failed would wait for this one for ever.
        if not comm.all_failed(patience=10):
            write_line(sys.stderr, f"error on rank {comm.rank}: {traceback.format_exc()}")
            comm.abort(FAILED)
        raise
    finally:
        log.end_progress()
    if comm.is_root:
        for text in dict.fromkeys([*log.warnings, *results.warnings]):
            warnings.warn(text, ModelWarning, stacklevel=2)
    return results


def _log(shown: bool) -> Log:
    """On the error stream, which leaves a script's own output clean."""
    if not shown:
        return Log()
    in_notebook = "ipykernel" in sys.modules
    on_terminal = output_is_terminal() if launched_size() > 1 else sys.stderr.isatty()
    return Log(sys.stdout if in_notebook else sys.stderr, None, in_notebook or on_terminal)


def _folder(output: str | os.PathLike[str] | None, restart: bool, overwrite: bool) -> Path | None:
    if restart and overwrite:
        raise InputError("restart and overwrite exclude each other")
    if output is None:
        if restart or overwrite:
            raise InputError("restart and overwrite need a folder; give output")
        return None
    if not isinstance(output, str | os.PathLike) or output == "":
        raise InputError(f"output = {output!r}: must name a folder")
    return Path(output).expanduser()


def _in_memory(config: Config, name: str, comm: Communicator, log: Log, started: float) -> Results:
    check_memory(comm, config, warn=log.warn)
    comm.together(jit.require_compiler)
    timings = {"compiling": 0.0}
    with jit.watched(log.waiting, timings):
        simulation = Simulation(config, comm)
        log.begin_progress(simulation.progress)
        while not simulation.finished:
            simulation.advance()
            log.progress(simulation.progress, f"age {age(simulation.time)}")

    def collect() -> Results:
        totals = timings | simulation.timings | {"total": time.monotonic() - started}
        attributes, datasets = contents(simulation, dump_config(config), totals, comm)
        attributes |= {"format_version": FORMAT_VERSION, **library_versions()}
        return Results.from_memory(config, datasets, attributes, name)

    return comm.on_root(collect)
