"""The grid in a remnant: against an independent solution, and at other resolutions."""

import numpy as np
import pytest

from snrmpi.simulation.coarse_run import without_errors
from tests.helpers.grid_runs import GRID, MODELS, above, departures
from tests.helpers.solver import configure, simulate

# The reference moves by this much when its own resolution is halved.
REFERENCE_ERROR = 1e-3
ELECTRONS = GRID, "particles.species=electron", "time={end: 2e10 s, outputs: []}"


@pytest.mark.parametrize("model", MODELS, ids=" ".join)
def test_every_model_meets_the_reference(model):
    for found in departures(model).values():
        assert abs(found.worst(1e-3, 1)) < 0.003
        assert abs(found.departure).max() < 0.01
        np.testing.assert_array_less(abs(found.departure), found.error + REFERENCE_ERROR)


def test_the_scheme_converges_at_second_order_or_better():
    energies, shares = 1e12 * np.array([3, 10, 30, 100]), []
    for scale in (2, 1, 0.5):
        with without_errors():
            results = simulate(configure("ism_kB10", *ELECTRONS, f"transport.step_scale={scale}"))
        shares.append(above(results, "electron/spectrum", energies))
    coarse, fine = np.diff(shares, axis=0)
    assert np.log2(coarse / fine).min() > 1.9


def test_the_errors_cover_a_coarse_hydro_and_coarse_steps():
    options = *ELECTRONS, "transport.escape_fraction=0.1", "output.distances=[-0.2 pc, 0.03 pc]"
    rough = simulate(configure("ism_kB10", *options, "transport.step_scale=2", "flow.cells=16"))
    with without_errors():
        fine = simulate(configure("ism_kB10", *options, "transport.step_scale=0.7"))
    for name in ("spectrum", "shock_spectrum", "escaped_spectrum", "distance_spectrum"):
        path = f"electron/{name}"
        kept = fine[path] > 1e-4 * fine[path].max(axis=-1, keepdims=True)
        ratio = abs(rough[path] - fine[path])[kept] / rough[f"{path}_error"][kept]
        assert np.mean(ratio < 1) > 0.95, name
        assert np.median(ratio) > 0.03, name  # and they are not idly large


def test_results_are_smooth_in_the_field():
    """Over a range in which the mesh gains a node."""
    fields, found = 10 * 1.06 ** np.arange(8), []
    for field in fields:
        options = *ELECTRONS, "transport.step_scale=2", "flow.cells=16", "time.end=5e9 s"
        with without_errors():
            results = simulate(configure("ism_kB10", *options, f"field.strength={field} uG"))
        found.append(above(results, "electron/spectrum", np.array([1e13, 3e13])))
    rough = np.polynomial.polynomial.polyfit(np.arange(8), np.log(found), 4, full=True)[1][0]
    assert np.sqrt(rough / 3).max() < 2e-4
