"""Saving and loading a run's state. No rank ever holds more than its share of the particles."""

from __future__ import annotations

import errno
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..parallel import Communicator
from ..state import PARTICLE, Population, RunState
from .atomic import partial_path, writing
from .checkpoint_layout import RECORDS, SEGMENT, Header, read_header, segment_checksum, write_header
from .checkpoint_writers import Share, Writer, all_blocks
from .folder import RunFolder
from .format import CHECKPOINT, PREVIOUS_CHECKPOINT, DamagedFileError, opened

# 8 MiB, far below the 2**31 bytes that one call of MPI can take.
SEGMENT_RECORDS = 2**18


def _place_segments(
    comm: Communicator, population: Population
) -> tuple[np.ndarray, list[tuple[int, np.ndarray]]]:
    """The table of all ranks' segments, and this rank's with the index at which each starts."""
    mine = [
        np.ascontiguousarray(chunk[start : start + SEGMENT_RECORDS])
        for chunk in population.chunks
        for start in range(0, len(chunk), SEGMENT_RECORDS)
    ]
    rows = np.zeros((int(comm.max(len(mine))), comm.size, 2), np.int64)
    for turn, records in enumerate(mine):
        rows[turn, comm.rank] = len(records), segment_checksum(records)
    # Turn by turn, so that each collective write covers one stretch of the file.
    counts, checksums = comm.sum(rows).reshape(-1, 2).T
    table = np.empty(len(counts), SEGMENT)
    table["count"], table["checksum"] = counts, checksums
    starts = (np.cumsum(counts) - counts)[comm.rank :: comm.size]
    return table[counts > 0], list(zip(starts.tolist(), mine, strict=False))


def _require_space(folder: Path, needed: int) -> None:
    import shutil

    disk = shutil.disk_usage(folder)
    # Some network mounts report no size at all.
    if disk.total and disk.free < needed:
        shortage = f"it takes {needed / 1e6:.3g} MB, and {disk.free / 1e6:.3g} MB are free"
        raise OSError(errno.ENOSPC, f"{os.strerror(errno.ENOSPC)}: {shortage}")


def _confirm(path: Path, shares: list[Share], writer: Writer, durable: bool) -> None:
    """Look for both ends of each segment in the file, or all of it if a run depends on MPI-IO.

    Some MPI libraries hide a failed write or misplace a collective one, and a node's cache can
    spoil the page that a segment shares with its neighbour.
    """
    with path.open("r+b", buffering=0) as file:
        for offset, records in all_blocks(shares):
            whole = durable and writer.uses_mpi_io
            parts = (
                [(0, records)] if whole else [(0, records[:1]), (len(records) - 1, records[-1:])]
            )
            for index, part in parts:
                found = os.pread(file.fileno(), part.nbytes, offset + index * records.itemsize)
                if found != part.tobytes():
                    raise OSError(errno.EIO, writer.advice_on_loss)
        if durable:
            os.fsync(file.fileno())


def _publish(partial: Path, folder: RunFolder) -> None:
    """Make `partial` the checkpoint. At every moment the folder holds a whole one."""
    folder.require_signed()
    current, previous = folder.path / CHECKPOINT, folder.path / PREVIOUS_CHECKPOINT
    if current.exists():
        previous.unlink(missing_ok=True)
        try:
            os.link(current, previous)
        except OSError:
            current.replace(previous)
    partial.replace(current)


def save_checkpoint(
    comm: Communicator,
    folder: RunFolder,
    writer: Writer,
    input_text: str,
    state: RunState,
    durable: bool,
) -> None:
    """Collective. Raises RunError on all ranks if it fails, and leaves the old checkpoints.

    With `durable`, the file is on the disk before it takes the old one's place.
    """
    placed = {name: _place_segments(comm, state.particles[name]) for name in state.particles}
    tables = {name: table for name, (table, _) in placed.items()}
    header = Header(input_text, state.epoch, state.time, state.shared, tables)
    path = folder.path / CHECKPOINT
    partial = comm.broadcast(partial_path(path))
    offsets: dict[str, int] = {}

    def step(action: Callable[[], object], root_only: bool = False) -> None:
        def attempt() -> None:
            if comm.is_root or not root_only:
                with writing(path):
                    action()

        comm.together(attempt)

    def lay_out() -> None:
        folder.require_signed()
        shared_bytes = sum(np.asarray(values).nbytes for values in header.shared.values())
        _require_space(folder.path, header.particle_bytes() + shared_bytes)
        offsets.update(write_header(partial, header))

    try:
        step(lay_out, root_only=True)
        offsets = comm.broadcast(offsets)
        shares = [Share(name, offsets[name], mine) for name, (_, mine) in placed.items()]
        # A rank that cannot see the file must say so before the others start without it.
        step(lambda: partial.open("r+b").close(), root_only=writer.is_rank_0_alone)
        step(lambda: writer.write(comm, partial, shares))
        step(lambda: _confirm(partial, shares, writer, durable), root_only=writer.is_rank_0_alone)
        step(lambda: _publish(partial, folder), root_only=True)
    finally:
        if comm.is_root:
            with suppress(OSError):
                partial.unlink()


def _read_records(path: Path, species: str, offset: int | None, rows: slice) -> np.ndarray:
    if offset is None:
        with opened(path, "a checkpoint") as file:
            return file["particles"][species][rows]
    try:
        start = offset + rows.start * PARTICLE.itemsize
        return np.fromfile(path, PARTICLE, rows.stop - rows.start, offset=start)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _read_segments(
    path: Path, header: Header, species: str, indices: range
) -> Iterator[np.ndarray]:
    starts = header.starts(species).tolist()
    for index in indices:
        count, checksum = header.segments[species][index].item()
        rows = slice(starts[index], starts[index] + count)
        records = _read_records(path, species, header.offsets[species], rows)
        if len(records) != count or segment_checksum(records) != checksum:
            raise DamagedFileError(
                f"{path} is damaged: the checksum of its {species} particles is wrong"
            )
        yield records


def _load_population(
    comm: Communicator, path: Path, header: Header, species: str, readers: int
) -> Population:
    """The first ranks each read a segment in turn and deal it out to all, so the load is even."""
    population = Population()
    total, nothing = len(header.segments[species]), np.empty(0, PARTICLE)
    mine = range(comm.rank, total if comm.rank < readers else 0, readers)
    segments = _read_segments(path, header, species, mine)
    for turn in range(-(-total // readers)):
        records = comm.together(lambda: next(segments, nothing))
        # The shift spreads the remainders over the ranks.
        shift = (comm.rank + turn) % comm.size
        bounds = (len(records) * np.arange(comm.size + 1) + shift) // comm.size
        population.append(comm.deal(records, np.diff(bounds)))
    return population


def load_checkpoint(comm: Communicator, path: Path, outputs: int = 0) -> RunState:
    """Collective. Raises DamagedFileError on all ranks if anything has been altered.

    The records come with room for so many `outputs`.
    """
    records: dict[str, np.ndarray] = {}

    def read() -> Header:
        header = read_header(path, outputs=outputs)
        records.update({k: v for k, v in header.shared.items() if k.startswith(RECORDS)})
        return replace(header, shared={k: v for k, v in header.shared.items() if k not in records})

    header = comm.on_root(read)
    # The file may lie on the first node's own disk.
    readers = 1 if comm.max(not os.path.exists(path)) else comm.size
    particles = {
        name: _load_population(comm, path, header, name, readers) for name in header.segments
    }
    return RunState(header.epoch, header.time, header.shared | records, particles)
