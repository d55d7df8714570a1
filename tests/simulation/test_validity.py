"""The warnings for a model that does not hold."""

import re

import numpy as np
import pytest

from snrmpi.config import load_config
from snrmpi.constants import EV
from snrmpi.parallel import solo
from snrmpi.simulation.loop import Simulation
from snrmpi.simulation.validity import passes_top, radio_warning
from snrmpi_post import Results
from tests.helpers.small_runs import SMALL, run_here

EDGES = np.logspace(-1, 6, 141)
CENTRES = np.sqrt(EDGES[1:] * EDGES[:-1])
EARLY = ("particles.injection.start=1e5 s", "time={end: 2e5 s}")
BROKEN = ("particles.injection.fraction=1e-5", "output.energy_max=4 TeV")


def planned(*overrides):
    return Simulation(load_config(SMALL, overrides), solo()).warnings


@pytest.mark.parametrize("q", [1.5, 2, 3])
@pytest.mark.parametrize(("cutoff", "passes"), [(np.inf, True), (1e6, True), (1e5, False)])
def test_the_top_bin_is_passed_unless_the_spectrum_has_cut_off(q, cutoff, passes):
    spectrum = CENTRES ** (1 - q) * np.exp(-CENTRES / cutoff) * (CENTRES > 1)
    assert passes_top(EDGES, spectrum) == passes


def test_empty_bins_pass_nothing():
    assert not passes_top(EDGES, 0 * CENTRES)


def test_the_radio_warning_names_an_injection_energy_that_silences_it():
    # ν_c is 16.1 MHz for 1 GeV in 1 µG.
    text = radio_warning(1e9 * EV, 1e-3, "300 yr")
    assert "below 32 GHz" in text and "below 180 MeV" in text
    assert radio_warning(1.7e8 * EV, 1e-3, "300 yr") is None


def test_a_weak_shock_is_announced_with_its_alfven_mach_number():
    # 6142 km/s at the end, against an Alfvén speed of 1.844 km/s for each µG
    (text,) = (each for each in planned("field.strength=1 mG") if "weak" in each)
    assert "falls to 3.3." in text
    assert planned("field.strength=0.6 mG") == []


def test_a_shock_in_hot_gas_and_a_relativistic_one_are_announced():
    assert "compression is below 2.5" in planned("flow.ambient.temperature=5e8 K")[0]
    assert "relativistic" in planned("flow.ejecta={mass: 0.3 Msun, energy: 1e52 erg}", *EARLY)[0]


def test_warnings_come_as_they_arise_and_again_in_the_summary_also_after_a_restart(tmp_path):
    log = run_here(tmp_path / "whole", *BROKEN)[1]
    during = re.findall("^warning: (.*)", log, re.MULTILINE)
    for words in ("not test particles", "whole explosion energy", "output.energy_max"):
        assert sum(words in text for text in during) == 1
    assert sum("particles.injection.energy" in text for text in during) == 2  # radio and γ rays
    assert re.findall("^Warning: (.*)", log, re.MULTILINE) == during
    assert Results(tmp_path / "whole").warnings == during

    first = run_here(tmp_path / "parts", *BROKEN, epochs=10)[1]
    assert "warning: cosmic rays pass" in first and "Stopping" in first
    resumed = run_here(tmp_path / "parts", *BROKEN, restart=True)[1]
    assert re.findall("^Warning: (.*)", resumed, re.MULTILINE) == during


def test_an_ordinary_run_has_no_warnings(unbroken):
    assert Results(unbroken).warnings == []
