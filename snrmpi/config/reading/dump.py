"""A Config back to YAML, and the differences between two."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import yaml

from ..schema.config import Config
from ..schema.section import Section, value_of


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    def represent_list(self, data: Any) -> yaml.SequenceNode:
        return self.represent_sequence("tag:yaml.org,2002:seq", data, flow_style=True)


_Dumper.add_representer(list, _Dumper.represent_list)


def dump_config(config: Config) -> str:
    """The resolved input: every key, each quantity in one fixed unit, tables written out.

    It reads back as an equal Config.
    """
    return yaml.dump(written(config), Dumper=_Dumper, sort_keys=False, width=100)


def differences(old: Config, new: Config) -> list[tuple[str, str, str]]:
    """Each dotted key that differs, with its old and its new value as --set would take them."""
    before, after = dict(_flat(written(old))), dict(_flat(written(new)))
    return [
        (key, one_line(before.get(key)), one_line(after.get(key)))
        for key in before | after
        if before.get(key) != after.get(key)
    ]


def one_line(value: Any) -> str:
    if isinstance(value, str):
        return value
    text = yaml.safe_dump([value], default_flow_style=True, sort_keys=False, width=10**9)
    return text.strip()[1:-1]


def written(section: Section) -> dict[str, Any]:
    """A section as plain YAML data."""
    result = {}
    fields = type(section).model_fields
    for name in sorted(fields, key=lambda name: name != "kind"):
        value, kind = getattr(section, name), value_of(fields[name])
        if isinstance(value, Section):
            value = written(value)
        elif kind and value is not None:
            value = kind.write(value)
        result[name] = value
    return result


def _flat(tree: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in tree.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value
