"""The flow at one instant: all that the particles and the results ever see of it."""

from typing import NamedTuple

import numpy as np


class Shocks(NamedTuple):
    """In cgs, in the frame of the undisturbed gas. Masses are per cm² in a slab."""

    time: float
    forward_radius: float
    forward_speed: float
    contact_radius: float = 0.0
    contact_speed: float = 0.0
    reverse_radius: float = 0.0
    reverse_speed: float = 0.0
    swept_mass: float = 0.0
    shocked_ejecta_mass: float = 0.0
    ambient_density: float = 0.0  # just ahead of the forward shock


class Shell(NamedTuple):
    """Shocked gas, listed from its shock (fraction 0) to the contact (fraction 1)."""

    width: float
    faces: np.ndarray  # fractions
    drift: np.ndarray  # at the faces: gas speed towards the contact, relative to the face
    divergence: np.ndarray  # in the cells, like the rest
    density: np.ndarray
    velocity: np.ndarray
    pressure: np.ndarray
    mass: np.ndarray

    @property
    def centres(self) -> np.ndarray:
        return (self.faces[1:] + self.faces[:-1]) / 2


class Snapshot(NamedTuple):
    shocks: Shocks
    state: dict[str, np.ndarray]  # from which the flow can be resumed
    # A planar shock has no shells.
    ambient_shell: Shell | None = None
    ejecta_shell: Shell | None = None
