"""The paper's models against an independent Fokker–Planck solution."""

import numpy as np
import pytest

from tests.helpers.solver import (
    FOKKER_PLANCK,
    assert_agrees,
    configure,
    share_above,
    shock_share_above,
    simulate,
)

ENERGIES = 10 ** np.arange(12, 15.01, 0.25)
MODELS = sorted({(row["model"], *row["set"]) for row in FOKKER_PLANCK})


@pytest.mark.parametrize("model", MODELS, ids=" ".join)
def test_shares_above_each_energy(model):
    rows = [row for row in FOKKER_PLANCK if (row["model"], *row["set"]) == model]
    species = ", ".join(sorted({row["species"] for row in rows}))
    results = simulate(
        configure(
            *model,
            f"particles.species=[{species}]",
            "particles.count=3e5",
            "particles.injection.early_bias=0.4",
            "time.outputs=[1e10 s, 2e10 s, 3e10 s]",
        )
    )
    for row in rows:
        output = list(results["time"]).index(row["time"])
        exact = np.array([share for share in row["share_above"] if share > 1e-4])
        found = share_above(results, row["species"], ENERGIES[1 : len(exact) + 1], output)
        assert_agrees(found, exact, bias=np.where(exact > 1e-3, 0.005, 0.015))
        if "shock_share_above" in row:
            exact = np.array([share for share in row["shock_share_above"] if share > 1e-4])
            found = shock_share_above(results, row["species"], ENERGIES[: len(exact) + 1], output)
            assert_agrees(found, exact, bias=0.02, noise=0.15)


def test_focused_splitting_is_unbiased_and_quietens_the_cut_off():
    wanted = "ism_kB10", "proton", 5e10
    row = next(r for r in FOKKER_PLANCK if (r["model"], r["species"], r["time"]) == wanted)
    base = "ism_kB10", "particles.species=proton", "particles.count=3e5"
    plain, focused = (
        share_above(simulate(configure(*base, *extra)), "proton", ENERGIES[1:9])
        for extra in ([], ["particles.focus_energy=60 TeV"])
    )
    assert_agrees(focused, np.array(row["share_above"][:8]), bias=0.02)
    assert focused[1][-1] < plain[1][-1]


def test_density_runs_smoothly_through_the_shock():
    # Two estimators that share nothing: particles counted in slabs, and gains made at the shock.
    overrides = "output.distances=[-2e15 cm, 2e15 cm]", "output.distance_width=1.9"
    results = simulate(
        configure("csm_kB10", "particles.species=proton", "particles.count=4e5", *overrides)
    )
    high = results["energy_edges"][:-1] > 3e13
    value = results["proton/distance_spectrum"][-1][:, high].sum(axis=1)
    error = np.sqrt((results["proton/distance_spectrum_error"][-1][:, high] ** 2).sum(axis=1))
    assert_agrees((value, error), results["proton/shock_spectrum"][-1, high].sum(), bias=0.05)


def test_the_cut_off_in_an_advected_field_that_falls_steeply_at_the_contact():
    keys = "field.downstream=advected", "field.ejecta=ambient", "field.strength=5 uG"
    keys += "flow.cells=32", "particles.species=helium", "time={end: 1.5e11 s, outputs: []}"
    keys += "particles.count=8e5", "particles.focus_energy=25 TeV"
    grid, sharp = (
        share_above(
            simulate(configure("ism_kB10", *keys, f"transport.scheme={scheme}")),
            "helium",
            [3e13, 5.6e13],
        )
        for scheme in ("grid", "sharp")
    )
    assert_agrees(sharp, grid[0], bias=0.015, noise=0.015)
