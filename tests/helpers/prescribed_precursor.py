"""A steady planar shock with a given precursor: the particles, and a finite-volume solution.

Lengths are in κ/V at injection, speeds in V, and κ goes as p. Both give densities for a unit flux
of injected particles, and pressures in units of pc at injection.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_banded

from snrmpi.cosmic_rays.bins import energy_edges
from snrmpi.cosmic_rays.interface import SpeciesState
from snrmpi.cosmic_rays.source import Source
from snrmpi.flow import Precursor, make_flow
from snrmpi.medium import Medium
from snrmpi.medium.geometry import Geometry
from snrmpi.parallel import solo
from snrmpi.particles.scheme import ParticleCosmicRays
from snrmpi.simulation import schedule
from snrmpi.state import Population
from snrmpi.stopwatch import Stopwatch
from tests.helpers.solver import KAPPA, SPEED, TEV, planar


class Shock(NamedTuple):
    slowing: float  # of the inflow at the subshock
    boundary: float  # of free escape
    subshock: float = 3.5  # its compression

    @property
    def nodes(self):
        return np.append(0.0, np.geomspace(0.1, self.boundary, 60))

    @property
    def outflow(self):
        return (1 - self.slowing) / self.subshock

    def inflow(self, x):
        """Close to linear in ln x, as real precursors are."""
        share = np.log1p(self.nodes) / np.log1p(self.boundary)
        return np.interp(x, self.nodes, 1 - self.slowing * (1 - share**1.5))


class Steady(NamedTuple):
    above: np.ndarray  # the density at the subshock above each u
    pressure: np.ndarray  # at the nodes
    escaping_energy: float


def by_finite_volumes(shock, at, step=0.004):
    """Exponential fitting between nodes, each of which is a small shock; BDF2 upward in u."""
    x = np.append(0.0, np.geomspace(1e-3, shock.boundary, 500))
    inflow, width = shock.inflow((x[1:] + x[:-1]) / 2), np.diff(x)
    gain = np.diff(inflow, prepend=shock.outflow) / 3
    u = np.arange(step, np.log(shock.boundary) + 4, step)
    now = np.append(1 / gain[0], np.zeros(len(gain) - 1))
    rows, escaping, before = [now], [0.0], None
    for kappa in np.exp(u):
        # The flux towards the subshock is (inflow + outward) F[i + 1] − outward F[i].
        outward = inflow / np.expm1(np.minimum(inflow * width / kappa, 500))
        inward = np.append(shock.outflow, (inflow + outward)[:-1])
        lead, known = (1.0, now) if before is None else (1.5, 2 * now - before / 2)
        diagonal = lead * gain / step + outward + inward
        bands = np.append(0, -inward[1:]), diagonal, np.append(-outward[:-1], 0)
        before, now = now, solve_banded((1, 1), bands, gain * known / step)
        rows.append(now)
        escaping.append(outward[-1] * now[-1])
    u, rows = np.append(0.0, u), np.array(rows)
    share = np.append(step / 2, np.full(len(u) - 1, step))
    above = np.cumsum((rows[:, 0] * step)[::-1])[::-1] - rows[:, 0] * step / 2
    pressure = np.append((share * np.exp(u) / 3) @ rows, 0.0)
    energy = (share * np.exp(u)) @ escaping
    return Steady(np.interp(at, u, above), np.interp(shock.nodes, x, pressure), energy)


def by_particles(shock, at, *overrides):
    """One epoch that is so long that the approach to the steady state does not count."""
    kappa = KAPPA / 1e3
    length = kappa / SPEED
    config = planar(
        1e6 * shock.boundary,
        "field.strength=10 mG",
        f"transport.escape_distance={shock.boundary * length} cm",
        f"output.energy_max={100 * shock.boundary} TeV",
        "output.energy_min=1 TeV",
        *overrides,
        kappa=kappa,
    )
    flow, ones = make_flow(config), np.ones(len(shock.nodes))
    ahead = Precursor(shock.nodes * length, ones, SPEED * (1 - shock.inflow(shock.nodes)), ones)
    snapshots = [
        each._replace(precursor=ahead, outflow_speed=SPEED * shock.outflow)
        for each in schedule.follow(flow, flow.start(0.0), config.time.end)
    ]
    plan, medium = (
        [each.shocks for each in snapshots],
        Medium(Geometry(config), snapshots, [], config.time.end),
    )
    source, nothing = (
        Source(config.particles, config.flow, plan, None),
        SpeciesState({}, Population()),
    )
    species = config.particles.species[0]
    rays = ParticleCosmicRays(config, species, source, plan, nothing, solo(), Stopwatch())
    tally = rays.advance(medium)
    per_flux = medium.duration * SPEED / config.particles.count
    above = np.cumsum(rays.at_shock.before_output.sum(axis=0)[::-1])[::-1] * per_flux
    edges = np.log(energy_edges(config)[:-1] / TEV)
    return Steady(
        np.exp(np.interp(at, edges, np.log(above + 1e-300))),
        tally.pressure.upstream * per_flux / TEV,
        tally.budget.escaped_energy / (TEV * config.particles.count),
    ), tally.budget
