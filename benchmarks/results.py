"""CPU time of the closing summary, the measures and export, on a run of 40 outputs.

python -m benchmarks.results
"""

from __future__ import annotations

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from astropy.table import QTable

from snrmpi.driver.summary import closing_summary
from snrmpi.storage import read_results
from snrmpi_post import Results
from snrmpi_post.ecsv import write_ecsv
from snrmpi_post.export import tables
from tests.helpers.small_runs import run_here
from tests.helpers.solver import INPUTS

from .measure import table

_CHANGES = ("particles.count=3e4", "time.outputs={from: 100 yr, to: 1630 yr, count: 40}")


def _seconds(work: Callable[[], object], repeats: int = 1) -> float:
    start = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - start) / repeats


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run_here(folder, *_CHANGES, "checkpoint.at_end=false", source=INPUTS / "rxj1713.yaml")
        run, datasets = Results(folder), read_results(folder)[1]
        spectrum, path = run.spectrum("proton"), folder / "table.ecsv"
        made: list[QTable] = []
        seconds = {
            "the closing summary": _seconds(
                lambda: closing_summary(run.config, datasets, [], {}), 10
            ),
            "`cutoff_energy()`, with its error": _seconds(spectrum.cutoff_energy, 10),
            "`cutoff()`, with its errors": _seconds(spectrum.cutoff, 10),
            "export: making the tables": _seconds(lambda: made.extend(dict(tables(run)).values())),
            "export: writing them": _seconds(lambda: [write_ecsv(each, path) for each in made]),
            "writing them with astropy alone": _seconds(
                lambda: [each.write(path, overwrite=True) for each in made]
            ),
        }
    rows = [(label, f"{1e3 * value:.0f}") for label, value in seconds.items()]
    table("rxj1713 with 40 outputs", ["work", "CPU time, ms"], rows)


if __name__ == "__main__":
    main()
