"""The ways to write all ranks' particles into the file that rank 0 has laid out."""

from __future__ import annotations

import errno
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..parallel import Communicator, solo
from ..state import PARTICLE
from .checkpoint_layout import LIBRARY_FORMAT
from .folder import RunFolder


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
    uses_mpi_io: bool

    @property
    def is_rank_0_alone(self) -> bool:
        return self.write is _write_on_rank_0

    @property
    def advice_on_loss(self) -> str:
        advice = "not all was written; is the disk or the quota full?"
        if self.is_rank_0_alone:
            return advice
        safer = "plain" if self.uses_mpi_io else "one_rank"
        return f"{advice} If not, and there are several ranks, try --set checkpoint.writer={safer}"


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


def _write_on_rank_0(comm: Communicator, path: Path, shares: list[Share]) -> None:
    """Each rank in turn sends a segment, so that rank 0 never holds more than one."""
    mine, nothing = all_blocks(shares), np.empty(0, PARTICLE)
    problem = None
    for sender, offsets in enumerate(comm.gather_all([offset for offset, _ in mine])):
        for turn, offset in enumerate(offsets):
            sent = mine[turn][1] if comm.rank == sender else nothing
            counts = np.zeros(comm.size, np.int64)
            counts[0] = len(sent)
            records = comm.deal(sent, counts)
            if comm.is_root and not problem:
                try:
                    solo().write_blocks(str(path), [(offset, records)])
                except OSError as error:
                    problem = error
    if problem:
        raise problem


def _write_with_mpi_io(comm: Communicator, path: Path, shares: list[Share]) -> None:
    with _bare_name(path) as name:
        comm.write_blocks(name, all_blocks(shares))


def _write_with_mpio_driver(comm: Communicator, path: Path, shares: list[Share]) -> None:
    import h5py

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


# By the value of checkpoint.writer.
WRITERS = {
    "mpi_io": Writer("collective MPI-IO", _write_with_mpi_io, uses_mpi_io=True),
    "parallel_hdf5": Writer("h5py's mpio driver", _write_with_mpio_driver, uses_mpi_io=True),
    "plain": Writer("plain writes", _write_plainly, uses_mpi_io=False),
    "one_rank": Writer("rank 0 alone", _write_on_rank_0, uses_mpi_io=False),
}


def _choose(wanted: str, ranks: int, folder: RunFolder, is_shared: bool) -> str:
    import h5py

    # One rank may have no MPI at all, and the input of a cluster's run must still work there.
    if ranks == 1:
        return "plain"
    if not is_shared:
        if wanted in ("auto", "one_rank"):
            return "one_rank"
        raise InputError(
            f"checkpoint.writer = {wanted}: not all ranks see the folder {folder.path}; "
            "choose one_rank, or a folder that the nodes share"
        )
    # MPI-IO takes locks on network file systems, and aborts the job if it gets none.
    if wanted == "auto" and not folder.has_locks:
        return "plain"
    if wanted == "auto":
        return "parallel_hdf5" if h5py.get_config().mpi else "mpi_io"
    if wanted == "parallel_hdf5" and not h5py.get_config().mpi:
        raise InputError(
            "checkpoint.writer = parallel_hdf5: this h5py was built without MPI; "
            "choose mpi_io, plain or one_rank"
        )
    return wanted


def choose_writer(comm: Communicator, folder: RunFolder, wanted: str) -> Writer:
    """Collective, for a signed folder. Raises InputError if that writer cannot work here."""
    is_shared = folder.is_seen_by_all(comm)
    return WRITERS[comm.on_root(lambda: _choose(wanted, comm.size, folder, is_shared))]
