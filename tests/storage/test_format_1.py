"""Files of format version 1 stay readable, and their run can be finished."""

import shutil

import numpy as np

from snrmpi.config import load_config, parse_config
from snrmpi.storage import read_results
from tests.helpers.processes import ROOT, run_snrmpi
from tests.helpers.small_runs import SMALL

KEPT = ROOT / "tests" / "data" / "format_1"


def test_the_kept_run_opens_and_goes_on(tmp_path, unbroken):
    attributes, old = read_results(KEPT)
    assert attributes["format_version"] == 1
    assert parse_config(attributes["input"]) == load_config(SMALL)
    assert list(old["time"].values) == [1.3e9]

    shutil.copy(KEPT / "checkpoint.h5", tmp_path)
    assert "Restarting from" in run_snrmpi(tmp_path / "checkpoint.h5", ranks=2).stdout
    new, fresh = read_results(tmp_path)[1], read_results(unbroken)[1]
    assert list(new["time"].values) == [1.3e9, 3e9, 4e9]
    # A later solver may give other bits, but not other history, weight or physics.
    for species in ("proton", "electron"):
        spectrum, outside = (new[f"{species}/{name}"].values for name in ("spectrum", "outside"))
        np.testing.assert_array_equal(spectrum[:1], old[f"{species}/spectrum"].values)
        np.testing.assert_allclose(spectrum[-1].sum() + outside[-1].sum(), 300, rtol=1e-5)
    radius = "shocks/forward_radius"
    np.testing.assert_allclose(new[radius].values[-1], fresh[radius].values[-1], rtol=2e-3)
