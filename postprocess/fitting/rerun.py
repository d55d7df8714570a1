"""The best model, run once more as a user would run it: for its spectrum, and to check it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable

from snrmpi.config.reading.overrides import changed
from snrmpi.driver.log import plural
from snrmpi.errors import InputError, RunError
from snrmpi.simulation.coarse_run import without_errors

from ..emission.labels import photon_energy
from ..emission.model import Emission
from ..observations import SED
from .forward import run_quietly
from .result import Result

# Both over the error of a point.
_COARSE, _DIFFERENT = 0.5, 0.01


def rerun_best(result: Result, energies: np.ndarray) -> tuple[QTable, list[str]]:
    """The spectrum with the fit's band, and the warnings about that model."""
    best, likelihood = result.best, result.likelihood
    emission = _emission(result, {})
    spectrum = emission.spectrum(energies=energies * u.eV)
    # Relative to the best model, since scaling a run does not change its self-absorption.
    scaled = likelihood.flux(best.places, best.model.on_spectrum)
    correction = spectrum["e2dnde"].to_value(SED) / (scaled + (scaled == 0))
    spectrum["e2dnde_low"], spectrum["e2dnde_high"] = result.band * correction * SED

    warnings = [f"the best model: {text}" for text in emission.run.warnings]
    if result.fit.tables:
        warnings += _doubts(result, emission.spectrum(energies=likelihood.energies * u.eV))
    return spectrum, warnings


def _emission(result: Result, settings: dict[str, Any]) -> Emission:
    places = result.best.places
    run = run_quietly(changed(result.fit.input_at(places), settings, Path()))
    return Emission(run, result.likelihood.distance(places)[0] * u.cm)


def _doubts(result: Result, at_data: QTable) -> Iterator[str]:
    best, likelihood = result.best, result.likelihood
    if len(energies := likelihood.energies[np.asarray(at_data["incomplete"])]):
        yield (
            f"the best model lacks particles that would shine at {plural(len(energies), 'point')}, "
            f"from {photon_energy(energies.min())} to {photon_energy(energies.max())}: lower "
            "particles.injection.energy or raise output.energy_max, as spectrum.ecsv says"
        )
    change = at_data["e2dnde"].to_value(SED) - likelihood.flux(best.places, best.model.at_data)
    if (worst := np.max(abs(change) / likelihood.above)) > _DIFFERENT:
        yield (
            f"best.yaml gives fluxes up to {worst:.2g} standard errors from those that were "
            "fitted. If snrmpi has changed since the fit began, repeat it with --overwrite"
        )
    ratios = _numerical_errors(result, at_data) / likelihood.above
    if ratios.max() > _COARSE:
        yield (
            f"the best model's numerical error is {ratios.max():.2g} times the error of the point "
            f"at {photon_energy(likelihood.energies[ratios.argmax()])}: lower "
            "transport.step_scale, or with particles raise particles.count"
        )


def _numerical_errors(result: Result, at_data: QTable) -> np.ndarray:
    """A grid's own estimate is a cautious bound, so it is compared with one twice as fine."""
    transport = result.fit.config.transport
    if transport.scheme == "grid":
        with suppress(InputError, RunError), without_errors():
            finer = _emission(result, {"transport.step_scale": str(transport.step_scale / 2)})
            return abs(finer.flux(at_data["energy"]) - at_data["e2dnde"]).to_value(SED)
    return at_data["e2dnde_error"].to_value(SED)
