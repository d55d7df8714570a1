"""Everything recorded so far. It can be most of a run's memory, so there is one copy, on rank 0."""

from typing import cast

import numpy as np


def _with_room(array: np.ndarray) -> np.ndarray:
    """The longer array of which this is the start, as from a checkpoint; else this one."""
    whole = array.base
    is_start = (
        isinstance(whole, np.ndarray)
        and whole.ndim == array.ndim
        and whole[: len(array)].__array_interface__ == array.__array_interface__
    )
    return cast(np.ndarray, whole) if is_start else array


class TimeSeries:
    """Datasets that grow by a row at a time, by their path in the results.

    Each gets room for `rows` rows at once, and twice as much whenever that is used up.
    With `keep` false, as on the other ranks, it stays empty.
    """

    def __init__(self, arrays: dict[str, np.ndarray], rows: int, keep: bool) -> None:
        self._buffers = {path: _with_room(array) for path, array in arrays.items() if keep}
        self._lengths = {path: len(array) for path, array in arrays.items()}
        self._rows, self._keep = rows, keep

    def add(self, row: dict[str, np.ndarray]) -> None:
        if not self._keep:
            return
        # A run resumed from an older format goes on without the datasets that it never had.
        for path in row.keys() & self._buffers.keys():
            values = row[path]
            if path not in self._buffers:
                continue  # the run began in an older format, which lacks this dataset
            buffer, length = self._buffers[path], self._lengths[path]
            assert np.shape(values) == buffer.shape[1:], path
            if length == len(buffer):
                room = self._rows if length < self._rows else 2 * length
                self._buffers[path] = np.empty((room, *buffer.shape[1:]), buffer.dtype)
                self._buffers[path][:length] = buffer
            self._buffers[path][length] = values
            self._lengths[path] += 1

    def arrays(self) -> dict[str, np.ndarray]:
        """Views, not copies. Later rows do not change them."""
        return {path: buffer[: self._lengths[path]] for path, buffer in self._buffers.items()}
