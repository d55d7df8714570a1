"""The history of the shocks, as checkpoints and results hold it."""

from collections.abc import Sequence

import numpy as np

from ..flow import Shocks
from ..medium.geometry import Geometry

_FORMAT_1_COLUMNS = 10


def from_rows(rows: np.ndarray, first: Shocks) -> list[Shocks]:
    """`first` is the run's first, as it is computed today."""
    history = [Shocks(*row) for row in rows.tolist()]
    if rows.shape[1] > _FORMAT_1_COLUMNS:
        return history
    # Format 1 knew only cold gas and test particles, so these are constant.
    ratio = first.subshock_compression
    return [
        shocks._replace(
            subshock_compression=ratio,
            total_compression=ratio,
            downstream_pressure=shocks.ambient_density * shocks.forward_speed**2 * (1 - 1 / ratio),
            injected_fraction=first.injected_fraction,
        )
        for shocks in history
    ]


class ShockColumns:
    """Each row is worked out once, since the results are written at every output."""

    def __init__(self, geometry: Geometry) -> None:
        self._geometry = geometry
        self._rows = np.zeros((0, len(Shocks._fields) + 2))

    def of(self, history: Sequence[Shocks]) -> dict[str, np.ndarray]:
        geometry, field = self._geometry, self._geometry.field
        rows = [
            (
                *shocks._replace(escape_distance=geometry.escape_distance(shocks)),
                field.upstream(shocks),
                field.downstream(shocks),
            )
            for shocks in history[len(self._rows) :]
        ]
        self._rows = np.vstack([self._rows, *rows])
        names = (*Shocks._fields, "upstream_field", "downstream_field")
        return dict(zip(names, self._rows.T.copy(), strict=True))
