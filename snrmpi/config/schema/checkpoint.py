"""The `checkpoint` section."""

from __future__ import annotations

from typing import Annotated

from ..values import units
from ..values.kinds import Flag, Quantity
from .section import Section, key


class Checkpoint(Section):
    every: Annotated[float, Quantity(units.TIME, "0 s", "100 yr")] = key(
        "10 min", "Wall-clock time between checkpoints; 0 writes one after every epoch."
    )
    at_end: Annotated[bool, Flag()] = key(
        "true", "Checkpoint the finished run too, so that extending it repeats no work."
    )
