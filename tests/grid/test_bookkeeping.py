"""What must hold in any run on the grid."""

import numpy as np
import pytest

from snrmpi.errors import RunError
from snrmpi.grid.binning import without_negatives
from snrmpi.grid.spectra import Spectra
from snrmpi.simulation import coarse_run
from tests.helpers.grid_runs import GRID
from tests.helpers.processes import assert_same_bits, run_snrmpi
from tests.helpers.small_runs import SMALL, run_here
from tests.helpers.solver import configure, finish, simulate

CHEAP = GRID, "transport.step_scale=2"
CASES = {
    "slab": ("slab_kc", "particles.species=helium"),
    "reverse shock to the centre": (
        "ism_kB20r",
        "particles.injection.sites=[forward, reverse]",
        "particles.species=electron",
        "time.end=3e11 s",
    ),
    "reverse shock alone": ("csm_kB20r", "particles.injection.sites=reverse", "time.end=3e10 s"),
    "walls": ("wind_bubble", "particles.species=proton", "losses.pp_collisions=true"),
    "gauss fields": (
        "csm_kB10",
        "field={strength: 10 G, profile: wind, reference_radius: 1e15 cm, downstream: advected}",
        "particles={species: electron, injection: {energy: 2 MeV, start: 1 days}}",
        "diffusion.true_speed=true",
        "time={end: 30 days, outputs: []}",
    ),
    "no confinement": ("ism_kB10", "diffusion.multiple=1e8", "transport.escape_fraction=1e-4"),
    "odd outputs": (
        "ism_kB3",
        "time={end: 3e9 s, outputs: [0 s, 5e8 s, 1e9 s, 2e9 s, 2.00001e9 s]}",
    ),
    "narrow bins": ("ism_kB3", "output={energy_min: 1 TeV, energy_max: 3 TeV, bins_per_decade: 7}"),
    "late planar start": ("planar_shock", "particles.injection.start=40 yr"),
}


@pytest.mark.parametrize("case", CASES)
def test_particles_are_conserved_and_never_negative(case, monkeypatch):
    lost, original = [], Spectra.__init__

    def watched(self, *arguments):
        original(self, *arguments)
        lost.append(self.lost)

    monkeypatch.setattr(Spectra, "__init__", watched)
    config = configure(*CASES[case], *CHEAP, "output.distances=[-0.01 pc, 1e-4 pc]")
    results = simulate(config)
    # The results are scaled to the number injected, so this is the test of the solver itself.
    assert np.abs(lost).max() < 2e-4
    for name in (species.name for species in config.particles.species):
        own = {path.split("/")[1]: v for path, v in results.items() if path.startswith(f"{name}/")}
        for path, values in own.items():
            assert np.isfinite(values).all(), path
            assert path.endswith("edges") or values.min() >= 0, path
        total = own["spectrum"].sum(axis=1) + own["outside"].sum(axis=1)
        np.testing.assert_allclose(total, own["injected"], rtol=1e-12)
        assert own["injected"][-1] == pytest.approx(config.particles.count)
        in_space = own["phase_space"].sum(axis=1) + own.get("escaped_spectrum", 0)
        np.testing.assert_allclose(in_space, own["spectrum"], rtol=1e-9)
        assert own["spectrum_error"][-1].sum() < 0.5 * own["spectrum"][-1].sum()


def test_the_bins_do_not_change_the_solution():
    wide, narrow = (
        simulate(configure("planar_shock", *CHEAP, f"output.energy_max={top}"))
        for top in ("1 PeV", "10 TeV")
    )
    bins = narrow["proton/spectrum"].shape[1]
    np.testing.assert_allclose(narrow["proton/spectrum"], wide["proton/spectrum"][:, :bins], 1e-9)
    beyond = wide["proton/spectrum"][:, bins:].sum(axis=1)
    np.testing.assert_allclose(narrow["proton/outside"][:, 1], beyond, rtol=1e-9)


def test_it_writes_the_datasets_of_the_particles():
    options = "transport.escape_fraction=0.1", "output.distances=[1 pc]", "particles.count=100"
    small = (
        "time={end: 2e9 s, outputs: [1e9 s]}",
        "particles.injection.fraction=1e-9",
        "flow.cells=16",
    )
    grid, sharp = (
        finish(configure("ism_kB10", *options, *small, f"transport.scheme={scheme}")).results()
        for scheme in ("grid", "sharp")
    )
    assert grid.keys() == sharp.keys()
    for path in grid:
        assert grid[path].units == sharp[path].units
        assert (
            "history" in path
            or "shocks" in path
            or grid[path].values.shape == sharp[path].values.shape
        )


@pytest.mark.quick
def test_dips_are_repaid_from_the_side_of_the_peak():
    rows = np.array(
        [[0.1, -0.2, 1, 8, 3, -1, 5], [0, 1, 2, 1e-9, 1e-30, 0, 0], [-1, 0, 0, 0, 0, 0, 0]]
    )
    expected = [[0, 0, 0.9, 8, 2, 0, 5], rows[1], np.zeros(7)]
    np.testing.assert_allclose(without_negatives(rows), expected)


def test_without_the_coarse_run_the_errors_are_the_values(monkeypatch):
    def fail(*_):
        raise RunError("the subshock has dissolved")

    monkeypatch.setattr(coarse_run.CoarseRun, "_advance", fail)
    run = finish(configure("planar_shock", *CHEAP))
    results = run.results()
    assert results["proton/spectrum"].values.any() and any("100%" in text for text in run.warnings)
    assert (results["proton/spectrum_error"].values == results["proton/spectrum"].values).all()


def test_a_run_that_is_stopped_and_extended_gives_the_same_bytes(tmp_path):
    fixed = GRID, "particles.injection.count_until=4e9 s"
    longer = "time={end: 7e9 s, outputs: [1.3e9 s, 3e9 s, 4e9 s]}"
    run_here(tmp_path / "straight", *fixed, longer)
    for epochs in (1, 4, 5, 100):
        run_here(tmp_path / "broken", *fixed, epochs=epochs, restart=True)
    run_here(tmp_path / "broken", *fixed, longer, restart=True)
    assert_same_bits(tmp_path / "straight", tmp_path / "broken")


def test_more_ranks_give_the_same_bytes_and_a_notice(tmp_path):
    assert "idle" not in run_here(tmp_path / "one", GRID)[1]
    done = run_snrmpi(SMALL, "--set", GRID, "--output", tmp_path / "two", ranks=2)
    assert "idle" in done.stdout + done.stderr
    assert_same_bits(tmp_path / "one", tmp_path / "two")
