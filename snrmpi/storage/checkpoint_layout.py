"""The layout of checkpoint.h5, and its header: everything in it but the particles.

Each species is one contiguous dataset, cut into segments that each have a checksum, so that any
rank can write or read and check any segment by itself. HDF5 checksums its own structure (format
1.8, no strings of variable length), and the attribute `checksum` covers the rest of the header.
"""

from __future__ import annotations

import io
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..state import PARTICLE
from .format import FORMAT_VERSION, hdf5_on, library_versions, opened

SEGMENT = np.dtype([("count", "<i8"), ("checksum", "<u4")])
LIBRARY_FORMAT = ("v108", "v108")


@dataclass
class Header:
    input: str
    epoch: int
    time: float
    shared: dict[str, np.ndarray]
    segments: dict[str, np.ndarray]  # by species: SEGMENT rows, in the order of the file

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

    def checksum(self) -> int:
        total = zlib.crc32(f"{self.epoch} {float(self.time).hex()}".encode())
        for name, values in sorted(self.arrays().items()):
            total = zlib.crc32(values.tobytes(), zlib.crc32(name.encode(), total))
        return total


def segment_checksum(records: np.ndarray) -> int:
    return zlib.crc32(records.view("u1").data)


class _ForgivingFile(io.FileIO):
    """Keeps a failure to itself, because HDF5 does not recover from one, and may crash at exit."""

    problem: OSError | None = None

    def write(self, data: Any) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while rest:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.problem = error
        return size

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.problem = error
            return size or 0


def write_header(path: Path, header: Header) -> dict[str, int]:
    """Make the file, with room for the particles. Returns the byte offset of each species."""
    offsets = {}
    with _ForgivingFile(path, "w+") as raw, hdf5_on(raw, "w", libver=LIBRARY_FORMAT) as file:
        file.attrs.update(format_version=FORMAT_VERSION, epoch=header.epoch, time=header.time)
        file.attrs["checksum"] = np.uint32(header.checksum())
        file.attrs.update({name: np.bytes_(text) for name, text in library_versions().items()})
        file.create_group("shared")
        for name, values in header.arrays().items():
            file.create_dataset(name, data=values, track_times=False)
        unfilled = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
        unfilled.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
        unfilled.set_fill_time(h5py.h5d.FILL_TIME_NEVER)
        group, record = file.create_group("particles"), h5py.h5t.py_create(PARTICLE)
        for species in header.segments:
            space = h5py.h5s.create_simple((header.count(species),))
            dataset = h5py.h5d.create(group.id, species.encode(), record, space, dcpl=unfilled)
            offsets[species] = dataset.get_offset() or 0
    if raw.problem:
        raise raw.problem
    return offsets


def read_header(path: Path) -> Header:
    """Raises DamagedFileError unless the header is as it was written."""
    shared = {}

    def collect(name: str, item: h5py.HLObject) -> None:
        if isinstance(item, h5py.Dataset):
            shared[name] = item[...]

    with opened(path, "a checkpoint") as file:
        file["shared"].visititems(collect)
        header = Header(
            input=file["input"][()].decode(),
            epoch=int(file.attrs["epoch"]),
            time=float(file.attrs["time"]),
            shared=shared,
            segments={name: rows[...] for name, rows in file["segments"].items()},
        )
        if header.checksum() != file.attrs["checksum"]:
            raise ValueError("the checksum of its header is wrong")
    return header
