"""Rules that tie keys of different sections together."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ...constants import SYNCHROTRON
from .. import limits
from .config import Config
from .feedback_rules import Problem, feedback_problems
from .particles import TIME
from .plasma import ENERGY

_BATCH_SPECTRA = 128  # two spectra, each kept for 64 batches


def problems(config: Config) -> Iterator[Problem]:
    yield from _times(config)
    yield from _planar(config) if config.flow.kind == "planar_shock" else _remnant(config)
    yield from _options(config)
    yield from _cooling(config)
    yield from feedback_problems(config)
    if config.transport.scheme == "euler":
        yield from _euler(config)
    if config.transport.scheme == "grid":
        yield from _grid(config)
    yield from _bins(config)


def _times(config: Config) -> Iterator[Problem]:
    injection, end = config.particles.injection, config.time.end
    start_text = f"particles.injection.start ({TIME.write(injection.start)})"
    end_text = f"time.end ({TIME.write(end)})"
    if end <= injection.start:
        yield "time.end", f"must be after {start_text}; end later or inject earlier"
        return
    if (last := config.time.outputs[-1]) > end:
        yield "time.outputs", f"{TIME.write(last)} is after {end_text}; remove it or end later"
    elif len(config.time.outputs) > limits.OUTPUTS:
        yield "time.outputs", f"with the end, has more than the limit of {limits.OUTPUTS} entries"
    if not injection.start < injection.count_until <= end:
        yield (
            "particles.injection.count_until",
            f"must be after {start_text} and not after {end_text}; remove it to use the end",
        )
    if any(not injection.start < time <= end for time in config.particles.cohorts):
        yield "particles.cohorts", f"each must be after {start_text} and not after {end_text}"


def _remnant(config: Config) -> Iterator[Problem]:
    if config.particles.injection.start < 1000:
        yield "particles.injection.start", "must be 1000 s or later in a remnant"
    if config.geometry != "spherical" and config.field.profile == "wind":
        yield "field.profile", "needs geometry: spherical"
    if config.transport.escape_distance is not None:
        yield "transport.escape_distance", "is for a planar shock; use transport.escape_fraction"


def _planar(config: Config) -> Iterator[Problem]:
    assert config.flow.kind == "planar_shock"
    if config.geometry != "slab":
        yield "geometry", "must be slab for a planar shock"
    if config.flow.width > 0 and config.transport.scheme != "euler":
        yield "flow.width", "needs transport.scheme: euler; the other schemes take a width of 0"
    if config.flow.width == 0 and config.transport.scheme == "euler":
        yield "flow.width", "must be above 0 for transport.scheme: euler"
    if config.transport.escape_fraction is not None:
        yield "transport.escape_fraction", "is for a remnant; use transport.escape_distance"
    used = _remnant_fields(config)
    yield from ((key, "is for a remnant only; remove it") for key in used if used[key])


def _remnant_fields(config: Config) -> dict[str, bool]:
    field = config.field
    return {
        "field.ejecta": field.ejecta != "weak",
        "field.profile": field.profile != "uniform",
        "field.amplification": field.amplification != 0,
        "field.downstream": field.downstream != "uniform",
    }


def _options(config: Config) -> Iterator[Problem]:
    particles, injection = config.particles, config.particles.injection
    if config.diffusion.coefficient is not None and config.diffusion.kind != "constant":
        yield "diffusion.coefficient", "needs diffusion.kind: constant"
    if "reverse" in injection.sites and config.field.ejecta != "ambient":
        yield "particles.injection.sites", "reverse needs a remnant with field.ejecta: ambient"
    if particles.track_angle and config.geometry != "spherical":
        yield "particles.track_angle", "needs a remnant in spherical geometry"
    if not particles.track_angle:
        if injection.polar_cap < math.pi / 2:
            yield "particles.injection.polar_cap", "needs particles.track_angle: true"
        if injection.caps != "both":
            yield "particles.injection.caps", "needs particles.track_angle: true"
    if 0 in config.output.distances:
        yield "output.distances", "0 is the shock, whose spectrum is always recorded; remove it"


def _cooling(config: Config) -> Iterator[Problem]:
    """Even a cold electron takes several steps in each cooling time, 6π m c/(σ_T B²)."""
    field, particles = config.field, config.particles
    electrons = any(species.mass_number == 0 for species in particles.species)
    if not (electrons and config.losses.synchrotron and field.profile == "uniform"):
        return
    strongest = field.strength * max(field.downstream_factor, 1)
    cooling_time = 1 / (SYNCHROTRON * strongest**2)
    if config.time.end - particles.injection.start > limits.COOLING_TIMES * cooling_time:
        yield (
            "field.strength",
            f"even slow electrons cool in {cooling_time:.2g} s, and the run is past the limit "
            f"of {limits.COOLING_TIMES:,} such times; check the unit, or leave out the electrons",
        )


def _euler(config: Config) -> Iterator[Problem]:
    diffusion, transport = config.diffusion, config.transport
    used = _remnant_fields(config) | {
        "field.downstream_factor": config.field.downstream_factor != 1,
        "field.obliquity": config.field.obliquity != 0,
        "diffusion.downstream.multiple": diffusion.downstream.multiple != diffusion.multiple,
        "diffusion.downstream.index": diffusion.downstream.index != diffusion.index,
        "transport.escape_distance": transport.escape_distance is not None,
        "transport.escape_fraction": transport.escape_fraction is not None,
    }
    problem = "is beyond the euler scheme; remove it or use transport.scheme: sharp"
    yield from ((key, problem) for key in used if used[key])


def _grid(config: Config) -> Iterator[Problem]:
    particles = config.particles
    used = {"particles.track_angle": particles.track_angle, "particles.cohorts": particles.cohorts}
    problem = "is beyond the grid scheme; remove it or use transport.scheme: sharp"
    yield from ((key, problem) for key in used if used[key])


def _bins(config: Config) -> Iterator[Problem]:
    output, particles = config.output, config.particles
    lowest = particles.injection.energy
    highest = max(map(particles.injection_energy, particles.species))
    if output.energy_min > lowest:
        yield "output.energy_min", f"must not be above the injection at {ENERGY.write(lowest)}"
        return
    if output.energy_max <= highest:
        yield "output.energy_max", f"must be above the injection at {ENERGY.write(highest)}"
        return

    bins = math.ceil(output.bins_per_decade * math.log10(output.energy_max / output.energy_min))
    maps = 1 + (len(particles.cohorts) + 1 if particles.cohorts else 0)
    rows = output.radial_bins * maps + _BATCH_SPECTRA + 2 * len(output.distances)
    rows += output.angle_bins if particles.track_angle else 0
    outputs, species = len(config.time.outputs), len(particles.species)
    cells = outputs * species * bins * rows
    if bins > limits.ENERGY_BINS:
        yield (
            "output.bins_per_decade",
            f"gives {bins} energy bins, past the limit of {limits.ENERGY_BINS}; lower it",
        )
    elif cells > limits.HISTOGRAM_CELLS:
        yield (
            "output",
            f"{outputs} outputs × {species} species × {bins} energy bins × {rows} spectra make "
            f"{cells:,} histogram cells, past the limit of {limits.HISTOGRAM_CELLS:,}; use fewer "
            "time.outputs, output.bins_per_decade, output.radial_bins or particles.cohorts",
        )
