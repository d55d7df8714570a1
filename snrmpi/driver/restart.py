"""Decide where a run starts: afresh, from a checkpoint, or not at all."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..config.plain import from_root
from ..errors import InputError
from ..parallel import Communicator
from ..state import RunState
from ..storage import read_results
from ..storage.checkpoint import load_checkpoint
from ..storage.checkpoint_layout import read_header
from ..storage.folder import RunFolder
from ..storage.format import (
    CHECKPOINT,
    DAMAGED_CHECKPOINT,
    PREVIOUS_CHECKPOINT,
    RESULTS,
    DamagedFileError,
)
from .log import Log
from .summary import age

# Only rank 0 parses inputs, so the schema is imported where it does.
if TYPE_CHECKING:
    from ..config import Config

_OWN_CHECKPOINTS = (CHECKPOINT, PREVIOUS_CHECKPOINT)


@dataclass(frozen=True)
class Request:
    config: Config
    folder: Path
    restart: bool = False
    overwrite: bool = False
    checkpoint: Path | None = None  # given in the place of an input file
    runs_on_node: int = 1  # as in a pool, whose members share the memory


@dataclass(frozen=True)
class Start:
    config: Config
    state: RunState | None = None
    outputs_stored: int = 0  # results.h5 can be ahead of the checkpoint

    @property
    def time(self) -> float:
        return self.state.time if self.state else 0.0


@dataclass(frozen=True)
class Progress:
    config: Config  # as the run would go on
    outputs_stored: int = 0
    reached: float = 0.0  # the age at the last of them
    finished: bool = False


def _continued(stored: str, config: Config, reached: float, source: Path) -> Config:
    from ..config import parse_config
    from .restart_rules import continued_config

    return continued_config(parse_config(stored), config, reached, source)


def stored_progress(folder: Path, config: Config) -> Progress:
    """How far the folder's results have got. Raises InputError if they are of another run."""
    attributes, datasets = read_results(folder / RESULTS, lambda name: name == "time")
    times = datasets["time"].values
    if len(times) == 0:
        return Progress(config)
    config = _continued(attributes["input"], config, -math.inf, folder / RESULTS)
    return Progress(config, len(times), float(times[-1]), len(times) == len(config.time.outputs))


def _with_fallback(path: Path) -> list[Path]:
    """Those that exist of a checkpoint and the one before it."""
    paths = [path, path.with_name(PREVIOUS_CHECKPOINT)] if path.name == CHECKPOINT else [path]
    return [candidate for candidate in paths if candidate.exists()]


def stored_input(checkpoint: Path) -> str:
    """The input in a checkpoint, or in the one before it if that is damaged."""
    *better, last = _with_fallback(checkpoint) or [checkpoint]
    for path in better:
        with suppress(DamagedFileError):
            return read_header(path, with_shared=False).input
    return read_header(last, with_shared=False).input


def latest_input(checkpoint: Path) -> str:
    """As stored_input, unless the results beside it show that the end has been moved since."""
    from ..config import parse_config

    stored = stored_input(checkpoint)
    if checkpoint.name in _OWN_CHECKPOINTS:
        with suppress(InputError):
            newer = str(read_results(checkpoint.parent, lambda name: False)[0]["input"])
            if parse_config(newer).time.end > parse_config(stored).time.end:
                return newer
    return stored


def _goes_on_in_place(request: Request, folder: RunFolder) -> bool:
    """Does the folder's own run go on? Refuses to replace one unasked."""
    files, source = folder.run_files(), request.checkpoint
    if source and source.parent.samefile(folder.path):
        is_own = source.name in _OWN_CHECKPOINTS
        if is_own and request.overwrite:
            raise InputError(f"--overwrite would delete {source}; leave it out, or add --output")
        if is_own:
            return True
    if files and not (request.restart or request.overwrite):
        raise InputError(
            f"{folder.path} already holds a run ({files[-1].name}). Go on with --restart, replace "
            "it with --overwrite, or choose another folder with --output."
        )
    return request.restart


def _survey(request: Request, folder: RunFolder, log: Log) -> tuple[list[Path], Progress]:
    """The checkpoints to try, the best first, and what the results hold."""
    given = _with_fallback(request.checkpoint) if request.checkpoint else []
    if not _goes_on_in_place(request, folder):
        return given, Progress(request.config)
    own = _with_fallback(folder.path / CHECKPOINT)
    checkpoints = given if not own or (given and given[0].parent.samefile(folder.path)) else own
    progress = Progress(request.config)
    if (folder.path / RESULTS).exists():
        try:
            progress = stored_progress(folder.path, request.config)
        except DamagedFileError as error:
            log.warn(f"{error}. It will be written anew.")
    if progress.finished and checkpoints:
        try:
            read_header(checkpoints[0], with_shared=False)
        except DamagedFileError as error:
            log.warn(f"{error}. The results do not depend on it.")
    return checkpoints, progress


def _resume(path: Path, progress: Progress, comm: Communicator) -> Start:
    def read() -> Config:
        header = read_header(path, with_shared=False)
        return _continued(header.input, progress.config, header.time, path)

    config = from_root(comm, read)
    state = load_checkpoint(comm, path, len(config.time.outputs))
    return Start(config, state, progress.outputs_stored)


def _set_aside(damaged: Path, folder: RunFolder) -> None:
    """Or the next checkpoint would keep it as the previous one, in the place of the sound one."""
    with suppress(OSError):
        if damaged.samefile(folder.path / CHECKPOINT):
            damaged.replace(folder.path / DAMAGED_CHECKPOINT)


def _resume_first_sound(
    checkpoints: list[Path], progress: Progress, folder: RunFolder, comm: Communicator, log: Log
) -> Start:
    problems = []
    for path in checkpoints:
        try:
            start = _resume(path, progress, comm)
        except DamagedFileError as error:
            problems.append(str(error))
            continue
        if problems:
            log.warn(f"{problems[0]}. Falling back to the previous checkpoint.")
            comm.on_root(lambda: _set_aside(checkpoints[0], folder))
        log.say(f"Restarting from {path}, at {age(start.time)}.")
        return start
    advice = "There is no sound checkpoint to fall back to. Start afresh with --overwrite."
    raise InputError("\n".join([*problems, advice]))


def find_start(request: Request, folder: RunFolder, comm: Communicator, log: Log) -> Start | None:
    """Collective. None if the run is finished. Raises InputError if it may not start."""
    checkpoints, progress = from_root(comm, lambda: _survey(request, folder, log))
    if progress.finished:
        return None
    if checkpoints:
        start = _resume_first_sound(checkpoints, progress, folder, comm, log)
    else:
        start = Start(progress.config, None, progress.outputs_stored)
        if request.restart:
            log.say(f"There is no checkpoint in {folder.path}: starting afresh.")
    if progress.reached > start.time:
        log.say(f"The results reach {age(progress.reached)}; the work up to there is repeated.")
    return start
