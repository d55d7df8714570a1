"""Sizes past which an input is refused. All lie well above real use.

The comments become the table of limits in docs/input.md.
"""

FILE_BYTES = 2_000_000  # bytes in an input, a sweep file or a table
YAML_DEPTH = 20  # levels of YAML nesting
YAML_ALIASES = 1000  # YAML aliases
YAML_VALUES = 100_000  # YAML values, with the aliases expanded
TABLE_ROWS = 10_000  # rows in a table
TABLE_LINE = 20_000  # characters in a line of a plain text table
SWEEP_RUNS = 10_000  # runs in a sweep
COUNT = 10**11  # particles injected for each species
SPECIES = 32  # species
OUTPUTS = 2000  # output times
ENERGY_BINS = 5000  # energy bins
COHORTS = 15  # times that divide cohorts
DISTANCES = 64  # distances from the shock
COOLING_TIMES = 100_000  # length of a run, in synchrotron times of a slow electron
HISTOGRAM_CELLS = 200_000_000  # histogram cells: outputs × species × energy bins × spectra
