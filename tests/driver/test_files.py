"""When results are written, and what happens if they cannot be."""

import types

import pytest

from snrmpi.driver import files
from snrmpi.driver.run import Outcome
from snrmpi.errors import RunError
from snrmpi.simulation.loop import Simulation
from snrmpi.stopwatch import Stopwatch
from snrmpi.storage import read_results
from tests.helpers.processes import assert_same_bits
from tests.helpers.small_runs import run_here

OUTPUTS = "time.outputs={from: 1.5e9 s, to: 3.9e9 s, count: 30}"


@pytest.mark.parametrize(
    ("epoch", "seconds", "writes"),
    [(10, 0.01, [32]), (10, 5, range(5, 15)), (10, 1000, [2]), (0.05, 1e-5, [2])],
)
def test_rewriting_takes_a_tenth_of_the_time_at_most(tmp_path, monkeypatch, epoch, seconds, writes):
    """On a clock of the test's own, by which an epoch and a write take so many seconds."""
    now, written = [0.0], []

    def advance(self, advance=Simulation.advance):
        now[0] += epoch
        return advance(self)

    def write(*arguments, write=files.write_results):
        now[0] += seconds
        written.append(seconds)
        write(*arguments)

    def recorder(self, start, folder, comm, started, warn, make=files.Recorder.__init__):
        make(self, start, folder, comm, 0.0, warn)

    monkeypatch.setattr(Simulation, "advance", advance)
    monkeypatch.setattr(files.Recorder, "__init__", recorder)
    monkeypatch.setattr(files, "write_results", write)
    monkeypatch.setattr(files, "time", types.SimpleNamespace(monotonic=lambda: now[0]))
    monkeypatch.setattr(files, "Stopwatch", lambda: Stopwatch(lambda: now[0]))
    run_here(tmp_path, OUTPUTS)
    # The first write and the last are always made.
    assert len(written) in writes
    assert len(written) == 2 or sum(written) <= 0.1 * now[0]
    results = read_results(tmp_path)[1]
    assert len(results["time"].values) == 31
    assert results["timings/results"].values == pytest.approx(sum(written))


def test_results_that_cannot_be_written_do_not_cost_the_checkpoint(tmp_path, unbroken, monkeypatch):
    def write(path, attributes, datasets, write=files.write_results):
        if len(datasets["time"].values):
            raise RunError("cannot write results.h5: Disk quota exceeded")
        write(path, attributes, datasets)

    with monkeypatch.context() as patch:
        patch.setattr(files, "write_results", write)
        patch.setattr(files, "_SHARE_FOR_RESULTS", 0)
        outcome, log = run_here(tmp_path, epochs=8)
    assert outcome is Outcome.STOPPED and "warning: cannot write results.h5" in log
    assert "Restarting from" in run_here(tmp_path, restart=True)[1]
    assert_same_bits(tmp_path, unbroken)
