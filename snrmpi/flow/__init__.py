"""The gas flow, computed alike on every rank. It knows nothing of the particles."""

from __future__ import annotations

from types import SimpleNamespace
from typing import TYPE_CHECKING, cast

from ..constants import SOLAR_MASS
from .planar import PlanarFlow
from .remnant import RemnantFlow
from .snapshot import Precursor, Shell, Shocks, Snapshot

if TYPE_CHECKING:
    from ..config import Config
    from ..config.schema.flow import Remnant

__all__ = [
    "Flow",
    "Precursor",
    "RemnantFlow",
    "Shell",
    "Shocks",
    "Snapshot",
    "make_flow",
    "warm_up",
]

Flow = PlanarFlow | RemnantFlow


def make_flow(config: Config) -> Flow:
    if config.flow.kind == "planar_shock":
        return PlanarFlow(config.flow.speed, config.flow.compression)
    return RemnantFlow(config.flow, slab=config.geometry == "slab")


def warm_up() -> None:
    """Call every kernel of this package."""
    ejecta = SimpleNamespace(mass=SOLAR_MASS, energy=1e51, envelope_index=7.0)
    ambient = SimpleNamespace(kind="uniform", density=1e-24)
    flow = SimpleNamespace(gamma=5 / 3, cells=4, ejecta=ejecta, ambient=ambient)
    RemnantFlow(cast("Remnant", flow), slab=False).start(1e9)
