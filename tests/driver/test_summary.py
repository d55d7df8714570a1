"""The closing summary and the sweep's table, against closed forms and the scatter over seeds."""

import re

import astropy.units as u
import numpy as np
import pytest

from snrmpi import theory
from snrmpi.driver.measures import at_shock
from snrmpi.driver.summary import closing_summary
from snrmpi.state import Dataset
from snrmpi.storage import read_results
from snrmpi.sweep.summary import Row, measure_member, summary_table
from snrmpi_post import Results
from tests.helpers.processes import run_python
from tests.helpers.small_runs import run_here

NUMBER = r"([\d.e+-]+) ± ([\d.e+-]+)"
YOUNG = (
    "field={strength: 50 uG, downstream_factor: 4}",
    "output={bins_per_decade: 10, radial_bins: 8}",
    "particles={count: 1e4, injection: {start: 10 yr, energy: 1 GeV, fraction: 1e-6}}",
    "time={end: 300 yr}",
    "checkpoint.at_end=false",
)


def stated(pattern, text):
    return tuple(map(float, re.search(pattern, text).groups()))


@pytest.fixture(scope="module")
def young(tmp_path_factory):
    folder = tmp_path_factory.mktemp("young")
    return folder, run_here(folder, *YOUNG)[1]


def test_the_electrons_cutoff_is_the_shocks_and_not_the_cooling_break(young):
    folder, log = young
    run = Results(folder)
    value, error = stated(rf"electron +cut-off {NUMBER} TeV \(at the shock\)", log)
    speed = run["shocks/forward_speed"][-1].value
    asymptote = theory.zirakashvili_aharonian_cutoff(speed, 5e-5, 4, 4) * u.erg.to(u.TeV)
    # Their power of E in front of the exponential puts the fall by e somewhat above it.
    assert asymptote < value < 2 * asymptote and error < 0.15 * value
    assert run.spectrum("electron").cutoff_energy().value < value / 3 * u.TeV
    assert "downstream field 200 uG" in log


def test_the_cutoff_does_not_move_with_the_injection_energy_as_e_max_does(young, tmp_path):
    run_here(tmp_path, *YOUNG, "particles.injection.energy=1 TeV", "particles.species=proton")
    runs = Results(young[0]), Results(tmp_path)
    low, high = (run.cutoff_energy("proton") for run in runs)
    error = np.hypot(low.error, high.error)
    assert abs(low.value - high.value) < 3 * error < 0.4 * high.value
    low, high = (run.spectrum("proton").e_max() for run in runs)
    assert low.value - high.value > 3 * np.hypot(low.error, high.error)


def test_the_final_share_of_energy_is_stated_with_its_error(young):
    run = Results(young[0])
    value, error = stated(rf"hold {NUMBER}% of the explosion", young[1])
    share = sum(float(run[f"{name}/energy_share"][-1]) for name in run.species)
    assert value == pytest.approx(100 * share, abs=error / 2)
    assert 0.005 < error / value < 0.1


def test_the_sweeps_table_has_the_summarys_numbers(young):
    folder, log = young
    measures = measure_member(Results(folder).config, folder)
    rows = [Row("done", {}, ["proton", "electron"], measures), Row("waiting", {}, [], {})]
    table = summary_table(rows)
    assert table.colnames[3:5] == ["proton_cutoff", "proton_cutoff_error"]
    value, error = stated(rf"proton +cut-off {NUMBER} TeV", log)
    assert table["proton_cutoff"].quantity[0].to_value(u.TeV) == pytest.approx(value, abs=error / 2)
    assert table["downstream_field"][0] == pytest.approx(200)
    assert "particles.injection.energy" in table["warnings"][0]
    assert np.isnan(table["energy_share"][1]) and table["warnings"][1] == ""


def test_undefined_and_starved_measures_say_why(tmp_path):
    log = run_here(tmp_path / "few", "particles.count=20")[1]
    assert re.search(r"\* .*proton E_max.*: it rests on .* raise particles.count", log)
    assert "share of the energy is undefined: the input has neither" in log
    log = run_here(tmp_path / "low", "output.energy_max=10 TeV", "field.strength=100 uG")[1]
    assert re.search(r"proton +cut-off undefined\*", log)
    assert re.search(r"\* proton cut-off.*raise output.energy_max", log)


def test_values_at_a_shock_that_particles_shake_have_their_scatter_as_error(young):
    run, results = Results(young[0]), read_results(young[0])[1]
    config = run.config.model_copy(
        update={"feedback": run.config.feedback.model_copy(update={"pressure": True})}
    )
    time = np.linspace(1, 2, 1000)
    values = 3 * time**2 + np.random.default_rng(1).normal(0, 0.05, len(time))
    results["shocks/time"] = Dataset(time, "s", "")
    assert at_shock(config, results, values).error == pytest.approx(0.05, rel=3 / np.sqrt(1000))
    assert at_shock(run.config, results, values).error == 0


def test_an_output_without_particles_is_summed_up(tmp_path):
    run_here(tmp_path, "time.outputs=[1e8 s]", "particles.injection.fraction=1e-9", epochs=0)
    text = closing_summary(Results(tmp_path).config, read_results(tmp_path)[1], [], {})
    assert "the spectrum holds no particles" in text


def test_the_summary_loads_neither_astropy_nor_scipy():
    script = (
        "import sys, snrmpi.driver.summary, snrmpi.driver.report;"
        "assert not {'astropy', 'scipy', 'numba'} & set(sys.modules)"
    )
    run_python("-c", script)
