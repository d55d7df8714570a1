"""A smooth pressure through the shocked ambient gas, from a census in the rows of the tables.

At each place it is the value of a straight line, fitted to the rows nearby with Gaussian weights.
Unlike a running mean, that has no bias from the slope, even at the shell's ends.
"""

import functools
import math

import numpy as np

from ...medium import Medium
from ...medium.coordinates import NODES

WIDTH_OF_FIT = 0.03  # σ, in x
_PLACES = NODES[::4]
_ROW_EDGES = np.concatenate([[0.0], (NODES[1:] + NODES[:-1]) / 2, [1.0]])


@functools.cache
def _weights() -> np.ndarray:
    """Times the offset to the powers 0, 1 and 2; by place and row."""
    offset = ((_ROW_EDGES[1:] + _ROW_EDGES[:-1]) / 2 - _PLACES[:, None]) / WIDTH_OF_FIT
    weight = np.exp(-np.minimum(offset * offset / 2, 300.0))
    return np.array([weight, weight * offset, weight * offset * offset])


def fitted(amounts: np.ndarray, volumes: np.ndarray) -> np.ndarray:
    """Amount per volume at the _PLACES."""
    total, first, second = np.einsum("kij,j->ki", _weights(), volumes)
    amount, moment = np.einsum("kij,j->ki", _weights()[:2], amounts)
    return np.maximum((second * amount - first * moment) / (total * second - first * first), 0.0)


def shell_pressure(medium: Medium, in_rows: np.ndarray, in_cavity: float) -> np.ndarray:
    """At the faces at the epoch's end, from Σ weight × pv/3 by row and in the cavity."""
    shell, dimensions = medium.snapshots[-1].ambient_shell, medium.geometry.dimensions
    if shell is None:
        return np.zeros(0)
    coordinates, shocks = medium.coordinates(-1), medium.end
    enclosed = coordinates.radius(-_ROW_EDGES) ** dimensions
    enclosed *= 4 * math.pi / 3 if dimensions == 3 else 1.0
    smooth = fitted(in_rows, -np.diff(enclosed))
    faces = -coordinates.coordinate(shocks.forward_radius - shell.width * shell.faces)
    pressure = np.interp(faces, _PLACES, smooth)
    pressure[-1] = in_cavity / enclosed[-1]
    return pressure


def joined_to(at_subshock: float, pressure: np.ndarray, medium: Medium) -> np.ndarray:
    """The two tallies differ by their noise, which is spread out so that no one cell takes it."""
    shell = medium.middle.ambient_shell
    if shell is None:
        return pressure
    share = np.exp(-shell.faces / WIDTH_OF_FIT) * (1 - shell.faces)
    return np.maximum(pressure + (at_subshock - pressure[0]) * share, 0.0)
