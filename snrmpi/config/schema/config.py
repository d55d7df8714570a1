"""The whole input, and its sections on numerics and output."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from .. import limits
from ..values import units
from ..values.kinds import Choice, Integer, Number, Quantity
from ..values.lists import Series
from .checkpoint import Checkpoint
from .feedback import Feedback
from .flow import Flow
from .losses import Losses
from .particles import TIME, Particles
from .plasma import ENERGY, Diffusion, MagneticField
from .section import Section, derived, key, required

_LENGTH = Quantity(units.LENGTH, "1 km", "1e4 pc")


class Transport(Section):
    scheme: Annotated[Literal["sharp", "euler", "grid"], Choice("sharp", "euler", "grid")] = key(
        "sharp",
        "`sharp` moves particles, with shocks as interfaces. `grid` solves the same equation on a "
        "mesh, without noise. `euler` moves particles by Euler–Maruyama through a shock of finite "
        "width; it allows no variation of κ in space and no escape boundary.",
    )
    step_scale: Annotated[float, Number("0.01", "4")] = key(
        "1", "Multiplies every step limit, the length of an epoch and the cells of the grid."
    )
    shock_width: Annotated[float, _LENGTH] = key(
        "3.2e14 cm", "Half-width of a remnant's shock under `euler`."
    )
    time_step: Annotated[float | None, Quantity(units.TIME, "1e-6 s", "1e6 yr")] = key(
        None, "The step of `euler`. Without it, 0.36 widths over the shock speed."
    )
    escape_distance: Annotated[float | None, _LENGTH] = key(
        None, "A free-escape boundary this far upstream. Planar shock only."
    )
    escape_fraction: Annotated[float | None, Number("1e-6", "100")] = key(
        None, "A free-escape boundary this many shock radii upstream. Remnant only."
    )


class Output(Section):
    bins_per_decade: Annotated[int, Integer("1", "1000")] = key("20", "Energy bins in a decade.")
    energy_min: Annotated[float, ENERGY] = derived(
        "injection energy / 100",
        "The bins reach down to this pc. One edge is the injection energy.",
    )
    energy_max: Annotated[float, ENERGY] = derived(
        "1e5 × injection energy, at least `10 PeV`", "The bins reach up to this pc."
    )
    radial_bins: Annotated[int, Integer("8", "10000")] = key("96", "Bins of the maps in radius.")
    angle_bins: Annotated[int, Integer("1", "1000")] = key(
        "20", "Bins in cos θ, with `particles.track_angle`."
    )
    distances: Annotated[
        tuple[float, ...], Series(Quantity(units.LENGTH, "-1e4 pc", "1e4 pc"), limits.DISTANCES)
    ] = key([], "Take spectra this far from the forward shock: + upstream, − downstream.")
    distance_width: Annotated[float, Number("0.001", "2")] = key(
        "0.2", "Thickness of the layer for each such spectrum, over its distance."
    )


class Time(Section):
    end: Annotated[float, Quantity(units.TIME, "1e-3 s", "1e8 yr")] = required(
        "Age at which the run ends."
    )
    outputs: Annotated[tuple[float, ...], Series(TIME, limits.OUTPUTS)] = key(
        [], "Ages at which to record spectra and maps. The end is always one."
    )


class Config(Section):
    """A resolved input. Values are in cgs, particle energies are pc in erg, angles in radians."""

    geometry: Annotated[Literal["spherical", "slab"], Choice("spherical", "slab")] = Field(
        "spherical",
        description="Geometry of both the flow and the transport.",
        json_schema_extra={"default": "`spherical`; planar shock `slab`"},
    )
    flow: Flow = required("The gas flow.")
    field: MagneticField = key({}, "The magnetic field.")
    diffusion: Diffusion = key({}, "The diffusion coefficient κ.")
    losses: Losses = key({}, "Radiative losses. Adiabatic losses always apply.")
    particles: Particles = key({}, "The cosmic rays.")
    feedback: Feedback = key({}, "How the cosmic rays act back.")
    transport: Transport = key({}, "How the cosmic rays are moved.")
    output: Output = key({}, "The histograms.")
    time: Time = key({}, "Ages since the explosion, or since a planar shock's start.")
    checkpoint: Checkpoint = key({}, "Restart files.")
