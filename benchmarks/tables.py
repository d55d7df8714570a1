"""CPU time to read a density table of the largest size and write it into the resolved input.

python -m benchmarks.tables
"""

from __future__ import annotations

import tempfile
import time
from pathlib import Path

import numpy as np
from astropy.table import Table

from snrmpi.config import dump_config, limits, parse_config

INPUT = """
flow: {ambient: {kind: table, file: density}}
field: {strength: 10 uG}
time: {end: 1 kyr}
"""


def main() -> None:
    radius = np.geomspace(0.1, 30, limits.TABLE_ROWS)
    table = Table({"r [pc]": radius, "n [cm-3]": radius**-2})
    declared = Table([radius, radius**-2], names=["r", "n"], units=["pc", "cm-3"])
    print(f"{limits.TABLE_ROWS:,} rows")
    with tempfile.TemporaryDirectory() as folder:
        for form in ("ascii.csv", "ascii.ecsv", "ascii.ipac", "fits", "votable"):
            source = table if form == "ascii.csv" else declared
            source.write(Path(folder, "density"), format=form, overwrite=True)
            start = time.process_time()
            dump_config(parse_config(INPUT, base_dir=folder))
            print(f"{form:12} {time.process_time() - start:.2f} s")


if __name__ == "__main__":
    main()
