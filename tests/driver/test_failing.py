"""A run that cannot go on keeps what it has reached, and its results say why it ended."""

import numpy as np
import pytest

from snrmpi.driver import files
from snrmpi.errors import RunError
from snrmpi.simulation.loop import Simulation
from snrmpi.storage import read_results
from tests.helpers.processes import run_snrmpi
from tests.helpers.small_runs import run_here

OVERLOADED = """
flow: {kind: planar_shock, speed: 5000 km/s, density: 0.1 cm-3, temperature: 1e6 K}
field: {strength: 10 uG}
feedback: {pressure: true}
transport: {scheme: grid}
particles: {species: [proton], injection: {energy: 100 MeV, fraction: 0.05}}
time: {end: 100 yr}
"""


def test_outputs_that_were_put_off_are_written(tmp_path, monkeypatch, unbroken):
    whole, advance = read_results(unbroken)[1], Simulation.advance

    def fail_after_an_output(self):
        if self.time >= whole["time"].values[0]:
            raise RunError("no way\non")
        return advance(self)

    monkeypatch.setattr(files, "_SHARE_FOR_RESULTS", 0)
    monkeypatch.setattr(Simulation, "advance", fail_after_an_output)
    with pytest.raises(RunError, match="no way"):
        run_here(tmp_path)
    attributes, found = read_results(tmp_path)
    assert attributes["warnings"].splitlines()[-1] == "the run failed: no way on"
    expected = whole["proton/spectrum"].values[:1]
    np.testing.assert_array_equal(found["proton/spectrum"].values, expected)
    assert not list(tmp_path.glob("checkpoint*"))


def test_a_dissolved_subshock_is_reported_once_and_recorded(tmp_path):
    (tmp_path / "input.yaml").write_text(OVERLOADED)
    done = run_snrmpi(tmp_path / "input.yaml", "--output", tmp_path / "run", ranks=2, status=1)
    assert done.stderr.count("subshock has dissolved") == 1
    assert "the run failed: the subshock" in read_results(tmp_path / "run")[0]["warnings"]
    assert not list(tmp_path.glob("run/checkpoint*"))
