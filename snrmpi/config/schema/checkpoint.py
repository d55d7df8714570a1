"""The `checkpoint` section."""

from __future__ import annotations

from typing import Annotated, Literal

from ..values import units
from ..values.kinds import Choice, Flag, Quantity
from .section import Section, key


class Checkpoint(Section):
    every: Annotated[float, Quantity(units.TIME, "0 s", "100 yr")] = key(
        "10 min", "Wall-clock time between checkpoints; 0 writes one after every epoch."
    )
    at_end: Annotated[bool, Flag()] = key(
        "true", "Checkpoint the finished run too, so that extending it repeats no work."
    )
    writer: Annotated[
        Literal["auto", "mpi_io", "parallel_hdf5", "plain", "one_rank"],
        Choice("auto", "mpi_io", "parallel_hdf5", "plain", "one_rank"),
    ] = key(
        "auto",
        "How several ranks write the file: together through MPI-IO or a parallel h5py, each by "
        "itself, or through rank 0. The last two need no MPI-IO; see cluster.md.",
    )
