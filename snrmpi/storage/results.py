"""results.h5: plain datasets, each with its units and a description."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..state import Dataset
from .atomic import replacing, writing
from .format import FORMAT_VERSION, RESULTS, library_versions, opened
from .new_file import new_hdf5

if TYPE_CHECKING:
    import h5py

# Maps of at least so many bytes are stored in strips of so many energy bins.
_LARGE_MAP, _STRIP = 2**18, 16


def _store(file: h5py.File, name: str, values: np.ndarray) -> h5py.Dataset:
    """Most energy bins of a map are empty, and a strip that is never written reads as zeros."""
    if np.ndim(values) < 3 or not values.size or values[0].nbytes < _LARGE_MAP:
        return file.create_dataset(name, data=values, track_times=False)
    *leading, radii, bins = values.shape
    strip = np.zeros((radii, min(_STRIP, bins)), values.dtype)
    chunks = (*[1] * len(leading), *strip.shape)
    stored = file.create_dataset(name, values.shape, values.dtype, chunks=chunks, track_times=False)
    for index in np.ndindex(*leading):
        filled = np.flatnonzero(values[index].any(axis=0))
        for first in np.unique(filled // _STRIP * _STRIP).tolist():
            part = values[index][:, first : first + _STRIP]
            strip[:, : part.shape[1]] = part
            stored.id.write_direct_chunk((*index, 0, first), strip)
    return stored


def write_results(
    path: Path, attributes: Mapping[str, Any], datasets: Mapping[str, Dataset]
) -> None:
    """Replace the file at `path`. The format and library versions are added to `attributes`."""
    with replacing(path) as partial, new_hdf5(partial) as file:
        file.attrs.update({"format_version": FORMAT_VERSION, **library_versions(), **attributes})
        for name, (values, units, description) in datasets.items():
            _store(file, name, values).attrs.update(units=units, description=description)


def update_scalars(path: Path, values: Mapping[str, float]) -> None:
    """Overwrite those of these float64 scalars that the file has, without writing it all again.

    Its structure is untouched, so it stays whole, also for a reader that has it open.
    """
    with opened(path, "a results file") as file:
        offsets = {name: file[name].id.get_offset() for name in values if name in file}
    with writing(path), path.open("r+b", buffering=0) as raw:
        for name, offset in offsets.items():
            os.pwrite(raw.fileno(), np.float64(values[name]).tobytes(), offset)


def read_results(
    path: str | os.PathLike[str], wanted: Callable[[str], bool] = lambda name: True
) -> tuple[dict[str, Any], dict[str, Dataset]]:
    """The root attributes and the datasets, by HDF5 path, of a results file or a run's folder.

    Only datasets whose path is `wanted` are read. Raises InputError if the file is missing,
    damaged or of a newer format.
    """
    import h5py

    path = Path(path)
    datasets: dict[str, Dataset] = {}

    def collect(name: str, item: h5py.HLObject) -> None:
        if isinstance(item, h5py.Dataset) and wanted(name):
            datasets[name] = Dataset(item[...], item.attrs["units"], item.attrs["description"])

    with opened(path / RESULTS if path.is_dir() else path, "a results file") as file:
        if "energy_edges" not in file or "input" not in file.attrs:
            raise ValueError("it lacks the energy bins or the input")
        file.visititems(collect)
        attributes = {
            name: value.item() if isinstance(value, np.generic) else value
            for name, value in file.attrs.items()
        }
    return attributes, datasets
