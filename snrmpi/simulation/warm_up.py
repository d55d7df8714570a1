"""Compiling or loading every kernel before the run, once for all ranks."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING

import numpy as np

from .. import flow, jit
from ..cosmic_rays.bins import Bins
from ..errors import InputError
from ..medium.numbering import ESCAPED, REGIONS
from ..particles.levels import NO_SPLITTING
from ..particles.mover import Mover
from ..particles.random import Stream
from ..particles.tables import INTERFACE, REGION, Clock, Law, Smearing, Tables
from ..particles.tallies import fixed
from ..particles.tallies.census import Census, Grid, count_all, count_spectrum, find_extents
from ..particles.tallies.crossings import make_crossings
from ..state import PARTICLE

if TYPE_CHECKING:
    from ..parallel import Communicator


def _call_every_kernel() -> None:
    flow.warm_up()
    nobody, bins, line = np.zeros(0, PARTICLE), Bins(0.0, 1.0, 1), np.zeros(2)
    table, law = np.zeros((0, 4), np.float32), Law(0.0, 0.0, 0.0, 0.0, False, False)
    smearing, stream = Smearing(0.0, 0.0, 0.0, 0.0), Stream(0, 0, 0, 0)
    regions, interfaces = np.zeros(REGIONS, REGION), np.zeros(REGIONS, INTERFACE)
    tables = Tables(table, table, regions, interfaces, law, smearing, stream, Clock(1.0, 1.0), 1.0)
    escaped = np.zeros(1, PARTICLE)
    escaped["region"] = ESCAPED
    list(Mover().move([escaped], tables, NO_SPLITTING, make_crossings(bins, False)))
    sheet, block = fixed.zeros(1, 1), fixed.zeros(1, 1, 1)
    grid = Grid(line, line, line, np.zeros((0, 3)), 0, 0)
    count_all(nobody, bins, grid, Census(sheet, sheet, block, block, sheet))
    find_extents(nobody, line)
    count_spectrum(nobody, bins, fixed.zeros(1))


@functools.cache
def _load() -> None:
    jit.load_kernels(_call_every_kernel)


def prepare_kernels(comm: Communicator) -> None:
    """Collective. With an empty cache rank 0 compiles alone, even where locks do not work."""
    if comm.max(jit.numba_config.DISABLE_JIT):
        raise InputError("NUMBA_DISABLE_JIT is set, but the kernels only run compiled; unset it")
    if comm.rank == 0 or jit.cache_is_ready():
        _load()
    comm.barrier()
    _load()
