"""One species' histograms at an output."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .. import constants as cgs
from ..cosmic_rays.bins import energy_edges
from ..medium.coordinates import DIRECTION, ORIGIN, Chart, PlanarChart
from .scheme import Swarm, Workshop
from .tables import AMBIENT_SHELL, EJECTA_SHELL, ENDLESS, ESCAPED, REGIONS, UPSTREAM
from .tallies import BATCHES, fixed
from .tallies.census import Census, Grid, count_all, find_extents

if TYPE_CHECKING:
    from ..config import Config


def _graded(shock: float, other_end: float, bins: int) -> np.ndarray:
    """Edges that crowd towards the shock, without the shock's own."""
    edges = shock + (other_end - shock) * np.linspace(0, 1, bins + 1)[1:] ** 2
    edges[-1] = other_end
    return edges


def _span(shop: Workshop, swarm: Swarm, chart: Chart) -> np.ndarray:
    """The radii of the particles that are furthest down- and upstream of the forward shock."""
    extents = np.zeros(REGIONS)
    for chunk in swarm.population.chunks:
        find_extents(chunk, extents)
    with shop.stopwatch("reduction"):
        behind, ahead = shop.comm.max(extents[AMBIENT_SHELL]), shop.comm.max(extents[UPSTREAM])
    return chart.radius(np.array([-behind, ahead]))


def _radial_edges(config: Config, chart: Chart, span: np.ndarray) -> np.ndarray:
    bins, shocks = config.output.radial_bins, chart.shocks
    shock, ahead = shocks.forward_radius, bins // 4
    if isinstance(chart, PlanarChart):
        low, high = min(span[0], shock - chart.length), max(span[1], shock + chart.length)
        parts = [_graded(shock, low, bins - ahead), _graded(shock, high, ahead)]
    else:
        inside, reverse, contact = bins // 3, shocks.reverse_radius, shocks.contact_radius
        parts = [_graded(shock, contact, bins - inside - ahead), _graded(shock, 2 * shock, ahead)]
        parts[1][-1] = max(parts[1][-1], span[1])
        if chart.whole:
            parts.append(np.linspace(0, contact, inside, endpoint=False))
        else:
            parts.append(np.linspace(reverse, contact, inside // 2, endpoint=False))
            parts.append(_graded(reverse, 0.0, inside - inside // 2))
    return np.sort(np.concatenate([[shock], *parts]))


def _take_census(
    shop: Workshop, swarm: Swarm, chart: Chart
) -> tuple[Census, np.ndarray, np.ndarray]:
    """The sums over all ranks, the radial edges, and each radial bin's share of the cavity."""
    config, surveyor, slots = shop.config, shop.surveyor, swarm.bins.number + 2
    output, shocks = config.output, chart.shocks

    def cavity_within(radius: np.ndarray) -> np.ndarray:
        if not surveyor.cavity:
            return np.zeros_like(radius)
        return np.clip(radius / shocks.contact_radius, 0, 1) ** surveyor.dimensions

    edges = _radial_edges(config, chart, _span(shop, swarm, chart))
    distances = np.array(output.distances, float)[:, None]
    ends = (
        shocks.forward_radius
        + distances
        + abs(distances) * output.distance_width * np.array([-0.5, 0.5])
    )
    slabs = np.hstack([chart.coordinate(ends), np.diff(cavity_within(ends))])
    cavity = EJECTA_SHELL if surveyor.cavity else -1
    grid = Grid(ORIGIN, DIRECTION, chart.coordinate(edges), slabs, cavity, ESCAPED)
    census = Census(
        fixed.zeros(BATCHES, slots),
        fixed.zeros(BATCHES, slots),
        fixed.zeros(len(config.particles.cohorts) + 1, len(edges), slots),
        fixed.zeros(BATCHES, len(slabs), slots),
        fixed.zeros(output.angle_bins * config.particles.track_angle, slots),
    )
    for chunk in swarm.population.chunks:
        count_all(chunk, swarm.bins, grid, census)
    with shop.stopwatch("reduction"):
        census = Census(*(shop.comm.sum(sums) if sums.size else sums for sums in census))
    return census, edges, np.diff(cavity_within(edges))


def observe_species(
    shop: Workshop, swarm: Swarm, chart: Chart, at_shock: np.ndarray
) -> dict[str, np.ndarray]:
    """Collective. `at_shock` is the spectrum at the shock, by batch."""
    config, injector = shop.config, shop.injector
    census, edges, cavity_share = _take_census(shop, swarm, chart)
    batches = fixed.to_float(census.spectrum)
    total = fixed.to_float(census.spectrum.sum(axis=0))
    rings = fixed.to_float(census.phase_space)[..., 1:-1]
    cohorts = rings[:, :-1] + rings[:, -1:] * cavity_share[:, None]
    found = {
        "injected": np.array(injector.weight_before(injector.families(chart.shocks))),
        "spectrum": total[1:-1],
        "spectrum_error": fixed.standard_error(batches[:, 1:-1]),
        "batch_spectrum": batches[:, 1:-1],
        "outside": total[[0, -1]],
        "shock_spectrum": at_shock.sum(axis=0),
        "shock_spectrum_error": fixed.standard_error(at_shock),
        "batch_shock_spectrum": at_shock,
        "phase_space": cohorts.sum(axis=0),
        "phase_space_radius_edges": edges,
    }

    def add_with_error(name: str, by_batch: np.ndarray) -> None:
        found[name], found[f"{name}_error"] = by_batch.sum(axis=0), fixed.standard_error(by_batch)

    if config.particles.cohorts:
        found["cohort_phase_space"] = cohorts
    if config.output.distances:
        widths = np.abs(config.output.distances)[:, None] * config.output.distance_width
        add_with_error("distance_spectrum", fixed.to_float(census.slabs)[..., 1:-1] / widths)
    if config.particles.track_angle:
        found["angle_spectrum"] = fixed.to_float(census.angles)[:, 1:-1]
    if shop.surveyor.escape_place() < ENDLESS:
        add_with_error("escaped_spectrum", fixed.to_float(census.escaped)[:, 1:-1])
    if config.particles.injection.fraction:
        found["energy_share"] = np.array(energy_share(shop, swarm, total[1:-1]))
    return found


def particles_per_weight(shop: Workshop, swarm: Swarm) -> float:
    flow, particles = shop.config.flow, shop.config.particles
    assert flow.kind == "remnant" and particles.injection.fraction
    swept = shop.injector.mass / flow.ambient.mass_per_particle
    return particles.injection.fraction * swarm.species.abundance * swept / particles.count


def energy_share(shop: Workshop, swarm: Swarm, spectrum: np.ndarray) -> float:
    """The kinetic energy in the bins, over the explosion's."""
    flow, edges = shop.config.flow, energy_edges(shop.config)
    assert flow.kind == "remnant"
    square, rest = edges[1:] * edges[:-1], swarm.species.mass * cgs.C**2
    kinetic = square / (np.sqrt(square + rest**2) + rest)
    return (
        float((spectrum * kinetic).sum()) * particles_per_weight(shop, swarm) / flow.ejecta.energy
    )
