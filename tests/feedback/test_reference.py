"""The coupled run on the grid, against independent solutions."""

import numpy as np
import pytest

from tests.helpers.nonlinear import CASES, at_outputs, deviations, run_case

ALLOWED = {
    "forward_radius": 0.001,
    "total_compression": 0.01,
    "cosmic_ray_pressure": 0.01,
    "density_above": 0.02,
    "energy_share": 0.01,
    "energy_error": 0.003,
}


@pytest.mark.parametrize("name", CASES)
def test_the_grid_meets_the_reference(name):
    results = run_case(name)
    assert {
        key: value for key, value in deviations(name, results).items() if value > ALLOWED[key]
    } == {}
    for column, key in (("upstream_field", "B1"), ("injected_fraction", "injected_fraction")):
        expected = [row[key] for row in CASES[name]["outputs"]]
        np.testing.assert_allclose(at_outputs(results, column), expected, rtol=0.02)

    # The profiles resolve the precursor, in which the momentum flux is nearly constant.
    radius, speed = (
        at_outputs(results, "forward_radius")[-1],
        at_outputs(results, "forward_speed")[-1],
    )
    profile = {
        key: results[f"flow/{key}"][-1] for key in ("radius", "density", "velocity", "pressure")
    }
    near = (profile["radius"] > radius) & (profile["radius"] < radius * (1 + 1e-5))
    flux = profile["density"] * (speed - profile["velocity"]) ** 2 + profile["pressure"]
    flux += results["flow/cosmic_ray_pressure"][-1]
    assert near.sum() > 20
    np.testing.assert_allclose(flux[near], flux[near][0], rtol=0.005)
