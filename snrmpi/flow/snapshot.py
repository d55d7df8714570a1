"""The flow at one instant: all that the particles and the results ever see of it."""

from typing import NamedTuple

import numpy as np

from .ambient import Ambient
from .ejecta import Ejecta
from .forcing import Forcing

_FORCING_PATHS = [f"forcing/{name}" for name in Forcing._fields]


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
    ambient_density: float = 0.0  # ρ₀, of the undisturbed gas at the forward shock's radius
    # With a precursor, the forward shock is the subshock. 1 is just ahead of it, 2 just behind.
    subshock_compression: float = 0.0  # ρ₂/ρ₁
    total_compression: float = 0.0  # ρ₂/ρ₀
    downstream_pressure: float = 0.0  # of the gas
    cosmic_ray_pressure: float = 0.0
    injected_fraction: float = 0.0  # η of thermal leakage
    injected_mass: float = 0.0  # ∫η d(swept_mass) since injection began
    escape_distance: float = 0.0  # where self-confinement sets it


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


class Precursor(NamedTuple):
    """The gas ahead of the subshock, at nodes that ride on it. Beyond them it is as at the last."""

    # 0, then evenly spaced in the logarithm. Fixed at a planar shock, and in proportion to the
    # shock's radius in a remnant.
    distance: np.ndarray
    density: np.ndarray
    velocity: np.ndarray  # outward, in the frame of the undisturbed gas
    pressure: np.ndarray


class Snapshot(NamedTuple):
    shocks: Shocks
    state: dict[str, np.ndarray]  # from which the flow can be resumed
    outflow_speed: float  # of the gas just behind the forward shock, away from it
    # A planar shock has no shells.
    ambient_shell: Shell | None = None
    ejecta_shell: Shell | None = None
    ambient: Ambient | None = None
    ejecta: Ejecta | None = None
    # Only with feedback.
    precursor: Precursor | None = None
    forcing: Forcing | None = None

    @property
    def inflow_speed(self) -> float:
        """Of the gas just ahead of the forward shock, into it."""
        ahead = self.precursor
        return self.shocks.forward_speed - (float(ahead.velocity[0]) if ahead else 0.0)


def forcing_state(forcing: Forcing) -> dict[str, np.ndarray]:
    return dict(zip(_FORCING_PATHS, forcing, strict=True))


def stored_forcing(state: dict[str, np.ndarray]) -> Forcing:
    return Forcing._make(map(state.__getitem__, _FORCING_PATHS))
