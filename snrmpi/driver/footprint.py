"""The sizes of what a run holds, in bytes, from its input alone."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ..cosmic_rays.bins import BATCHES, energy_edges
from ..state import PARTICLE

if TYPE_CHECKING:
    from ..config import Config

GROWTH_BY_SPLITTING = 3
_FLOAT = 8
# Beside the maps, an output has two spectra for each batch, a few sums and errors, and the
# history of its last two epochs.
_SPECTRA = 2 * BATCHES + 8
_GAS_PROFILES, _COLD_POINTS = 5, 132
# A cell of a tally is two int64. The sum over ranks, and turning it into floats, make copies.
_BYTES_TO_TALLY_A_CELL = 64


class Footprint(NamedTuple):
    particles: int  # as injected, over all ranks
    output: int  # each one that is recorded, on rank 0
    outputs: int  # their number
    tallies: int  # on each rank, while it makes an output

    @property
    def records(self) -> int:
        return self.output * self.outputs


def footprint(config: Config) -> Footprint:
    particles, output = config.particles, config.output
    species, bins = len(particles.species), len(energy_edges(config)) - 1
    cohorts = len(particles.cohorts) + 1
    angles = output.angle_bins * particles.track_angle
    maps = 1 + (cohorts if particles.cohorts else 0)
    rows = maps * output.radial_bins + _SPECTRA + 2 * len(output.distances) + angles
    cells = species * (rows * bins + output.radial_bins)
    if config.flow.kind == "remnant":
        cells += _GAS_PROFILES * (2 * config.flow.cells + _COLD_POINTS)
    tallied = cohorts * output.radial_bins + BATCHES * (2 + len(output.distances)) + angles
    injected = 0 if config.transport.scheme == "grid" else particles.count * species
    return Footprint(
        particles=injected * PARTICLE.itemsize,
        output=cells * _FLOAT,
        outputs=len(config.time.outputs),
        tallies=tallied * bins * _BYTES_TO_TALLY_A_CELL + cells * _FLOAT,
    )
