"""Everything recorded so far. Every rank holds the same."""

import numpy as np


class TimeSeries:
    """Datasets that grow by a row at a time, by their path in the results."""

    def __init__(self, arrays: dict[str, np.ndarray]) -> None:
        self._rows = {path: [array] for path, array in arrays.items()}

    def add(self, row: dict[str, np.ndarray]) -> None:
        for path, values in row.items():
            self._rows[path].append(np.asarray(values)[None])

    def arrays(self) -> dict[str, np.ndarray]:
        for parts in self._rows.values():
            if len(parts) > 1:
                parts[:] = [np.concatenate(parts)]
        return {path: parts[0] for path, parts in self._rows.items()}
