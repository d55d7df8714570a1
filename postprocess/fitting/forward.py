"""One model: a run and its light. This is all that the workers do."""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np

from snrmpi import simulate
from snrmpi.constants import PARSEC
from snrmpi.errors import InputError, RunError
from snrmpi.results import Results
from snrmpi.simulation.coarse_run import without_errors

from ..emission.model import Emission
from ..observations import SED

REFERENCE_DISTANCE = 1e6 * PARSEC


class Task(NamedTuple):
    number: int
    tree: dict[str, Any]
    energies: np.ndarray  # eV


class Outcome(NamedTuple):
    number: int
    model: np.ndarray | None
    failure: str = ""


class Parts(NamedTuple):
    """Of a model, which is one array so that it can be stored and emulated as a whole."""

    radius: np.ndarray  # of the forward shock, cm
    speed: np.ndarray  # cm/s
    electrons: np.ndarray  # E² dN/dE at the reference distance, erg/(cm² s)
    nuclei: np.ndarray

    @classmethod
    def of(cls, models: np.ndarray) -> Parts:
        middle = models.shape[-1] // 2 + 1
        return cls(models[..., :1], models[..., 1:2], models[..., 2:middle], models[..., middle:])

    def joined(self) -> np.ndarray:
        return np.concatenate(self, axis=-1)

    def at(self, energies: slice) -> Parts:
        return self._replace(
            electrons=self.electrons[..., energies], nuclei=self.nuclei[..., energies]
        )


def run_quietly(tree: dict[str, Any]) -> Results:
    """Most models of a fit are far from the best, and their warnings say nothing about it."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return simulate(tree, progress=False, collective=False)


def compute(task: Task) -> Outcome:
    """Never raises."""
    try:
        with without_errors():
            run = run_quietly(task.tree)
        with np.errstate(all="ignore"):
            light = Emission(run, REFERENCE_DISTANCE * u.cm).flux_by_process(task.energies * u.eV)
        nuclei = light.pop("pion_decay").to_value(SED)
        electrons = np.sum([part.to_value(SED) for part in light.values()], axis=0)
        radius, speed = (run[f"shocks/forward_{name}"].value[-1:] for name in ("radius", "speed"))
        model = Parts(radius, speed, electrons, nuclei).joined()
        if not np.isfinite(model).all():
            raise RunError("its spectrum is not finite")
    except (InputError, RunError) as error:
        return Outcome(task.number, None, " ".join(str(error).split()))
    except Exception as error:
        return Outcome(task.number, None, " ".join(f"{type(error).__name__}: {error}".split()))
    return Outcome(task.number, model)
