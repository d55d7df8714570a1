"""The models that a fit asks for. Each is run once."""

from __future__ import annotations

import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import astropy.units as u
import numpy as np

from snrmpi.config.reading.overrides import changed
from snrmpi.driver.log import Log, clock, plural
from snrmpi.parallel import solo
from snrmpi.parallel.stopping import StopRequests

from ..emission.model import PHOTON_ENERGIES
from .checkpoint import Checkpoint, key_of
from .fit_file import Fit
from .forward import Outcome, Parts, Task
from .workers import Workers

_LONGEST_SILENCE = 10.0  # s


class Stopped(Exception):
    """The fit ends early, for the reason given, and can resume."""


class Progress:
    """Tells how far the fit is, and ends it when a signal or the clock asks for that."""

    def __init__(self, log: Log, stop: StopRequests) -> None:
        self._log, self._stop, self._last_line = log, stop, time.monotonic()
        # However short its time, a job runs some model, or it would be requeued for ever.
        self.time_needed = -np.inf

    def say(self, text: str) -> None:
        self._last_line = time.monotonic()
        self._log.say(f"{clock(self._last_line - self._stop.started)}  {text}")

    def reason_to_stop(self) -> str | None:
        return self._stop.reason(solo(), self.time_needed)

    def pulse(self, text: str) -> None:
        """Raises Stopped."""
        if reason := self.reason_to_stop():
            raise Stopped(reason)
        self.break_silence(text)

    def break_silence(self, text: str) -> None:
        if time.monotonic() > self._last_line + _LONGEST_SILENCE:
            self.say(f"  {text}")


class Model(NamedTuple):
    at_data: np.ndarray
    on_spectrum: np.ndarray  # at `Models.spectrum_energies`


class Models:
    def __init__(
        self,
        fit: Fit,
        data_energies: np.ndarray,
        folder: Path,
        workers: Workers,
        progress: Progress,
    ) -> None:
        self._fit, self._workers, self._progress = fit, workers, progress
        decades = np.log10(np.concatenate([PHOTON_ENERGIES.to_value(u.eV), data_energies]))
        low, high = np.round(10 * np.array([decades.min(), decades.max()]), 6)
        self.spectrum_energies = 10 ** (np.arange(np.floor(low), np.ceil(high) + 1) / 10)
        self._energies = np.concatenate([data_energies, self.spectrum_energies])
        self._rows = len(data_energies)
        self._checkpoint = Checkpoint(folder, fit.config, self._energies)
        self.resumed = len(self._checkpoint.models)
        self.failures: dict[str, str] = {}  # the cause, by the model's settings as JSON
        self._asked: set[str] = set()

    @property
    def count(self) -> int:
        """Of those asked for, which is the same on any number of workers and after a restart."""
        return len(self._asked)

    def at(
        self, places: Sequence[np.ndarray], ahead: Sequence[np.ndarray] = ()
    ) -> list[Model | None]:
        """By the places of the parameters that need a run. None stands for a model that failed.

        Those `ahead` may be wanted next, and are run if enough workers would be idle.
        """
        wanted = [self._fit.settings(each) for each in places]
        keys = list(map(key_of, wanted))
        self._asked.update(keys)
        if new := self._unknown(wanted):
            more = self._unknown([*wanted, *map(self._fit.settings, ahead)])
            self._run(more if len(more) <= self._workers.size else new)
        return [self._split(self._checkpoint.models.get(key)) for key in keys]

    def failed(self) -> dict[str, str]:
        return {key: cause for key, cause in sorted(self.failures.items()) if key in self._asked}

    def _unknown(self, wanted: Sequence[dict[str, str]]) -> list[dict[str, str]]:
        by_key = {key_of(settings): settings for settings in wanted}
        known = self._checkpoint.models.keys() | self.failures.keys()
        return [settings for key, settings in by_key.items() if key not in known]

    def _run(self, wanted: Sequence[dict[str, str]]) -> None:
        progress, done, began = self._progress, 0, time.monotonic()

        def take(outcome: Outcome) -> None:
            nonlocal done
            done += 1
            if outcome.model is None:
                self.failures[key_of(wanted[outcome.number])] = outcome.failure
            else:
                self._checkpoint.add(wanted[outcome.number], outcome.model)
                rounds = np.ceil(done / self._workers.size)
                progress.time_needed = (time.monotonic() - began) / rounds

        def is_closing() -> bool:
            if done < len(wanted):
                progress.break_silence(f"running {plural(len(wanted), 'model')}, {done} done")
            return progress.reason_to_stop() is not None

        tasks = [
            Task(number, changed(self._fit.tree, settings, Path()), self._energies)
            for number, settings in enumerate(wanted)
        ]
        self._workers.run(tasks, take, is_closing)
        if done < len(wanted):
            raise Stopped(progress.reason_to_stop())

    def _split(self, model: np.ndarray | None) -> Model | None:
        if model is None:
            return None
        parts = Parts.of(model)
        return Model(
            parts.at(slice(self._rows)).joined(), parts.at(slice(self._rows, None)).joined()
        )
