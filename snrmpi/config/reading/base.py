"""What the files of sweeps and fits share: a `base` input, and dotted keys that change it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ...errors import InputError
from ..values.text import closest, naming, read_text, shown
from .load import read_mapping
from .overrides import anchored, locate


def only_keys(mapping: Any, keys: tuple[str, ...], what: str) -> dict[str, Any]:
    """The mapping, if it has no other keys than these."""
    if not isinstance(mapping, dict):
        raise InputError(f"{shown(mapping)} must be a mapping of {', '.join(keys)}")
    for key in mapping:
        if key not in keys:
            meant = closest(key, keys)
            fix = f"did you mean {meant}?" if meant else f"the keys are {', '.join(keys)}"
            raise InputError(f"{shown(key)} is not a key of {what}; {fix}")
    return mapping


def dotted(mapping: dict[str, Any], name: str) -> dict[str, Any]:
    changes = mapping.get(name) or {}
    if not isinstance(changes, dict):
        raise InputError(
            f"{name} = {shown(changes)}: must hold lines such as `field.strength: ...`"
        )
    return changes


def base_path(name: Any, folder: Path) -> Path:
    if not name or not isinstance(name, str):
        raise InputError("base: must name one input file, relative to this file")
    return locate(name, folder)


def read_base(base: Path) -> dict[str, Any]:
    with naming("base"):
        text = read_text(base)
        with naming(base):
            return anchored("", read_mapping(text), base.parent)
