"""results.h5: plain datasets, each with its units and a description."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..state import Dataset
from .atomic import replace_file
from .format import FORMAT_VERSION, RESULTS, hdf5_on, library_versions, opened


def write_results(
    path: Path, attributes: Mapping[str, Any], datasets: Mapping[str, Dataset]
) -> None:
    """Replace the file at `path`. The format and library versions are added to `attributes`."""
    # Built in memory, because HDF5 does not recover from a write that fails.
    image = io.BytesIO()
    with hdf5_on(image, "w") as file:
        file.attrs.update({"format_version": FORMAT_VERSION, **library_versions(), **attributes})
        for name, (values, units, description) in datasets.items():
            stored = file.create_dataset(name, data=values, track_times=False)
            stored.attrs.update(units=units, description=description)
    replace_file(path, image.getbuffer())


def read_results(
    path: str | os.PathLike[str], wanted: Callable[[str], bool] = lambda name: True
) -> tuple[dict[str, Any], dict[str, Dataset]]:
    """The root attributes and the datasets, by HDF5 path, of a results file or a run's folder.

    Only datasets whose path is `wanted` are read. Raises InputError if the file is missing,
    damaged or of a newer format.
    """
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
