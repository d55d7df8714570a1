"""Small runs for the tests of the commands, made in this process to save the start-up."""

import io
import time

from snrmpi.config import load_config
from snrmpi.driver.log import Log
from snrmpi.driver.restart import Request
from snrmpi.driver.run import Outcome, run
from snrmpi.parallel import solo
from snrmpi.parallel.stopping import StopRequests
from snrmpi.storage import read_results
from tests.helpers.processes import ROOT

SMALL = ROOT / "tests" / "data" / "small.yaml"
DISTURBED = ROOT / "tests" / "helpers" / "disturbed_run.py"


class StopAfter(StopRequests):
    def __init__(self, epochs):
        super().__init__()
        self.left = epochs

    def reason(self, comm, time_needed=0):
        self.left -= 1
        return "enough epochs" if self.left < 0 else None


def run_here(folder, *overrides, epochs=10**9, source=SMALL, **flags):
    """Run for so many epochs at the most. Returns the outcome and the log."""
    text = io.StringIO()
    request = Request(load_config(source, overrides), folder, **flags)
    outcome = run(request, solo(), StopAfter(epochs), Log(text, text), time.monotonic())
    return outcome, text.getvalue()


def run_to_output(folder, number, *overrides, source=SMALL):
    """Stop on reaching so many outputs, however many epochs that takes."""
    reached = 0
    while reached < number:
        assert (
            run_here(folder, *overrides, epochs=1, source=source, restart=True)[0]
            is Outcome.STOPPED
        )
        reached = len(read_results(folder)[1]["time"].values)


def snapshot(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}
