"""What ranks import: hundreds of them must fit a node, and start from one file system."""

import json

import pytest

from tests.helpers.processes import ROOT, run_python, run_snrmpi

LISTING = """
import atexit, json, runpy, sys

def report():
    with open(f"modules{sys.modules['snrmpi.parallel'].world().rank}.json", "w") as file:
        json.dump([name.partition(".")[0] for name in sys.modules], file)

atexit.register(report)
runpy.run_module("snrmpi", run_name="__main__")
"""
NEVER = {"numba", "scipy", "astropy", "matplotlib", "tqdm"}
ONLY_ON_RANK_0 = {"pydantic", "yaml", "h5py"}


@pytest.mark.parametrize("name", ["csm_kB20r", "planar_shock"])
def test_with_a_warm_cache_no_rank_imports_what_it_does_not_need(tmp_path, name):
    arguments = ROOT / f"inputs/{name}.yaml", "--set=particles.count=100"
    # Plain writes, since h5py's own parallel writer does need it on every rank.
    arguments += ("--set=checkpoint.writer=plain",)
    run_snrmpi(*arguments, "--output=cold", cwd=tmp_path)
    run_python("-c", LISTING, *arguments, ranks=2, cwd=tmp_path)
    root, worker = (set(json.loads((tmp_path / f"modules{r}.json").read_text())) for r in (0, 1))
    assert root & (NEVER | ONLY_ON_RANK_0) == ONLY_ON_RANK_0
    assert not worker & (NEVER | ONLY_ON_RANK_0)


def test_a_signal_that_comes_while_modules_load_ends_in_a_checkpoint(tmp_path):
    program = """
import os, runpy, signal, sys

def on_import(event, about):
    if event == "import" and about[0] == "snrmpi.commands.session":
        os.kill(os.getpid(), signal.SIGUSR1)

sys.addaudithook(on_import)
runpy.run_module("snrmpi", run_name="__main__")
"""
    small = ROOT / "tests/data/small.yaml"
    done = run_python("-c", program, small, "--output", tmp_path, status=75)
    assert "SIGUSR1" in done.stdout
    assert (tmp_path / "checkpoint.h5").exists()
