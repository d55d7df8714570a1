"""A run with feedback depends neither on its ranks nor on where it was stopped."""

import pytest

from tests.helpers.processes import assert_same_bits, run_snrmpi
from tests.helpers.small_runs import run_here
from tests.helpers.solver import INPUTS

SMALL = ["transport.step_scale=3", "flow.cells=16", "particles.count=2e4"]
SMALL += ["particles.injection.start=50 yr", "time.end=200 yr"]


@pytest.mark.parametrize("scheme", ["sharp", "grid"])
def test_one_rank_unbroken_equals_a_restart_on_three(scheme, tmp_path):
    overrides, source = [*SMALL, f"transport.scheme={scheme}"], INPUTS / "tycho.yaml"
    run_here(tmp_path / "unbroken", *overrides, source=source)
    run_here(tmp_path / "broken", *overrides, source=source, epochs=50)
    assert "Restarting" in run_snrmpi(tmp_path / "broken" / "checkpoint.h5", ranks=3).stdout
    assert_same_bits(tmp_path / "unbroken", tmp_path / "broken")
