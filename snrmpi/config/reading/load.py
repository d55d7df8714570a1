"""From a file, its text or Python values to a resolved Config."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache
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
from .overrides import TABLE_FILE, anchored, changed, look_up, override, read_override, read_setting
from .python_values import as_written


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


def config_from(
    source: str | PathLike[str] | Mapping[str, Any] | Config,
    overrides: Mapping[str, object] | None = None,
) -> Config:
    """An input from a file, a nested dict or a Config, with dotted keys changed.

    Values may be text, numbers, arrays, astropy quantities or paths. A Config is a resolved
    input, so its defaults do not follow the keys that are changed. Raises InputError.
    """
    changes = _changes({} if overrides is None else overrides)
    if isinstance(source, Config):
        return resolve(changed(_tree_of(source), changes, Path())) if changes else source
    if isinstance(source, Mapping):
        return resolve(changed(anchored("", as_written(source), Path()), changes, Path()))
    if not isinstance(source, str | PathLike):
        raise InputError(f"the input must be a file's path or a dict, not {shown(source)}")
    file = Path(source).expanduser()
    text = read_text(file)
    with naming(file):
        return resolve(changed(anchored("", _mapping_of(text), file.parent), changes, Path()))


def _changes(overrides: Mapping[str, object]) -> dict[str, Any]:
    if not isinstance(overrides, Mapping):
        raise InputError(
            f"set = {shown(overrides)}: must be a dict, as in {{'particles.count': 1e5}}"
        )
    changes = as_written(overrides)
    for key, value in overrides.items():
        if isinstance(value, str):
            changes[key.strip()] = read_setting(changes[key.strip()].strip(), key)
    return changes


# A fit asks for one input thousands of times. No step changes a tree in place.
@lru_cache(maxsize=4)
def _tree_of(config: Config) -> dict[str, Any]:
    return as_written(config)


@lru_cache(maxsize=4)
def _mapping_of(text: str) -> dict[str, Any]:
    return read_mapping(text)


def read_mapping(text: str) -> dict[str, Any]:
    tree = read_yaml(text)
    if not tree:
        raise InputError("is empty; `python -m snrmpi.examples` lists files to start from")
    if not isinstance(tree, dict):
        raise InputError(f"must hold lines of `key: value`, but holds {shown(tree)}")
    return tree


def resolve(tree: dict[str, Any], overrides: Sequence[str] = ()) -> Config:
    for text in overrides:
        key, value = read_override(text)
        tree = override(tree, key, anchored(key, value, Path()))
    whole = tree
    if look_up(tree, TABLE_FILE) is not None:
        from .density_table import inline_table  # most runs need no table reader

        whole = inline_table(tree)
    try:
        config = with_defaults(Config.model_validate(whole))
    except ValidationError as error:
        raise InputError(messages.report(tree, messages.problems_in(error))) from None
    if problems := list(rules.problems(config)):
        raise InputError(messages.report(tree, problems))
    return config
