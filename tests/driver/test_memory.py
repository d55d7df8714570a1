"""What a run holds, and the check that it fits."""

import resource
import tracemalloc

import numpy as np
import pytest

from snrmpi.config import load_config
from snrmpi.driver import memory
from snrmpi.driver.footprint import footprint
from snrmpi.errors import InputError
from snrmpi.parallel import Communicator
from snrmpi.parallel.memory import Usage
from snrmpi.simulation.records import TimeSeries
from snrmpi.storage import read_results
from tests.helpers.processes import ROOT, run_snrmpi
from tests.helpers.small_runs import SMALL, run_here

MIB, GIB = 2**20, 2**30
PAPER = ROOT / "inputs" / "ism_kB10.yaml"
LARGE_MAPS = ["output.radial_bins=5000", "time.outputs={from: 2e9 s, to: 4e10 s, count: 59}"]


@pytest.fixture
def check(monkeypatch):
    """Checks an input on pretended nodes, whose ranks hold 70 MiB. Returns the warnings."""

    def check(*overrides, gib, ranks=1, nodes=1, runs=1):
        class Cluster(Communicator):
            def gather_all(self, mine):
                if not isinstance(mine, tuple):
                    return [mine]
                held = [Usage(f"n{i % nodes}", 70 * MIB, np.inf, 0) for i in range(ranks)]
                return [mine._replace(usage=each) for each in held]

        monkeypatch.setattr(memory, "node_memory", lambda: gib * GIB)
        warnings = []
        memory.check_memory(Cluster(), load_config(PAPER, overrides), None, runs, warnings.append)
        return warnings

    return check


@pytest.mark.quick
def test_hundreds_of_ranks_pass_where_they_fit(check):
    assert check(gib=20, ranks=256) == []
    with pytest.raises(InputError, match=r"node n0, for 256 ranks.*\n.*fewer ranks a node"):
        check(gib=16, ranks=256)
    check(gib=16, ranks=256, nodes=2)


@pytest.mark.quick
def test_past_outputs_count_once_and_name_their_keys(check):
    # They take 60 × 2 × 140 × 5000 × 8 bytes, or 0.63 GiB, and a few per cent for the spectra.
    few = "particles.count=1000"
    check(few, *LARGE_MAPS, gib=1.5, ranks=4)
    with pytest.raises(InputError, match=r"60 outputs.*time.outputs, output.radial_bins") as caught:
        check(few, *LARGE_MAPS, gib=0.7)
    assert "particles.count" not in str(caught.value)


@pytest.mark.quick
def test_members_of_a_pool_share_their_node(check):
    check(*LARGE_MAPS, gib=4, runs=3)
    with pytest.raises(InputError, match=r"(?s)for 8 such members.*--index"):
        check(*LARGE_MAPS, gib=4, runs=8)


@pytest.mark.quick
def test_particles_are_refused_as_injected_and_warned_of_as_split(check):
    many = "particles.count=1e8"  # 6 GiB
    with pytest.raises(InputError, match=r"lower particles\.count"):
        check(many, gib=5, ranks=2)
    assert "splitting may" in check(many, gib=5, ranks=2, nodes=2)[0]
    assert check(many, "particles.splitting=false", gib=5, ranks=2, nodes=2) == []
    assert check(many, "transport.scheme=grid", gib=1) == []


@pytest.mark.parametrize("limit", [resource.RLIMIT_AS, resource.RLIMIT_DATA])
def test_a_ulimit_refuses_at_the_start_what_would_die_on_the_way(tmp_path, limit):
    settings = [f"--set={each}" for each in (*LARGE_MAPS, "particles.count=1000")]
    done = run_snrmpi(
        PAPER,
        *settings,
        cwd=tmp_path,
        preexec_fn=lambda: resource.setrlimit(limit, (750 * MIB, 750 * MIB)),
        status=2,
    )
    assert "under its ulimit" in done.stderr and "time.outputs" in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "options",
    [
        ["output.radial_bins=8"],
        ["output.radial_bins=400", "particles.cohorts=[2e9 s]", "output.distances=[0.01 pc]"],
    ],
)
def test_the_footprint_is_what_a_run_holds(tmp_path, unbroken, options):
    outputs = "time.outputs={from: 1.5e9 s, to: 3.9e9 s, count: 11}"
    options = [*options, "output.bins_per_decade=20", outputs]
    tracemalloc.start()
    run_here(tmp_path, *options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    sizes = footprint(load_config(SMALL, options))
    stored = sum(each.values.nbytes for each in read_results(tmp_path)[1].values())
    assert sizes.records == pytest.approx(stored, rel=0.1)
    # The rest is the tables, the stepper's buffers and the blocks of a checksum.
    assert peak < sizes.records + sizes.tallies + 16 * MIB


def test_a_restart_needs_no_more_memory_than_the_run_that_it_continues(tmp_path, unbroken):
    outputs = "time.outputs={from: 1.5e9 s, to: 3.9e9 s, count: 39}"
    options = ["output.radial_bins=4000", "output.bins_per_decade=10", outputs]
    options += ["particles.species=[proton]", "checkpoint.at_end=false"]
    run_here(tmp_path, *options, epochs=42)
    assert 30 < len(read_results(tmp_path, lambda name: name == "time")[1]["time"].values) < 40
    tracemalloc.start()
    run_here(tmp_path, *options, restart=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # A second copy of the maps would add over three quarters.
    assert peak < 1.5 * footprint(load_config(SMALL, options)).records


@pytest.mark.quick
def test_records_grow_past_their_room_and_only_where_they_are_kept():
    kept, dropped = (TimeSeries({"a": np.ones((1, 2))}, 3, keep) for keep in (True, False))
    views = []
    for number in range(2, 9):
        for records in (kept, dropped):
            records.add({"a": np.full(2, number)})
        views.append(kept.arrays()["a"])
    for view in views:
        np.testing.assert_array_equal(view.T, [np.arange(1, len(view) + 1)] * 2)
    assert len(views[-1]) == 8 and np.shares_memory(views[0], views[1])
    assert dropped.arrays() == {}
