"""What results and checkpoints have in common: names, versions, and how they are opened."""

from __future__ import annotations

import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py

from .. import __version__
from ..errors import InputError

FORMAT_VERSION = 1
RESULTS = "results.h5"
CHECKPOINT = "checkpoint.h5"
PREVIOUS_CHECKPOINT = "checkpoint.previous.h5"
DAMAGED_CHECKPOINT = "checkpoint.damaged.h5"


class DamagedFileError(InputError):
    """A file is truncated or corrupted, or is not of the kind asked for."""


def library_versions() -> dict[str, str]:
    """Root attributes that name this package and the libraries that the run has loaded."""
    versions = {
        "snrmpi": __version__,
        "python": platform.python_version(),
        "hdf5": h5py.version.hdf5_version,
    }
    for name in ("numpy", "numba", "h5py", "mpi4py"):
        if module := sys.modules.get(name):
            versions[name] = module.__version__
    return {f"{name}_version": version for name, version in versions.items()}


@contextmanager
def opened(path: Path, kind: str) -> Iterator[h5py.File]:
    """Open one of our files for reading. Whatever is wrong with it becomes an InputError."""
    try:
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    try:
        # Our files are never changed in place, so readers need no lock; some mounts have none.
        with h5py.File(path, "r", locking=False) as file:
            version = int(file.attrs["format_version"])
            if version > FORMAT_VERSION:
                raise InputError(
                    f"{path} has format version {version}, and snrmpi {__version__} reads up to "
                    f"version {FORMAT_VERSION}: install a newer snrmpi"
                )
            yield file
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise DamagedFileError(f"{path} is damaged, or is not {kind} of snrmpi: {error}") from None
