"""Values given from Python, as the text that an input file would hold."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

from ...errors import InputError
from .. import limits
from ..schema.section import Section
from ..values.text import shown, tidy
from .dump import written


def as_written(value: Any, key: str = "", depth: int = 0) -> Any:
    """Dicts, lists and strings. Numbers keep every digit, and quantities their units."""
    if depth > limits.YAML_DEPTH:
        raise InputError(f"{key}: is nested deeper than the limit of {limits.YAML_DEPTH} levels")
    if value is None:
        return None
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Section):
        return as_written(written(value), key, depth)
    if isinstance(value, Mapping):
        return {
            _name(name, key): as_written(inner, f"{key}.{name}".lstrip("."), depth + 1)
            for name, inner in value.items()
        }
    if hasattr(value, "bases"):  # a unit, as for flow.ambient.radius_unit
        return str(value)
    if getattr(value, "unit", None) is not None:
        return _quantity(value, key)
    if isinstance(value, numbers.Number) or getattr(value, "ndim", None) == 0:
        return str(value)
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return [as_written(entry, key, depth + 1) for entry in _entries(value, key)]
    raise InputError(
        f"{key} = {shown(value)}: takes text, a number or an astropy quantity, "
        f"not a {type(value).__name__}"
    )


def _name(name: Any, key: str) -> str:
    if not isinstance(name, str):
        raise InputError(f"{key or 'the input'}: the key {shown(name)} must be a string")
    return name.strip()


def _entries(values: Iterable[Any], key: str) -> list[Any]:
    entries = [entry for entry, _ in zip(values, range(limits.YAML_VALUES + 1), strict=False)]
    if len(entries) > limits.YAML_VALUES:
        raise InputError(f"{key}: has more than the limit of {limits.YAML_VALUES:,} values")
    return entries


def _quantity(value: Any, key: str) -> str | list[str]:
    import numpy as np

    if np.any(getattr(value, "mask", False)):
        raise InputError(f"{key}: has masked entries; remove them")
    value = getattr(value, "quantity", value)  # a table's column
    value = getattr(value, "physical", value)  # a logarithm, in dex
    value = getattr(value, "unmasked", value)
    if not hasattr(value, "value") or np.ndim(value.value) > 1:
        raise InputError(f"{key}: takes one astropy quantity, or an array of them in one dimension")
    number, unit = value.value, value.unit
    if (scale := getattr(unit, "scale", 1)) != 1:
        number, unit = number * scale, type(unit)(1, unit.bases, unit.powers)
    name = str(unit)
    if np.ndim(number) == 0:
        return f"{number!s} {name}".strip()
    return [f"{entry!s} {name}".strip() for entry in _entries(number, key)]
