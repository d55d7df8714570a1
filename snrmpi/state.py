"""What a run holds between epochs, as plain arrays that storage can write."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

# Eight 32-bit words, so that a particle moves in memory as one short vector.
PARTICLE = np.dtype(
    [
        ("x", "<f4"),  # place within the region; see medium.coordinates
        ("u", "<f4"),  # ln(p / p at injection)
        ("weight", "<f4"),
        ("mu", "<f4"),  # cosine of the polar angle
        ("draws", "<u4"),  # how far along its random stream the particle is
        ("stream", "<u4"),
        ("region", "u1"),
        ("level", "u1"),  # splits so far
        ("batch", "u1"),
        ("cohort", "u1"),
        ("time_left", "<f4"),  # share of the epoch not yet travelled; below 0 if it ran over
    ]
)


@dataclass
class Population:
    """One rank's particles of one species, in chunks, so that growth never copies them all."""

    chunks: list[np.ndarray] = field(default_factory=list)

    def __len__(self) -> int:
        return sum(len(chunk) for chunk in self.chunks)

    def append(self, records: np.ndarray) -> None:
        """Take over a contiguous array of PARTICLE records, best 1e4 to 1e5 of them."""
        if len(records):
            self.chunks.append(records)


@dataclass
class RunState:
    """All that a restart needs beside the input."""

    epoch: int
    time: float
    # The same on every rank, but for the past outputs under ledger/, which rank 0 alone holds.
    # Keys are HDF5 paths; values are numeric, and may be empty or have no dimensions.
    shared: dict[str, np.ndarray]
    particles: dict[str, Population]


class Dataset(NamedTuple):
    values: np.ndarray
    units: str
    description: str


def under(group: str, arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    return {f"{group}/{name}": values for name, values in arrays.items()}


def within(group: str, arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The reverse of `under`."""
    prefix = f"{group}/"
    return {k.removeprefix(prefix): v for k, v in arrays.items() if k.startswith(prefix)}
