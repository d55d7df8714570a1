"""A fit from its file to its folder. For rank 0 alone."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from snrmpi.driver.log import Log, plural
from snrmpi.errors import DONE, RESUMABLE, InputError
from snrmpi.parallel.stopping import StopRequests
from snrmpi.storage.atomic import replace_file, writing
from snrmpi.storage.folder import RunFolder

from ..ecsv import write_ecsv
from . import tables
from .checkpoint import CHECKPOINT
from .doubts import doubts
from .fit_file import Fit, load_fit
from .likelihood import Likelihood
from .models import Models, Progress, Stopped
from .rerun import rerun_best
from .result import Result, best_fit, with_posterior
from .workers import Workers

if TYPE_CHECKING:
    from astropy.table import QTable
    from matplotlib.figure import Figure

_TABLES = ("parameters", "chain", "spectrum", "residuals", "failures")
_FIGURES = (f"{name}.{form}" for name in ("spectrum", "corner") for form in ("png", "pdf", "svg"))
_PRODUCTS = ("best.yaml", *(f"{name}.ecsv" for name in _TABLES), *_FIGURES)


class Request(NamedTuple):
    file: Path
    folder: Path
    restart: bool = False
    overwrite: bool = False
    best_only: bool = False


def run_fit(
    request: Request,
    workers: Workers,
    stop: StopRequests,
    log: Log,
    save_figures: Callable[[Iterable[tuple[str, Figure]]], None],
) -> int:
    """The exit status."""
    fit, folder = load_fit(request.file, log.warn), request.folder
    likelihood, progress = Likelihood(fit), Progress(log, stop)
    with ExitStack() as until:
        claim = _claim(request, log, until)
        models = Models(fit, likelihood.energies, folder, workers, progress)
        _introduce(fit, likelihood, models, workers, log)
        try:
            result = best_fit(fit, likelihood, models, progress)
            if not request.best_only:
                # The best fit is worth having, should the job end before the posterior does.
                replace_file(folder / "best.yaml", tables.best_input(result).encode())
                log.say(f"The best fit has chi^2 = {result.chi2:.1f}: {folder / 'best.yaml'}")
                result = with_posterior(result, models, progress)
        except Stopped as reason:
            log.say(f"Stopped, since {reason}. To go on, repeat the command with --restart.")
            return RESUMABLE
        claim.require_signed()
        progress.say("Checking the best model, and writing the results")
        spectrum, warnings = _write_tables(result, models, folder, log)
        save_figures(_figures(result, spectrum))
    failed = len(models.failed())
    log.say(f"{plural(models.count, 'model')}, of which {failed} failed\n{tables.summary(result)}")
    for warning in warnings:
        log.warn(warning)
    return DONE


def _claim(request: Request, log: Log, until: ExitStack) -> RunFolder:
    claim, folder = RunFolder(request.folder), request.folder
    if warning := claim.lock(until):
        log.warn(warning)
    if request.overwrite:
        _remove(folder, [CHECKPOINT, *_PRODUCTS])
    elif not (request.restart and (folder / CHECKPOINT).exists()):
        held = [name for name in (CHECKPOINT, *_PRODUCTS) if os.path.lexists(folder / name)]
        if held:
            choices = "--restart to go on with it, " * (CHECKPOINT in held)
            raise InputError(
                f"{folder} already holds {held[0]}. Pass {choices}--overwrite to start afresh, or "
                "--output for another folder."
            )
    claim.sign()
    return claim


def _remove(folder: Path, names: Iterable[str]) -> None:
    with writing(folder):
        for name in names:
            (folder / name).unlink(missing_ok=True)


def _introduce(
    fit: Fit, likelihood: Likelihood, models: Models, workers: Workers, log: Log
) -> None:
    data = plural(likelihood.points, "point")
    if limits := int(likelihood.is_limit.sum()):
        data += f" and {plural(limits, 'limit')}"
    log.say(
        f"Fitting {plural(len(fit.parameters), 'parameter')} to {data}, "
        f"{plural(workers.size, 'model')} at a time"
    )
    if models.resumed:
        log.say(f"Resuming with {plural(models.resumed, 'model')} from the checkpoint")


def _write_tables(
    result: Result, models: Models, folder: Path, log: Log
) -> tuple[QTable, list[str]]:
    """Gives the spectrum and the warnings."""
    spectrum, of_model = rerun_best(result, models.spectrum_energies)
    found, warnings = {"spectrum": spectrum}, [*doubts(result), *of_model]
    if result.fit.tables:
        found["residuals"] = tables.residual_table(result)
    if result.posterior:
        found["chain"] = tables.chain_table(result, result.posterior.chain)
    if failed := models.failed():
        found["failures"] = tables.failure_table(failed)
        warnings.append(
            f"{len(failed)} of {models.count} models failed, and are listed in failures.ecsv. "
            f"One cause: {next(iter(failed.values()))}"
        )
    found["parameters"] = tables.parameter_table(result)
    found["parameters"].meta.update(models=models.count, failed=len(failed), warnings=warnings)

    # What an earlier result left must not pass for part of this one.
    _remove(folder, _PRODUCTS)
    replace_file(folder / "best.yaml", tables.best_input(result).encode())
    log.say(str(folder / "best.yaml"))
    for name, table in found.items():
        write_ecsv(table, folder / f"{name}.ecsv")
        log.say(str(folder / f"{name}.ecsv"))
    return spectrum, warnings


def _figures(result: Result, spectrum: QTable) -> Iterator[tuple[str, Figure]]:
    from . import figures

    yield "spectrum", figures.spectrum_figure(result, spectrum)
    if result.posterior:
        yield "corner", figures.corner_figure(result, result.posterior.chain)
