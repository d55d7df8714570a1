"""From a file or its text to a resolved Config."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ...errors import InputError
from ..schema import rules
from ..schema.config import Config
from ..schema.defaults import with_defaults
from ..values.text import naming, read_text, shown
from . import messages
from .document import read_yaml
from .overrides import anchored, override, read_override
from .table import inline_table


def load_config(path: str | PathLike[str], overrides: Sequence[str] = ()) -> Config:
    """Read an input file, with overrides written as for --set. Raises InputError."""
    file = Path(path)
    text = read_text(file)
    with naming(file):
        return parse_config(text, overrides, file.parent)


def parse_config(
    yaml_text: str, overrides: Sequence[str] = (), base_dir: str | PathLike[str] | None = None
) -> Config:
    """As load_config, from text. A table's file name in the text is relative to base_dir."""
    return resolve(anchored("", read_mapping(yaml_text), Path(base_dir or "")), overrides)


def read_mapping(text: str) -> dict[str, Any]:
    tree = read_yaml(text)
    if not tree:
        raise InputError("is empty; `python -m snrmpi.examples` lists files to start from")
    if not isinstance(tree, dict):
        raise InputError(f"must hold lines of `key: value`, but holds {shown(tree)}")
    return tree


def resolve(tree: dict[str, Any], overrides: Sequence[str]) -> Config:
    for text in overrides:
        key, value = read_override(text)
        tree = override(tree, key, anchored(key, value, Path()))
    try:
        config = with_defaults(Config.model_validate(inline_table(tree)))
    except ValidationError as error:
        raise InputError(messages.report(tree, messages.problems_in(error))) from None
    if problems := list(rules.problems(config)):
        raise InputError(messages.report(tree, problems))
    return config
