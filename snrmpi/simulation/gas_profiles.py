"""The flow's profiles at an output."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..feedback.coupling import CoupledFlow
from ..flow import RemnantFlow, Shell, Shocks, Snapshot
from ..flow.ambient import ambient_densities
from ..flow.ejecta import ejecta_density
from ..medium.field import MagneticField

_UNSHOCKED_POINTS = 64


class Profile(NamedTuple):
    radius: np.ndarray
    density: np.ndarray
    velocity: np.ndarray
    pressure: np.ndarray
    field: np.ndarray
    cosmic_ray_pressure: np.ndarray


def observe_gas(
    flow: CoupledFlow, field: MagneticField, snapshot: Snapshot, history: Sequence[Shocks]
) -> dict[str, np.ndarray]:
    """A planar shock has profiles only with feedback."""
    has_feedback, gas = snapshot.precursor is not None, flow.gas
    ahead, behind = np.zeros((2, 0))
    if has_feedback:
        ahead, behind, *_ = flow.expected(snapshot, snapshot.shocks.time)
    found = {"energy_error": np.array(flow.energy_error(snapshot))}
    if isinstance(gas, RemnantFlow):
        found["mass_error"] = np.array(gas.conservation_errors(snapshot)[0])
        cavity = behind[-1] if has_feedback else 0.0
        parts = [*_ejecta(snapshot, field, cavity), _swept(snapshot, field, history, behind)]
        parts += [_precursor(snapshot, field, ahead)] if has_feedback else []
        parts += [_ambient(snapshot, field, parts[-1].radius[-1], gas.ambient_heat)]
    elif has_feedback:
        parts = [_planar_downstream(snapshot, field, ahead[0]), _precursor(snapshot, field, ahead)]
    else:
        return {}
    columns = np.hstack([np.broadcast_arrays(*part) for part in parts])
    found |= Profile(*columns)._asdict()
    if not has_feedback:
        del found["cosmic_ray_pressure"]
    return found


def _hot(shell: Shell) -> tuple[np.ndarray, np.ndarray]:
    """Fractions from shock to contact, ends included, and density, velocity and pressure there."""
    fractions = np.concatenate([[0.0], shell.centres, [1.0]])
    cells = np.array([shell.density, shell.velocity, shell.pressure])
    return fractions, np.pad(cells, ((0, 0), (1, 1)), mode="edge")


def _ejecta(snapshot: Snapshot, field: MagneticField, cosmic: float) -> list[Profile]:
    shocks, shell = snapshot.shocks, snapshot.ejecta_shell
    assert shell is not None
    uniform = np.array([field.in_ejecta(shocks)]), np.array([cosmic])
    fractions, (density, velocity, pressure) = _hot(shell)
    radius = np.interp(fractions, [0, 1], [shocks.reverse_radius, shocks.contact_radius])
    shocked = Profile(radius, density, velocity, pressure, *uniform)

    radius = np.linspace(0, shocks.reverse_radius, _UNSHOCKED_POINTS)
    if shocks.reverse_radius == 0:
        return [Profile(radius, density[:1], velocity[:1], pressure[:1], *uniform), shocked]
    density = np.array([ejecta_density(snapshot.ejecta, each, shocks.time) for each in radius])
    return [Profile(radius, density, radius / shocks.time, np.zeros(1), *uniform), shocked]


def _swept(
    snapshot: Snapshot, field: MagneticField, history: Sequence[Shocks], cosmic: np.ndarray
) -> Profile:
    shocks, shell = snapshot.shocks, snapshot.ambient_shell
    assert shell is not None
    fractions, (density, velocity, pressure) = _hot(shell)
    radius = np.interp(fractions, [0, 1], [shocks.forward_radius, shocks.contact_radius])
    cosmic = np.interp(fractions, shell.faces, cosmic) if len(cosmic) else np.zeros(len(radius))
    columns = radius, density, velocity, pressure, field.in_shell(shell, history, fractions), cosmic
    return Profile(*(column[::-1] for column in columns))


def _precursor(snapshot: Snapshot, field: MagneticField, cosmic: np.ndarray) -> Profile:
    assert snapshot.precursor is not None
    shocks, (distance, density, velocity, pressure) = snapshot.shocks, snapshot.precursor
    strength = field.ahead(shocks, distance)
    return Profile(shocks.forward_radius + distance, density, velocity, pressure, strength, cosmic)


def _ambient(snapshot: Snapshot, field: MagneticField, inner: float, heat: float) -> Profile:
    assert snapshot.ambient is not None
    shocks, nothing = snapshot.shocks, np.zeros(1)
    radius = inner * np.linspace(1, 2, _UNSHOCKED_POINTS)
    density = ambient_densities(snapshot.ambient, radius)
    strength = field.ahead(shocks, radius - shocks.forward_radius)
    return Profile(radius, density, nothing, density * heat, strength, nothing)


def _planar_downstream(snapshot: Snapshot, field: MagneticField, cosmic: float) -> Profile:
    shocks = snapshot.shocks
    radius = shocks.forward_radius - np.array([snapshot.outflow_speed * shocks.time, 0.0])
    density = shocks.total_compression * shocks.ambient_density
    velocity = shocks.forward_speed - snapshot.outflow_speed
    uniform = density, velocity, shocks.downstream_pressure, field.downstream(shocks), cosmic
    return Profile(radius, *np.array(uniform)[:, None])
