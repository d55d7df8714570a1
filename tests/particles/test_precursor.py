"""Particles in a given precursor, against solutions on a mesh."""

import numpy as np
import pytest
from scipy.integrate import trapezoid

from tests.helpers.prescribed_precursor import Shock, by_finite_volumes, by_particles
from tests.helpers.solver import TEV, assert_agrees, over_seeds

SEEDS, COUNT = 12, 8000
AT = np.log([1, 3, 10, 100, 300, 1000])
NODES = [0, 15, 30, 45, 55]


@pytest.fixture(scope="module", params=[0.1, 0.6])
def steady(request):
    shock = Shock(slowing=request.param, boundary=1e3)
    counts = f"particles.count={COUNT}"
    return shock, [by_particles(shock, AT, counts, f"particles.seed={n}") for n in range(SEEDS)]


@pytest.mark.quick
def test_the_mesh_gives_the_power_law_of_a_plain_shock():
    u = np.log([1, 3, 10])
    above = by_finite_volumes(Shock(0.0, 1e5, subshock=4.0), u, step=0.02).above
    assert above == pytest.approx(4 * np.exp(-u), rel=2e-3)


def test_spectrum_pressure_and_escape(steady):
    shock, runs = steady
    exact = by_finite_volumes(shock, AT)
    above, pressure, escaping = zip(*(found for found, _ in runs), strict=True)
    assert_agrees(over_seeds(above), exact.above, bias=0.01, noise=0.03)
    assert_agrees(over_seeds(np.array(pressure)[:, NODES]), exact.pressure[NODES], 0.01, 0.03)
    assert_agrees(over_seeds(escaping), exact.escaping_energy, bias=0.01, noise=0.03)


def test_the_energy_gained_is_the_work_of_the_pressure(steady):
    shock, runs = steady
    inflow = shock.inflow(shock.nodes)
    for found, budget in runs:
        work = (inflow[0] - shock.outflow) * found.pressure[0] + trapezoid(found.pressure, inflow)
        gained = (budget.energy + budget.escaped_energy) / (COUNT * TEV) - 1
        assert gained == pytest.approx(work, rel=3e-3)
