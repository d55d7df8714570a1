"""The `losses` section."""

from __future__ import annotations

from typing import Annotated

from ..values.kinds import Flag
from .section import Section, key


class Losses(Section):
    synchrotron: Annotated[bool, Flag()] = key("true", "Synchrotron losses.")
    inverse_compton: Annotated[bool, Flag()] = key(
        "false", "Losses on the microwave background, with the Klein–Nishina decline."
    )
