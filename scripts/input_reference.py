"""Rewrite the tables of keys and limits in docs/input.md from the schema."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from pydantic.fields import FieldInfo

from snrmpi.config import Config, limits
from snrmpi.config.reading.dump import one_line
from snrmpi.config.reading.overrides import FILE_KEYS
from snrmpi.config.schema.flow import Table
from snrmpi.config.schema.section import Section, sections_of, value_of
from snrmpi.config.schema.species import KNOWN

PAGE = Path(__file__).resolve().parent.parent / "docs" / "input.md"


def refreshed(page: str) -> str:
    """The page with each generated block made anew."""
    blocks = {"keys": _section(Config, "", ""), "species": _species(), "limits": _limits()}
    for name, lines in blocks.items():
        start, end = f"<!-- {name}: written by scripts/input_reference.py -->", "<!-- end -->"
        before, rest = page.split(start)
        page = "\n".join(
            [before + start, "", "\n".join(lines).strip(), "", rest[rest.index(end) :]]
        )
    return page


def _row(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def _head(*cells: str) -> list[str]:
    return [_row(*cells), "|---" * len(cells) + "|"]


def _default(field: FieldInfo) -> str:
    if isinstance(field.json_schema_extra, dict):
        return str(field.json_schema_extra["default"])
    if field.is_required():
        return "required"
    return "none" if field.default in (None, []) else f"`{one_line(field.default)}`"


def _section(section: type[Section], path: str, about: str) -> Iterator[str]:
    fields = section.model_fields
    kind = fields["kind"].default if "kind" in fields and not value_of(fields["kind"]) else None
    title = f"`{path}`" if path else "Top level"
    yield f"\n### {title}" + (f", with `kind: {kind}`" if kind else "") + "\n"
    if about:
        yield about + "\n"
    yield from _head("key", "meaning", "default", "takes")
    if section is Table:
        for name, meaning in FILE_KEYS.items():
            yield _row(f"`{name}`", meaning, "none", "text")
    # A section's own keys say more than those that it shares with other kinds.
    for name in sorted(fields, key=lambda name: name not in section.__annotations__):
        if value := value_of(field := fields[name]):
            yield _row(f"`{name}`", field.description, _default(field), value.describe())
    for name, field in fields.items():
        options = sections_of(field)
        for inner in options:
            about = inner.__doc__ or field.description or ""
            if len(options) > 1 and inner is options[0]:
                about += " This kind is the default."
            yield from _section(inner, f"{path}.{name}".lstrip("."), about)


def _species() -> Iterator[str]:
    yield from _head("name", *(f"`{name}`" for name in KNOWN))
    yield _row("charge", *(charge for charge, _ in KNOWN.values()))
    yield _row("mass_number", *(mass for _, mass in KNOWN.values()))


def _limits() -> Iterator[str]:
    yield from _head("what", "at most")
    source = Path(limits.__file__).read_text(encoding="utf-8")
    for name, meaning in re.findall(r"^([A-Z_]+) = .*# (.*)$", source, re.MULTILINE):
        yield _row(meaning, f"{getattr(limits, name):,}")


if __name__ == "__main__":
    PAGE.write_text(refreshed(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
