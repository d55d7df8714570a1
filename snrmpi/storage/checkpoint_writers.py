"""Three ways for all ranks to write their particles into the file that rank 0 has laid out."""

from __future__ import annotations

import errno
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np

from ..parallel import Communicator, solo
from ..state import PARTICLE
from .checkpoint_layout import LIBRARY_FORMAT


class Share(NamedTuple):
    """One rank's particles of one species."""

    species: str
    offset: int  # of the species' dataset in the file, in bytes
    segments: list[tuple[int, np.ndarray]]  # the index of the first particle, and the records


def all_blocks(shares: list[Share]) -> list[tuple[int, np.ndarray]]:
    """The segments, by their byte offset in the file."""
    return [
        (share.offset + start * PARTICLE.itemsize, records)
        for share in shares
        for start, records in share.segments
    ]


class Writer(NamedTuple):
    name: str
    # Collective. May raise OSError on any rank, once it has made every collective call.
    write: Callable[[Communicator, Path, list[Share]], None]


@contextmanager
def _bare_name(path: Path) -> Iterator[str]:
    """MPI libraries take a colon in a path for a file system's name, and overrun on long paths."""
    # By descriptor, since the working folder may have been deleted.
    before = os.open(".", getattr(os, "O_PATH", os.O_RDONLY))
    os.chdir(path.parent)
    try:
        yield path.name
    finally:
        os.chdir(before)
        os.close(before)


def _write_plainly(comm: Communicator, path: Path, shares: list[Share]) -> None:
    solo().write_blocks(str(path), all_blocks(shares))


def _write_with_mpi_io(comm: Communicator, path: Path, shares: list[Share]) -> None:
    with _bare_name(path) as name:
        comm.write_blocks(name, all_blocks(shares))


def _write_with_mpio_driver(comm: Communicator, path: Path, shares: list[Share]) -> None:
    # h5py's own slicing skips a write of nothing, and the other ranks would wait for ever.
    collective = h5py.h5p.create(h5py.h5p.DATASET_XFER)
    collective.set_dxpl_mpio(h5py.h5fd.MPIO_COLLECTIVE)
    problem = None
    with (
        _bare_name(path) as name,
        h5py.File(name, "r+", driver="mpio", comm=comm.mpi, libver=LIBRARY_FORMAT) as file,
    ):
        for species, _, segments in shares:
            dataset = file["particles"][species].id
            for turn in range(int(comm.max(len(segments)))):
                start, records = (
                    segments[turn] if turn < len(segments) else (0, np.zeros(1, PARTICLE))
                )
                in_memory, in_file = h5py.h5s.create_simple(records.shape), dataset.get_space()
                if turn < len(segments):
                    in_file.select_hyperslab((start,), records.shape)
                else:
                    in_memory.select_none()
                    in_file.select_none()
                try:
                    dataset.write(in_memory, in_file, records, dxpl=collective)
                except (OSError, RuntimeError) as error:
                    problem = OSError(errno.EIO, str(error))
    if problem:
        raise problem


def choose_writer(comm: Communicator, has_locks: bool) -> Writer:
    # MPI-IO takes locks on network file systems, and aborts the job if it gets none.
    if comm.size == 1 or not has_locks:
        return Writer("plain writes", _write_plainly)
    if h5py.get_config().mpi:
        return Writer("h5py's mpio driver", _write_with_mpio_driver)
    return Writer("collective MPI-IO", _write_with_mpi_io)
