"""How the families are shared out in time, and that their weights keep the physics."""

import numpy as np
import pytest

from snrmpi.constants import YEAR
from snrmpi.parallel import solo
from snrmpi.particles.family_counts import shared_by_epochs, shared_by_outputs
from snrmpi.simulation.loop import Simulation
from tests.helpers.solver import assert_agrees, configure, finish, share_above, simulate

# A thin cavity inside a wall, which holds all but 1e-3 of the mass.
WALL = (
    "flow.ambient={kind: table, radius: [0.01 pc, 4 pc, 4 pc, 9 pc],"
    " density: [0.004 cm-3, 0.004 cm-3, 20 cm-3, 20 cm-3]}",
    "flow.cells=24",
    "particles.species=proton",
    "particles.injection.start=20 yr",
)
THROUGH_THE_WALL = "time={end: 1500 yr, outputs: [150 yr, 500 yr]}"
TIMES = np.linspace(0, 1, 101)


def records_of(simulation):
    return np.concatenate(simulation.state().particles["proton"].chunks)


def test_an_early_output_is_as_good_as_a_run_that_ends_there_with_its_share():
    energies = 1e12 * 10 ** np.arange(0.25, 1.8, 0.25)
    whole = simulate(configure("ism_kB10", *WALL, THROUGH_THE_WALL, "particles.count=6e4"))
    alone = simulate(configure("ism_kB10", *WALL, "time={end: 150 yr}", "particles.count=2e4"))
    assert whole["proton/injected"][0] < 1e-3 * whole["proton/injected"][-1]
    (ours, error), (theirs, other) = (share_above(r, "proton", energies, 0) for r in (whole, alone))
    assert_agrees((ours, np.hypot(error, other)), theirs, noise=0.05)
    assert np.mean(error / other) < 1.3


@pytest.mark.parametrize("bias", [0, 0.75])
def test_weights_follow_the_mass_and_the_count_is_met(bias):
    fixed = "particles.count=5000", "particles.splitting=false"
    bias = f"particles.injection.early_bias={bias}"
    simulation = finish(configure("ism_kB10", *WALL, THROUGH_THE_WALL, *fixed, bias))
    results, records = simulation.results(), records_of(simulation)
    assert len(records) == len(np.unique(records[["batch", "stream"]])) == 5000
    assert records["weight"].sum(dtype=float) == 5000
    times, mass = (results[f"shocks/{name}"].values for name in ("time", "swept_mass"))
    swept = np.interp(results["time"].values, times, mass - mass[0])
    np.testing.assert_allclose(results["proton/injected"].values, 5000 * swept / swept[-1], 1e-5)


def test_a_restart_may_add_an_output_that_the_mass_would_starve():
    fixed = "ism_kB10", *WALL, "particles.count=3000", "particles.splitting=false"
    first = Simulation(configure(*fixed, "time={end: 1500 yr}"), solo())
    while first.time < 30 * YEAR:
        first.advance()
    second = Simulation(configure(*fixed, THROUGH_THE_WALL), solo(), first.state())
    while not second.advance():
        pass
    records = records_of(second)
    assert len(records) > 3000 / 4
    injected = second.results()["proton/injected"].values[0]
    assert records["weight"].sum(dtype=float) == pytest.approx(injected, rel=1e-12)


@pytest.mark.quick
def test_an_ordinary_remnant_follows_the_mass():
    shares = shared_by_outputs(TIMES, TIMES**1.6, np.array([0.2, 0.4, 0.6, 1]), 0)
    np.testing.assert_array_equal(shares, TIMES**1.6)


@pytest.mark.quick
def test_a_shock_that_has_left_the_dense_gas_still_injects():
    mass = np.minimum(TIMES / 0.1, 1) * (1 - 1e-4) + 1e-4 * TIMES
    shares = shared_by_outputs(TIMES, mass, np.array([0.1, 1]), 0)
    assert shares[-1] == pytest.approx(1)
    assert shares[-1] - shares[50] > 0.05


@pytest.mark.quick
def test_with_feedback_every_epoch_gets_families_and_those_before_an_output_more():
    counts = np.diff(shared_by_epochs(TIMES, TIMES[[40, 100]], 1.0))
    assert counts.sum() == pytest.approx(1)
    assert counts[10:].min() > 0.5 / len(counts) and counts.min() > 0
    assert counts[39] > 3 * counts[41]


def test_gas_in_a_wall_does_not_feel_the_speed_that_the_shock_had_before_it():
    # The epoch that holds the impact is divided. Whole, it made these shares several times higher.
    fixed = "ism_kB10", *WALL, "particles.injection.energy=10 GeV", "particles.count=3e4"
    fixed += ("time={end: 500 yr, outputs: [150 yr]}",)
    energies = 10 ** np.array([11.0, 12, 13])
    (ours, error), (finer, other) = (
        share_above(simulate(configure(*fixed, f"transport.step_scale={s}")), "proton", energies)
        for s in (1, 0.3)
    )
    assert_agrees((ours, np.hypot(error, other)), finer, bias=0.1, noise=0.2)
