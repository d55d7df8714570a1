"""What results and checkpoints have in common: names, versions, and how they are opened."""

from __future__ import annotations

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from .. import __version__
from ..errors import InputError
from ..jit import numba_version

# Only rank 0 opens a file as HDF5, so the others are spared the library.
if TYPE_CHECKING:
    import h5py

FORMAT_VERSION = 2
RESULTS = "results.h5"
CHECKPOINT = "checkpoint.h5"
PREVIOUS_CHECKPOINT = "checkpoint.previous.h5"
DAMAGED_CHECKPOINT = "checkpoint.damaged.h5"


class DamagedFileError(InputError):
    """A file is truncated or corrupted, or is not of the kind asked for."""


def library_versions() -> dict[str, str]:
    """Root attributes that name this package and the libraries that the run has loaded."""
    import platform

    import h5py

    versions = {
        "snrmpi": __version__,
        "python": platform.python_version(),
        "numba": numba_version(),
        "hdf5": h5py.version.hdf5_version,
    }
    for name in ("numpy", "h5py", "mpi4py"):
        if module := sys.modules.get(name):
            versions[name] = module.__version__
    return {f"{name}_version": version for name, version in versions.items()}


def hdf5_on(raw: IO[bytes], mode: str, **options: Any) -> h5py.File:
    """An HDF5 file within a Python one."""
    import h5py

    try:
        return h5py.File(raw, mode, **options)
    except BaseException as error:
        # h5py's frames hold a property list that refers to `raw`. If the error kept it until
        # exit, HDF5 would release `raw` after Python has ended, and crash.
        traceback.clear_frames(error.__traceback__)
        raise


@contextmanager
def opened(path: Path, kind: str) -> Iterator[h5py.File]:
    """Open one of our files for reading. Whatever is wrong with it becomes an InputError."""
    try:
        raw = path.open("rb")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    try:
        # Our files are never changed in place, so readers need no lock; some mounts have none.
        # HDF5 takes none on a Python file. Its option for that is missing in some versions, yields
        # to the environment, and clashes with a reader in this process that did not pass it.
        with raw, hdf5_on(raw, "r") as file:
            version = int(file.attrs["format_version"])
            if version > FORMAT_VERSION:
                raise InputError(
                    f"{path} has format version {version}, and snrmpi {__version__} reads up to "
                    f"version {FORMAT_VERSION}: install a newer snrmpi"
                )
            yield file
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        raise DamagedFileError(f"{path} is damaged, or is not {kind} of snrmpi: {error}") from None
