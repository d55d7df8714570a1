"""snrmpi-post compare."""

import pytest

from snrmpi_post.cli import main
from tests.helpers.grid_runs import GRID
from tests.helpers.small_runs import run_here
from tests.helpers.solver import INPUTS

RUNS = {
    "grid": (GRID,),
    "coarse": (GRID, "transport.step_scale=2", "output.bins_per_decade=10", "particles.count=7"),
    "stronger": (GRID, "field.strength=10.5 uG"),
    "sharp": ("particles.count=3e4",),
    "steeper": ("particles.count=3e4", "flow.compression=3.7"),
    "starved": ("particles.count=3",),
    "helium": (GRID, "particles.species=helium"),
    "earlier": (GRID, "time={end: 33 yr, outputs: []}"),
    "shifted": (GRID, "particles.injection.energy=1.03 TeV"),
}


@pytest.fixture(scope="module")
def compare(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compare")
    for name, overrides in RUNS.items():
        fixed = "time={end: 200 yr, outputs: [100 yr]}"
        run_here(folder / name, fixed, *overrides, source=INPUTS / "planar_shock.yaml")

    def run(first, second, *flags):
        return main(["compare", str(folder / first), str(folder / second), "--format=svg", *flags])

    run.folder = folder
    return run


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr("snrmpi_post.commands.compare.save_figures", lambda *_: None)


def test_particles_agree_with_the_grid_and_the_residuals_are_drawn(compare, capsys):
    assert compare("grid", "sharp") == 0
    assert "The runs agree" in capsys.readouterr().out
    assert (compare.folder / "grid/comparison/residuals_proton.svg").stat().st_size


def test_other_bins_counts_and_steps_agree(compare, no_figures):
    assert compare("grid", "coarse") == 0


@pytest.mark.parametrize("other", ["stronger", "steeper"])
def test_a_slightly_different_model_disagrees(compare, other, capsys, no_figures):
    assert compare("grid", other, "--time=200 yr") == 1
    said = capsys.readouterr().out
    assert "The runs disagree" in said and "200 yr" in said and "100 yr" not in said


def test_a_tolerance_widens_the_agreement(compare, no_figures):
    assert compare("grid", "stronger", "--tolerance=1") == 0


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        ("helium", "no species in common"),
        ("earlier", "no output time in common"),
        ("shifted", "share no edges"),
        ("starved", "enough particles"),
    ],
)
def test_runs_that_cannot_be_compared_are_refused(compare, other, cause, capsys):
    assert compare("grid", other) == 2
    assert cause in capsys.readouterr().err
