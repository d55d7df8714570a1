"""Cooling and the flow's trend within an encounter, at steps so long that an error would show."""

import numpy as np
import pytest

from snrmpi.particles import scheme
from snrmpi.particles.steps import encounter
from tests.helpers.solver import (
    FOKKER_PLANCK,
    assert_agrees,
    configure,
    share_above,
    shock_share_above,
    simulate,
)

ENERGIES = 10 ** np.arange(12, 13.3, 0.25)
PROTONS = "ism_kB10", "particles.species=proton", "time.outputs=[]"


def test_an_encounter_may_last_most_of_an_epoch(monkeypatch):
    # With κ taken after one mean step's cooling, the share above 18 TeV is over 3% too high.
    monkeypatch.setattr(encounter, "SHOCK_EPOCH_SHARE", 0.6)
    results = simulate(configure(*PROTONS, "particles.count=1e6", "output.energy_max=20 TeV"))
    wanted = "ism_kB10", "proton", 5e10
    row = next(r for r in FOKKER_PLANCK if (r["model"], r["species"], r["time"]) == wanted)
    exact = np.array(row["share_above"][:5])
    assert_agrees(share_above(results, "proton", ENERGIES[1:]), exact, bias=0.005, noise=0.003)


def test_gains_of_steps_that_began_before_the_window_are_counted():

    results = simulate(configure(*PROTONS, "particles.count=5e5"))
    wanted = "ism_kB10", "proton", 5e10
    row = next(r for r in FOKKER_PLANCK if (r["model"], r["species"], r["time"]) == wanted)
    exact = np.array(row["shock_share_above"][:5])
    assert_agrees(shock_share_above(results, "proton", ENERGIES), exact, bias=0.01, noise=0.012)


@pytest.mark.parametrize("ejecta", ["weak", "ambient"])
def test_what_the_look_ahead_leaves_out_hardly_ever_reaches_the_shock(monkeypatch, ejecta):
    config = configure(*PROTONS, "particles.count=1e5", f"field.ejecta={ejecta}")
    selected = simulate(config)["proton/shock_spectrum"]
    monkeypatch.setattr(scheme, "within_reach", lambda chunks, tables: chunks)
    results = simulate(config)
    # Both runs draw the same numbers, so the difference is free of their noise.
    lost = results["proton/shock_spectrum"] - selected
    assert 0 <= lost.sum() < 1e-4 * selected.sum()
    assert (abs(lost) <= 0.1 * results["proton/shock_spectrum_error"]).all()
