"""Files of format version 2 stay readable, and their runs with feedback can be finished.

Run this file as a script to make them anew. That is right only before that format's release.
"""

import shutil
import tempfile
from pathlib import Path

import numpy as np
import pytest

from snrmpi.storage import read_results
from tests.helpers.processes import ROOT
from tests.helpers.small_runs import run_here, run_to_output

KEPT = ROOT / "tests" / "data" / "format_2"
SCHEMES = ["sharp", "grid"]


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_kept_run_opens_and_goes_on(scheme, tmp_path):
    attributes, old = read_results(KEPT / scheme)
    assert attributes["format_version"] == 2
    assert list(old["time"].values) == [1.002e9]

    shutil.copy(KEPT / scheme / "checkpoint.h5", tmp_path)
    source = KEPT / "input.yaml"
    assert (
        "Restarting"
        in run_here(tmp_path, f"transport.scheme={scheme}", source=source, restart=True)[1]
    )
    new = read_results(tmp_path)[1]
    assert list(new["time"].values) == [1.002e9, 1.1e9]
    # A later solver may give other bits, but not other history, weight or physics.
    for path in ("proton/spectrum", "shocks/cosmic_ray_pressure"):
        np.testing.assert_array_equal(new[path].values[: len(old[path].values)], old[path].values)
    total = new["proton/spectrum"].values[-1].sum() + new["proton/outside"].values[-1].sum()
    np.testing.assert_allclose(total, new["proton/injected"].values[-1], rtol=1e-5)
    assert new["shocks/cosmic_ray_pressure"].values[-1] > 0
    assert abs(new["flow/energy_error"].values[-1]) < 1e-3


if __name__ == "__main__":
    for scheme in SCHEMES:
        with tempfile.TemporaryDirectory() as scratch:
            run_to_output(
                Path(scratch), 1, f"transport.scheme={scheme}", source=KEPT / "input.yaml"
            )
            (KEPT / scheme).mkdir(exist_ok=True)
            for name in ("checkpoint.h5", "results.h5"):
                shutil.copy(Path(scratch, name), KEPT / scheme)
