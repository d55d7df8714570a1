"""What the cosmic rays do to the gas at one instant, in cgs."""

from typing import NamedTuple

import numpy as np

from ..jit import inline


class Forcing(NamedTuple):
    """The shell's arrays run from the subshock to the contact. Without feedback all are empty."""

    upstream: np.ndarray  # P_c at the precursor's nodes
    fresh_upstream: np.ndarray  # its part from particles that are accelerated within an epoch
    upstream_drift: np.ndarray  # the scattering centres' outward drift, times sqrt(ρ)
    shell: np.ndarray  # P_c at the faces
    fresh_shell: np.ndarray
    shell_drift: np.ndarray  # their inward drift
    injection_loss: np.ndarray  # one number: the ε of jump.py
    # The state of the gas for which these pressures hold; see response.py.
    gas_pressure: np.ndarray  # in the cells
    ahead_of_subshock: np.ndarray  # its ram pressure ρ₁w₁², and its own pressure


def no_forcing(nodes: int = 0, cells: int = 0) -> Forcing:
    upstream, shell = np.zeros((3, nodes)), np.zeros((3, cells + 1 if cells else 0))
    return Forcing._make([*upstream, *shell, np.zeros(1), np.ones(cells), np.ones(2)])


@inline
def _between(start: np.ndarray, end: np.ndarray, share: float, now: np.ndarray) -> None:
    for place in range(len(now)):
        now[place] = start[place] + share * (end[place] - start[place])


@inline
def interpolate(start: Forcing, end: Forcing, share: float, now: Forcing) -> None:
    for field in range(len(now)):
        _between(start[field], end[field], share, now[field])
