"""Changes to an input by dotted key, from --set and from sweep files."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ...errors import InputError
from .. import limits
from ..values.text import shown, tidy
from .document import NULLS, read_yaml

TABLE_FILE = "flow.ambient.file"
# These keys are gone, and the rows are in their place, before the schema sees an input.
FILE_KEYS = {
    "file": "A [table](tables.md#density-tables) of radius and density, relative to the file that "
    "names it.",
    "radius_unit": "Unit of the file's radii, if its header gives none.",
    "density_unit": "Unit of the file's densities, if its header gives none.",
}


def read_override(text: str) -> tuple[str, Any]:
    """The key and value of KEY=VALUE."""
    key, equals, value = (part.strip() for part in tidy(text).partition("="))
    if not equals or not key:
        raise InputError(f"--set {shown(text)}: write KEY=VALUE, as in particles.count=1e5")
    return key, read_setting(value, f"--set {key}")


def read_setting(text: str, source: str) -> Any:
    """Only brackets, quotes and null are YAML: a file name may hold a colon or a #."""
    if not text.startswith(("[", "{", '"', "'")) and text not in NULLS:
        return text
    try:
        return read_yaml(text)
    except InputError as error:
        raise InputError(f"{source}: {str(error).removeprefix('line 1: ')}") from None


def override(tree: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """A copy of the tree in which the key has this value, in place of all that it held."""
    names = [name.strip() for name in key.split(".")]
    if not all(names) or len(names) > limits.YAML_DEPTH:
        raise InputError(f"{shown(key)} is not a key; write one such as field.strength")
    result = section = dict(tree)
    for depth, name in enumerate(names[:-1], start=1):
        inner = section.get(name) or {}
        if not isinstance(inner, dict):
            raise InputError(f"{key}: {'.'.join(names[:depth])} has no keys; set it as a whole")
        section[name] = section = dict(inner)
    section[names[-1]] = value
    return result


def changed(tree: dict[str, Any], changes: dict[str, Any], folder: Path) -> dict[str, Any]:
    """A copy of the tree with these dotted keys set. File names are relative to the folder."""
    # Sections first, so that none wipes out a key that is set within it.
    for key in sorted(changes, key=lambda key: key.count(".")):
        tree = override(tree, key, anchored(key, changes[key], folder))
    return tree


def look_up(tree: Any, key: str) -> Any:
    """The value of a dotted key, or None."""
    for name in key.split("."):
        tree = tree.get(name) if isinstance(tree, dict) else None
    return tree


def anchored(key: str, value: Any, folder: Path) -> Any:
    """The key's value, with any table's file name in it made relative to this folder."""
    if isinstance(value, dict):
        prefix = f"{key}." if key else ""
        return {name: anchored(prefix + name, inner, folder) for name, inner in value.items()}
    if key == TABLE_FILE and isinstance(value, str) and value.strip():
        return str(locate(value, folder))
    return value


def locate(name: str, folder: Path) -> Path:
    """The file that a user's file names."""
    name = name.strip()
    return Path.home() / name[2:] if name.startswith("~/") else folder / name
