"""The density of the gas that cosmic rays collide with, in g/cm³."""

import math

import numpy as np

from ..flow import Snapshot
from ..flow.ambient import ambient_densities
from ..flow.ejecta import ejecta_density, moment


def gas_density(snapshot: Snapshot, radius: np.ndarray) -> np.ndarray:
    """At radii in any region. On a shock it is the density on the outer side."""
    shocks, precursor = snapshot.shocks, snapshot.precursor
    ahead = radius - shocks.forward_radius
    if snapshot.ambient is None:
        density = np.where(ahead < 0, shocks.total_compression, 1.0) * shocks.ambient_density
    else:
        density = ambient_densities(snapshot.ambient, np.maximum(radius, shocks.forward_radius))
    if precursor is not None:
        within = (ahead >= 0) & (ahead < precursor.distance[-1])
        density[within] = np.interp(ahead[within], precursor.distance, precursor.density)
    outer, inner = snapshot.ambient_shell, snapshot.ejecta_shell
    if outer is None or inner is None:
        return density
    swept = np.interp(-ahead / outer.width, outer.centres, outer.density)
    depth = (radius - shocks.reverse_radius) / inner.width
    shocked = np.interp(depth, inner.centres, inner.density)
    density = np.select([radius < shocks.contact_radius, ahead < 0], [shocked, swept], density)
    free = radius < shocks.reverse_radius
    density[free] = [ejecta_density(snapshot.ejecta, r, shocks.time) for r in radius[free]]
    return density


def cavity_density(snapshot: Snapshot) -> float:
    """The mean inside the contact, through which particles in a weak field are well mixed."""
    shell, ejecta = snapshot.ejecta_shell, snapshot.ejecta
    assert shell is not None and ejecta is not None
    shocks = snapshot.shocks
    mass = shell.mass.sum() + moment(ejecta, 0, shocks.reverse_radius / shocks.time)
    radius = shocks.contact_radius
    return float(mass / (4 * math.pi / 3 * radius**3 if ejecta.dimensions == 3 else radius))
