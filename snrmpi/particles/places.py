"""The particles' places in the coordinates of the medium."""

import numpy as np

from ..medium.coordinates import DIRECTION, ORIGIN, Coordinates
from ..medium.numbering import AMBIENT_SHELL, EJECTA_SHELL, ESCAPED, FREE_EJECTA, UPSTREAM


def coordinates(records: np.ndarray) -> np.ndarray:
    region = records["region"]
    return ORIGIN[region] + DIRECTION[region] * records["x"]


def remapped(records: np.ndarray, old: Coordinates, new: Coordinates) -> np.ndarray:
    """A copy in which the particles in the ejecta have their places in the new coordinates."""
    records = records.copy()
    moved = ~np.isin(records["region"], (UPSTREAM, AMBIENT_SHELL, ESCAPED))
    coordinate = new.coordinate(old.radius(coordinates(records[moved])))
    records["region"][moved] = np.where(coordinate < -2, FREE_EJECTA, EJECTA_SHELL)
    records["x"][moved] = np.minimum(abs(coordinate + 2), 1.0)
    return records
