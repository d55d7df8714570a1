"""What the cosmic rays do to the gas at one instant, in cgs."""

from typing import NamedTuple

import numpy as np

from ..jit import inline

# Between two corrections of its forecast, the cosmic rays' pressure in the shell follows this power
# of the gas's. A pressure that only lagged would pump sound waves.
RESPONSE = 0.5


class Forcing(NamedTuple):
    """The shell's arrays run from the subshock to the contact. Without feedback all are empty."""

    upstream: np.ndarray  # P_c at the precursor's nodes
    upstream_drift: np.ndarray  # there: the scattering centres' outward drift, times sqrt(ρ)
    shell: np.ndarray  # P_c at the faces
    shell_drift: np.ndarray  # there: their inward drift
    gas_pressure: np.ndarray  # in the cells, for which `shell` holds
    injection_loss: np.ndarray  # one number: the ε of jump.py


def no_forcing(nodes: int = 0, cells: int = 0) -> Forcing:
    faces = cells + 1 if cells else 0
    upstream, upstream_drift, shell, shell_drift = map(np.zeros, (nodes, nodes, faces, faces))
    return Forcing(upstream, upstream_drift, shell, shell_drift, np.ones(cells), np.zeros(1))


@inline
def _between(start: np.ndarray, end: np.ndarray, share: float, now: np.ndarray) -> None:
    for place in range(len(now)):
        now[place] = start[place] + share * (end[place] - start[place])


@inline
def interpolate(start: Forcing, end: Forcing, share: float, now: Forcing) -> None:
    _between(start.upstream, end.upstream, share, now.upstream)
    _between(start.upstream_drift, end.upstream_drift, share, now.upstream_drift)
    _between(start.shell, end.shell, share, now.shell)
    _between(start.shell_drift, end.shell_drift, share, now.shell_drift)
    _between(start.gas_pressure, end.gas_pressure, share, now.gas_pressure)
    _between(start.injection_loss, end.injection_loss, share, now.injection_loss)


@inline
def responding(forcing: Forcing, gas_pressure: np.ndarray, at_faces: np.ndarray) -> None:
    """Fill in P_c. The hydro's arrays run outward through both shells, and end at the subshock.

    Diffusion holds it at the subshock and at the contact. In the cavity it is uniform.
    """
    cells, last = len(forcing.gas_pressure), len(gas_pressure)
    at_faces[last], outside = forcing.shell[0], 0.0
    for cell in range(cells):
        excess = gas_pressure[last - 1 - cell] / forcing.gas_pressure[cell] - 1
        inside = min(excess, 2.0)
        if cell:
            at_faces[last - cell] = forcing.shell[cell] * (1 + RESPONSE * (inside + outside) / 2)
        outside = inside
    for face in range(last - cells + 1):
        at_faces[face] = forcing.shell[cells]
