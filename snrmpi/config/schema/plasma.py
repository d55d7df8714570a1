"""The `field` and `diffusion` sections: what the particles feel on their way."""

from __future__ import annotations

from typing import Annotated, Literal

from ..values import units
from ..values.kinds import Choice, Flag, Number, Quantity
from .section import Section, derived, key, required

ENERGY = Quantity(units.PARTICLE_ENERGY, "1 keV", "1e24 eV")
_MULTIPLE = Number("0.001", "1e9")
_INDEX = Number("0", "2", names={"bohm": "1", "kraichnan": "1/2", "kolmogorov": "1/3"})


class MagneticField(Section):
    strength: Annotated[float, Quantity(units.FIELD, "1e-4 uG", "1e4 G")] = required(
        "The field upstream."
    )
    downstream_factor: Annotated[float, Number("0.001", "1e4")] = key(
        "1", "B between the contact and the forward shock, over B upstream."
    )
    ejecta: Annotated[Literal["weak", "ambient"], Choice("weak", "ambient")] = key(
        "weak",
        "The field inside the contact. `weak` makes the interior one well-mixed cavity; with "
        "`ambient` the reverse shock accelerates too.",
    )
    obliquity: Annotated[float, Quantity(units.ANGLE, "0 deg", "90 deg")] = key(
        "0 deg",
        "Angle between the upstream field and the shock normal. The tangential part is "
        "compressed, on top of `downstream_factor`.",
    )
    profile: Annotated[Literal["uniform", "wind"], Choice("uniform", "wind")] = key(
        "uniform", "`wind`: B = `strength` × `reference_radius` / R. Remnant only."
    )
    reference_radius: Annotated[float, Quantity(units.LENGTH, "1 km", "1000 pc")] = key(
        "1 pc", "Where a `wind` profile has B = `strength`."
    )
    amplification: Annotated[float, Number("0", "0.999")] = key(
        "0", "Share of the ram pressure ρV² that is added to B²/8π downstream. Remnant only."
    )
    downstream: Annotated[Literal["uniform", "advected"], Choice("uniform", "advected")] = key(
        "uniform", "`advected`: the shocked gas carries its field, with B ∝ ρ^(2/3). Remnant only."
    )


class DownstreamDiffusion(Section):
    multiple: Annotated[float, _MULTIPLE] = derived("as upstream", "`multiple` behind the shock.")
    index: Annotated[float, _INDEX] = derived("as upstream", "`index` behind the shock.")


class Diffusion(Section):
    kind: Annotated[Literal["bohm", "constant"], Choice("bohm", "constant")] = key(
        "bohm",
        "`bohm`: κ = `multiple` × κ_Bohm × (pc / (Z `reference_energy`))^(`index` − 1). "
        "`constant`: its value at injection, at all energies.",
    )
    coefficient: Annotated[
        float | None, Quantity(units.DIFFUSIVITY, "1e10 cm2/s", "1e35 cm2/s")
    ] = key(None, "The upstream κ of kind `constant`, in place of the value at injection.")
    true_speed: Annotated[bool, Flag()] = key(
        "false", "Use the particle's speed v in κ_Bohm = pcv/(3ZeB), in place of c."
    )
    multiple: Annotated[float, _MULTIPLE] = key("1", "κ over κ_Bohm at the reference energy.")
    index: Annotated[float, _INDEX] = key("1", "κ grows as this power of rigidity.")
    reference_energy: Annotated[float, ENERGY] = key(
        "1 TeV", "pc/Z at which κ is `multiple` times κ_Bohm."
    )
    perpendicular_ratio: Annotated[float, Number("1e-6", "1")] = key(
        "1", "κ⊥/κ∥, which matters at an oblique shock."
    )
    downstream: DownstreamDiffusion = key({}, "Another law behind the shock.")
