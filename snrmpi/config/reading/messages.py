"""Validation errors as messages that give the key, the value and the likely fix."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from ..schema.config import Config
from ..schema.section import KeyProblem, Section, sections_of
from ..values.text import closest, shown
from .overrides import FILE_KEYS, look_up

_MOST_MESSAGES = 10


def report(tree: dict[str, Any], problems: list[tuple[str, str]]) -> str:
    lines = []
    for key, problem in problems[:_MOST_MESSAGES]:
        value = look_up(tree, key)
        whole_section = isinstance(value, dict) and "." not in key
        written = "" if value in (None, "") or whole_section else f" = {shown(value)}"
        name = key if key.isprintable() and len(key) < 80 else shown(key)
        lines.append(f"{name}{written}: {problem}")
    if len(problems) > _MOST_MESSAGES:
        lines.append(f"and {len(problems) - _MOST_MESSAGES} more")
    return lines[0] if len(lines) == 1 else "\n  ".join([f"{len(problems)} problems", *lines])


def problems_in(error: ValidationError) -> list[tuple[str, str]]:
    problems = []
    # A misspelt key comes first, since it may be why another is missing.
    for detail in sorted(error.errors(), key=lambda detail: detail["type"] != "extra_forbidden"):
        names, section = _follow([str(name) for name in detail["loc"]])
        cause = detail.get("ctx", {}).get("error", detail["msg"])
        if isinstance(cause, KeyProblem):
            names.append(cause.key)
        if detail["type"] == "extra_forbidden":
            cause = _unknown(names, section)
        elif detail["type"] == "missing":
            cause = f"is required. {section.model_fields[names[-1]].description}"
        problems.append((".".join(names), str(cause)))
    return problems


def _follow(location: list[str]) -> tuple[list[str], type[Section]]:
    """The keys in pydantic's location, without the kinds, and the section of the last one."""
    names: list[str] = []
    section: type[Section] = Config
    options: tuple[type[Section], ...] = (Config,)
    for name in location:
        if len(options) > 1:
            options = tuple(option for option in options if _kind(option) == name)
            continue
        section = options[0]
        names.append(name)
        field = section.model_fields.get(name)
        options = sections_of(field) if field else ()
    return names, section


def _kind(section: type[Section]) -> str:
    return section.model_fields["kind"].default


def _names(section: type[Section]) -> list[str]:
    has_file = "radius" in section.model_fields
    return [*section.model_fields, *(FILE_KEYS if has_file else ())]


def _every_key(section: type[Section], prefix: str = "") -> Iterator[tuple[str, type[Section]]]:
    yield from ((prefix + name, section) for name in _names(section))
    for name, field in section.model_fields.items():
        for inner in sections_of(field):
            yield from _every_key(inner, f"{prefix}{name}.")


def _unknown(names: list[str], section: type[Section]) -> str:
    key, name = ".".join(names), names[-1]
    known = dict(_every_key(Config))
    if name in ("free", "data") and len(names) == 1:
        return "belongs in a fit file; run one with snrmpi-post fit"
    if name in ("base", "set") and len(names) == 1:
        return "belongs in a sweep file, for python -m snrmpi.sweep, or in a fit file"
    if name in ("vary", "runs") and len(names) == 1:
        return "belongs in a sweep file; run one with python -m snrmpi.sweep"
    if ":" in name or "=" in name:
        return "is not a key; write `key: value`, with a colon and a space"
    if "." in name:
        return "is not a key; in a file, nest the parts of a dotted key by indentation"
    if name in _names(section):
        return "describes a table's file; give flow.ambient.file, or remove it"
    if key in known:
        parent = ".".join(names[:-1])
        kinds = " or ".join(_kind(owner) for other, owner in _every_key(Config) if other == key)
        return (
            f"is a key of {parent}.kind: {kinds}, not of {_kind(section)}; "
            f"change the kind or remove the key (with --set, give {parent} as a whole)"
        )
    elsewhere = [other for other in known if other.rpartition(".")[2] == name]
    if meant := [*filter(None, [closest(name, _names(section))]), *elsewhere]:
        return f"is not a key; did you mean {' or '.join(meant)}?"
    return f"is not a key; here the keys are {', '.join(_names(section))}"
