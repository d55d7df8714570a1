"""The gas flow, computed alike on every rank. It knows nothing of the particles."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .planar import PlanarFlow
from .remnant import RemnantFlow
from .snapshot import Precursor, Shell, Shocks, Snapshot

if TYPE_CHECKING:
    from ..config import Config

__all__ = [
    "Flow",
    "Precursor",
    "RemnantFlow",
    "Shell",
    "Shocks",
    "Snapshot",
    "make_flow",
]

Flow = PlanarFlow | RemnantFlow


def make_flow(config: Config) -> Flow:
    if config.flow.kind == "planar_shock":
        return PlanarFlow(config.flow)
    return RemnantFlow(config.flow, slab=config.geometry == "slab")
