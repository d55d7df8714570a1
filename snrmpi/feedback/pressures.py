"""What is forecast: the cosmic rays' pressure, and the state of the gas that goes with it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..flow import Snapshot
from ..medium.regions import time_mean

ACCELERATION_TIME = 60.0  # in κ/w₁², for a few e-foldings of momentum


class Pressures(NamedTuple):
    """As in a Forcing."""

    upstream: np.ndarray
    shell: np.ndarray
    gas_pressure: np.ndarray
    ahead_of_subshock: np.ndarray

    def joined(self) -> np.ndarray:
        return np.concatenate(self)

    @classmethod
    def split(cls, joined: np.ndarray, like: Snapshot) -> "Pressures":
        assert like.forcing is not None
        nodes = len(like.forcing.upstream)
        faces = nodes + len(like.forcing.shell)
        return cls(joined[:nodes], joined[nodes:faces], joined[faces:-2], joined[-2:])


def with_gas(upstream: np.ndarray, shell: np.ndarray, during: Sequence[Snapshot]) -> Pressures:
    """With the gas's mean state over evenly spaced snapshots, or its state in a single one."""
    states = []
    for snapshot in during:
        ahead, behind = snapshot.precursor, snapshot.ambient_shell
        assert ahead is not None
        inflowing = ahead.density[0] * snapshot.inflow_speed**2, ahead.pressure[0]
        states.append(np.append(behind.pressure if behind else [], inflowing))
    state = time_mean(np.array(states)) if len(states) > 1 else states[0]
    return Pressures(upstream, shell, state[:-2], state[-2:])


def fresh_parts(
    pressures: Pressures, snapshot: Snapshot, duration: float
) -> tuple[np.ndarray, np.ndarray]:
    """Upstream and in the shell, from the particles that are accelerated within `duration`."""
    ahead, shell, upstream = snapshot.precursor, snapshot.ambient_shell, pressures.upstream
    assert ahead is not None
    reach = snapshot.inflow_speed * duration / ACCELERATION_TIME
    fresh = np.maximum(upstream - np.interp(reach, ahead.distance, upstream), 0.0)
    if shell is None:
        return fresh, np.zeros(0)
    return fresh, fresh[0] * np.exp(
        -shell.faces * shell.width / (snapshot.outflow_speed * duration)
    )
