"""Making an HDF5 file on a disk that may fill up."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .format import hdf5_on

if TYPE_CHECKING:
    import h5py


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


@contextmanager
def new_hdf5(path: Path, **options: Any) -> Iterator[h5py.File]:
    """Raises OSError, once the file is closed, if any write has failed."""
    with _ForgivingFile(path, "w+") as raw, hdf5_on(raw, "w", **options) as file:
        yield file
    if raw.problem:
        raise raw.problem
