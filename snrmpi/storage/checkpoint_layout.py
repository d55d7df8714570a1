"""The layout of checkpoint.h5, and its header: everything in it but the particles.

Each species is one contiguous dataset, cut into segments that each have a checksum, so that any
rank can write or read and check any segment by itself. HDF5 checksums its own structure (format
1.8, no strings of variable length), and the attribute `checksum` covers the rest of the header.
"""

from __future__ import annotations

import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..state import PARTICLE
from .format import FORMAT_VERSION, library_versions, opened
from .new_file import new_hdf5

SEGMENT = np.dtype([("count", "<i8"), ("checksum", "<u4")])
LIBRARY_FORMAT = ("v108", "v108")
# The shared arrays whose names start so are the past outputs, which rank 0 alone holds.
RECORDS = "ledger/"
_BLOCK_BYTES = 2**23


@dataclass
class Header:
    input: str
    epoch: int
    time: float
    shared: dict[str, np.ndarray]
    segments: dict[str, np.ndarray]  # by species: SEGMENT rows, in the order of the file
    # By species, once read: where its particles start. None if a tool has compressed the file.
    offsets: dict[str, int | None] = field(default_factory=dict)

    def count(self, species: str) -> int:
        return int(self.segments[species]["count"].sum())

    def starts(self, species: str) -> np.ndarray:
        """The index of each segment's first particle."""
        counts = self.segments[species]["count"]
        return np.cumsum(counts) - counts

    def particle_bytes(self) -> int:
        return sum(map(self.count, self.segments)) * PARTICLE.itemsize

    def arrays(self) -> dict[str, np.ndarray]:
        return {
            "input": np.array(self.input.encode()),
            **{f"shared/{name}": np.asarray(values) for name, values in self.shared.items()},
            **{f"segments/{name}": rows for name, rows in self.segments.items()},
        }


def _blocks(values: Any) -> Iterator[np.ndarray]:
    """An array or an HDF5 dataset, a few rows at a time: past outputs can fill the memory."""
    if not values.shape or not values.size:
        yield np.asarray(values[...])
        return
    rows = max(_BLOCK_BYTES * len(values) // (values.size * values.dtype.itemsize), 1)
    for start in range(0, len(values), rows):
        yield values[start : start + rows]


def _checksum(epoch: int, time: float, arrays: Mapping[str, Any]) -> int:
    total = zlib.crc32(f"{epoch} {float(time).hex()}".encode())
    for name in sorted(arrays):
        total = zlib.crc32(name.encode(), total)
        for block in _blocks(arrays[name]):
            total = zlib.crc32(block.tobytes(), total)
    return total


def segment_checksum(records: np.ndarray) -> int:
    return zlib.crc32(records.view("u1").data)


def write_header(path: Path, header: Header) -> dict[str, int]:
    """Make the file, with room for the particles. Returns the byte offset of each species."""
    import h5py

    offsets, arrays = {}, header.arrays()
    with new_hdf5(path, libver=LIBRARY_FORMAT) as file:
        file.attrs.update(format_version=FORMAT_VERSION, epoch=header.epoch, time=header.time)
        file.attrs["checksum"] = np.uint32(_checksum(header.epoch, header.time, arrays))
        file.attrs.update({name: np.bytes_(text) for name, text in library_versions().items()})
        file.create_group("shared")
        file.create_group("segments")
        for name, values in arrays.items():
            file.create_dataset(name, data=values, track_times=False)
        unfilled = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
        unfilled.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
        unfilled.set_fill_time(h5py.h5d.FILL_TIME_NEVER)
        group, record = file.create_group("particles"), h5py.h5t.py_create(PARTICLE)
        for species in header.segments:
            space = h5py.h5s.create_simple((header.count(species),))
            dataset = h5py.h5d.create(group.id, species.encode(), record, space, dcpl=unfilled)
            offsets[species] = dataset.get_offset() or 0
    return offsets


def _with_room(stored: Any, rows: int) -> np.ndarray:
    """An HDF5 dataset, as the start of an array of at least so many rows."""
    values = np.empty((max(rows, len(stored)), *stored.shape[1:]), stored.dtype)[: len(stored)]
    if values.size:
        stored.read_direct(values)
    return values


def read_header(path: Path, with_shared: bool = True, outputs: int = 0) -> Header:
    """Raises DamagedFileError unless the header is as it was written.

    The shared arrays are checked even if they are not kept. The records get room to grow to
    so many `outputs`, since a copy might not fit beside them.
    """
    import h5py

    shared = {}

    def collect(name: str, item: h5py.HLObject) -> None:
        if not isinstance(item, h5py.Dataset):
            return
        if not with_shared:
            shared[name] = item
        else:
            grows = name.startswith(RECORDS) and item.shape
            shared[name] = _with_room(item, outputs) if grows else item[...]

    with opened(path, "a checkpoint") as file:
        file["shared"].visititems(collect)
        header = Header(
            input=file["input"][()].decode(),
            epoch=int(file.attrs["epoch"]),
            time=float(file.attrs["time"]),
            shared=shared if with_shared else {},
            segments={name: rows[...] for name, rows in file["segments"].items()},
        )
        arrays = header.arrays() | {f"shared/{name}": values for name, values in shared.items()}
        if _checksum(header.epoch, header.time, arrays) != file.attrs["checksum"]:
            raise ValueError("the checksum of its header is wrong")
        for species in header.segments:
            particles = file["particles"][species]
            if particles.dtype != PARTICLE or particles.shape != (header.count(species),):
                raise ValueError(f"its {species} particles do not match its header")
            header.offsets[species] = particles.id.get_offset()
    return header
