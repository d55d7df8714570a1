"""The remnant's radial profiles at an output."""

from collections.abc import Sequence

import numpy as np

from ..flow import RemnantFlow, Shell, Shocks, Snapshot
from ..flow.ambient import ambient_density
from ..flow.ejecta import ejecta_density
from ..medium.field import MagneticField

_COLD_POINTS = 64


def _hot(shell: Shell) -> tuple[np.ndarray, np.ndarray]:
    """Fractions from shock to contact, ends included, and density, velocity and pressure there."""
    fractions = np.concatenate([[0.0], shell.centres, [1.0]])
    cells = np.array([shell.density, shell.velocity, shell.pressure])
    return fractions, np.pad(cells, ((0, 0), (1, 1)), mode="edge")


def observe_gas(
    flow: RemnantFlow, field: MagneticField, snapshot: Snapshot, history: Sequence[Shocks]
) -> dict[str, np.ndarray]:
    shocks, inner, outer = snapshot.shocks, snapshot.ejecta_shell, snapshot.ambient_shell
    ejecta, nothing = snapshot.ejecta, np.zeros(_COLD_POINTS)
    assert inner is not None and outer is not None and ejecta is not None
    ejecta_field = field.in_ejecta(shocks)

    fractions, gas = _hot(inner)
    radius = np.interp(fractions, [0, 1], [shocks.reverse_radius, shocks.contact_radius])
    shocked = np.vstack([radius, gas, np.full(len(radius), ejecta_field)])

    radius = np.linspace(0, shocks.reverse_radius, _COLD_POINTS)
    density = [ejecta_density(ejecta, each, shocks.time) for each in radius]
    free = np.array([radius, density, radius / shocks.time, nothing, nothing + ejecta_field])
    if shocks.reverse_radius == 0:
        free[:] = shocked[:, :1]

    fractions, gas = _hot(outer)
    radius = np.interp(fractions, [0, 1], [shocks.forward_radius, shocks.contact_radius])
    swept = np.vstack([radius, gas, field.in_shell(outer, history, fractions)])[:, ::-1]

    ratio = np.linspace(1, 2, _COLD_POINTS)
    radius = ratio * shocks.forward_radius
    density = [ambient_density(flow.ambient, each) for each in radius]
    strength = field.upstream(shocks) / ratio**field.falloff
    ahead = np.array([radius, density, nothing, nothing, strength])

    names = ("radius", "density", "velocity", "pressure", "field")
    found = dict(zip(names, np.hstack([free, shocked, swept, ahead]), strict=True))
    found["mass_error"], found["energy_error"] = map(np.array, flow.conservation_errors(snapshot))
    return found
