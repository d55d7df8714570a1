"""The `feedback` section."""

from __future__ import annotations

from typing import Annotated

from ..values.kinds import Flag, Number
from .section import Section, key


class Drift(Section):
    upstream: Annotated[float, Number("0", "10")] = key(
        "0", "Outward, in the precursor. The waves heat the gas, which limits the compression."
    )
    downstream: Annotated[float, Number("0", "10")] = key(
        "0", "Inward, behind the subshock. It steepens the spectrum."
    )


class Feedback(Section):
    pressure: Annotated[bool, Flag()] = key("false", "The cosmic rays' pressure pushes the gas.")
    bell: Annotated[float, Number("0", "100")] = key(
        "0", "Adds `bell` × (3/2) (V/c) P_c to B²/8π upstream; 1 is the saturation of Bell (2004)."
    )
    drift: Drift = key({}, "The drift of the scattering centres, in Alfvén speeds.")
    growth_times: Annotated[float | None, Number("0.01", "1000")] = key(
        None,
        "Self-confinement: the escape boundary moves, no further out than "
        "`transport.escape_fraction`, until the escaping current grows the field by this many "
        "e-foldings. About 5.",
    )

    @property
    def is_on(self) -> bool:
        drifts = self.drift.upstream or self.drift.downstream
        return bool(self.pressure or self.bell or drifts or self.growth_times)
