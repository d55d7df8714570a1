"""The particles' places in the coordinates of the medium."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ..jit import kernel
from ..medium.coordinates import DIRECTION, NODES, ORIGIN, Coordinates
from ..medium.numbering import AMBIENT_SHELL, EJECTA_SHELL, ESCAPED, FREE_EJECTA, REGIONS, UPSTREAM
from ..state import PARTICLE
from .simd import copy_record
from .tables import Tables

# In diffusion lengths sqrt(D t). Those further from the shock make under 1e-4 of the gains there.
_REACH = 5
_AT_ONCE = 1 << 13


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


@kernel
def _select(records: np.ndarray, least_u: np.ndarray, chosen: np.ndarray) -> int:
    count, last = 0, len(least_u) - 1
    for index in range(len(records)):
        record = records[index]
        row = int(min(record.x * last, last)) if record.region == AMBIENT_SHELL else last
        copy_record(chosen, count, records, index)
        count += (record.region == UPSTREAM) | (record.region < ESCAPED and record.u > least_u[row])
    return count


def within_reach(chunks: Iterable[np.ndarray], tables: Tables) -> Iterator[np.ndarray]:
    """Without those too far behind the forward shock to come to it in the epoch.

    Each chunk is overwritten by the next.
    """
    shell, sides = tables.regions[AMBIENT_SHELL], tables.profile.reshape(REGIONS, -1, 4)
    drift = sides[AMBIENT_SHELL, :, 0]
    # Only a shell of finite depth is judged, in which diffusion grows with momentum.
    if shell["far"] > 1 or shell["index"] <= 0 or tables.smearing.step:
        yield from chunks
        return
    spreading = math.exp(abs(shell["trend"]["diffusion"])) * _REACH**2 * shell["diffusion"]
    least_u = (
        np.log(np.maximum(NODES + min(drift.min(), 0), 1e-30) ** 2 / spreading) / shell["index"]
    )
    chosen = np.empty(_AT_ONCE, PARTICLE)
    for chunk in chunks:
        for start in range(0, len(chunk), _AT_ONCE):
            yield chosen[: _select(chunk[start : start + _AT_ONCE], least_u, chosen)]
