"""Every figure of the paper, named by the claim that it belongs to."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

from matplotlib.figure import Figure

from . import histories, phase_space, spectra
from .models import MissingRun, Models

_FIGURES = {
    "01_tanh_shock": spectra.tanh_shock,
    "02_geometry": spectra.geometry,
    "03_evolution": spectra.evolution,
    "04_flow": histories.flow,
    "05_shocks": histories.shocks,
    "06_soft_gas": spectra.soft_gas,
    "07_medium": spectra.medium,
    "08_field": histories.field,
    "09_location": phase_space.location,
    "10_cohort": phase_space.cohort,
    "11_cutoff": spectra.cutoff,
    "12_reverse_shock_maps": phase_space.reverse_shock,
    "12_reverse_shock": histories.reverse_shock,
    "13_closed_forms": histories.closed_forms,
}


def all_figures(runs: Models) -> Iterator[tuple[str, Figure]]:
    """Those whose runs are there."""
    for name, draw in _FIGURES.items():
        with contextlib.suppress(MissingRun):
            yield name, draw(runs)
