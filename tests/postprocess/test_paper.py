"""The paper's sweep, figures and claims, with few particles."""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Table

from tests.helpers.processes import ROOT
from tests.helpers.small_runs import SMALL, run_here

pytest.importorskip("matplotlib")
from snrmpi.config import dump_config, load_sweep
from snrmpi_post import Measurement
from snrmpi_post.cli import main
from snrmpi_post.paper import checks, figures, report
from snrmpi_post.paper.models import Models


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    for member in load_sweep(ROOT / "inputs" / "sweeps" / "paper.yaml").members:
        count = 20 if "euler" in member.name else 1000
        config = member.config([f"particles.count={count}"])
        (folder / "input.yaml").write_text(dump_config(config), encoding="utf-8")
        run_here(folder / member.name, source=folder / "input.yaml")
    return Models(folder)


def test_the_sweep_has_every_run_and_output_that_the_figures_need(models):
    drawn = dict(figures.all_figures(models))
    assert not models.missing
    assert {int(name[:2]) for name in drawn} == set(range(1, 14))
    for figure in drawn.values():
        for axes in figure.axes:
            assert axes.get_ylabel()


def test_claims_that_noise_cannot_decide(models):
    claims = report.judge(models)
    assert "not run" not in {claim.verdict for claim in claims}
    assert [claims[number - 1].verdict for number in (4, 5, 13)] == ["met"] * 3
    # In a uniform medium the weight injected goes as the volume swept.
    radius = models["ism_kB10"].shock("forward_radius", [31.69, 381, 1584.4] * u.yr).value
    share = (radius[1] ** 3 - radius[0] ** 3) / (radius[2] ** 3 - radius[0] ** 3)
    assert float(claims[9].checks[0].measured) == pytest.approx(share, abs=2e-3)


def test_a_difference_must_exceed_its_noise_and_an_undefined_number_meets_nothing():
    def measured(value, error):
        return Measurement(value * u.TeV, error * u.TeV)

    assert checks.higher("", measured(112, 3), measured(100, 4)) == (
        "",
        "112 ± 3 TeV against 100 ± 4 TeV",
        True,
    )
    assert not checks.higher("", measured(108, 3), measured(100, 4)).met
    assert checks.lower("", measured(100, 4), measured(112, 3)).met
    undefined = measured(np.nan, np.nan)
    assert not checks.lower("", undefined, measured(1, 0)).met
    assert checks.near("", undefined, 1 * u.TeV) == ("", "undefined", False)


def test_run_makes_the_folders_own_models_and_names_those_missing(tmp_path, capsys):
    sweep = tmp_path / "a b" / "inputs" / "sweeps" / "paper.yaml"
    sweep.parent.mkdir(parents=True)
    sweep.write_text(f"runs: [{{name: slab_kc, base: '{SMALL}'}}]", encoding="utf-8")
    folder = sweep.parents[2]
    assert main(["paper", str(folder), "--run", "--set", "particles.count=7"]) == 2
    assert "lacks finished runs of csm_kB10" in capsys.readouterr().err
    assert Models(folder)["slab_kc"].config.particles.count == 7
    assert set(Table.read(folder / "figures" / "claims.ecsv")["verdict"]) == {"not run"}
