"""YAML text to plain dicts, lists and strings.

Scalars stay strings, for the schema to read: YAML's own rules would take `1e51` as text, `010`
as 8 and `1:30` as 90. Building from the parser's events also catches repeated keys, and stops
at the limits before any nesting or alias is expanded.
"""

from __future__ import annotations

import re
from typing import Any

import yaml

from ...errors import InputError
from .. import limits
from ..values.text import shown, tidy

_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NOT_TEXT = r"[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]"  # which YAML forbids
NULLS = ("~", "null", "Null", "NULL")
_TOO_DEEP = f"nested deeper than the limit of {limits.YAML_DEPTH} levels"


def read_yaml(text: str) -> Any:
    """The one document in the text; "" if there is none."""
    # YAML ends lines at these three as well, and messages must count lines as it does.
    text = re.sub("[\x85\u2028\u2029]", "\n", tidy(text))
    if indent := re.search(r"^ *\t[ \t]*[^\s#].*", text, re.MULTILINE):
        raise InputError(f"{_found(indent)} is indented with a tab; use spaces")
    text = re.sub(r"[\t\v\f]", " ", text)
    if control := re.search(_NOT_TEXT, text):
        raise InputError(f"{_found(control)} is not text; remove it, and save the file as UTF-8")
    try:
        return _Builder(text).document()
    except yaml.MarkedYAMLError as error:
        raise InputError(_syntax_message(error, text.split("\n"))) from None


def _found(match: re.Match[str]) -> str:
    line = match.string.count("\n", 0, match.start()) + 1
    return f"line {line}: " + shown(match[0].strip(" \t"))


def _syntax_message(error: yaml.MarkedYAMLError, lines: list[str]) -> str:
    if "nesting" in (error.problem or ""):  # the parser's own limit, met while it looks ahead
        return _TOO_DEEP
    mark = error.problem_mark
    if error.context_mark and re.search("flow|quoted|simple key", error.context or ""):
        mark = error.context_mark  # where the bracket, quote or key began
    row = min(mark.line if mark else 0, len(lines) - 1)
    where = f"line {row + 1}: {shown(lines[row].strip())}"
    if re.match(r"[^#]*[0-9]\s*\]\s*[^\W\d]", lines[row]):
        return f"{where} has a unit after its list; give each entry its unit, as in [1 pc, 2 pc]"
    return (
        f"{where} is not valid YAML ({error.problem}); check the indentation, the brackets, "
        "and that each key is followed by a colon and a space"
    )


class _Builder:
    def __init__(self, text: str) -> None:
        self.events = yaml.parse(text, Loader=_PARSER)
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = self.aliases = 0
        self.event: Any = None
        self.previous: Any = None

    def advance(self) -> Any:
        self.previous, self.event = self.event, next(self.events)
        return self.event

    def line(self) -> int:
        return self.event.start_mark.line + 1

    def refusal(self, path: tuple[str, ...], problem: str) -> InputError:
        where = ".".join(filter(None, path))
        return InputError(f"line {self.line()}: {where}{': ' * bool(where)}{problem}")

    def document(self) -> Any:
        found: Any = ""
        while not isinstance(self.advance(), yaml.StreamEndEvent):
            if isinstance(self.event, yaml.NodeEvent) and (node := self.node(())) != "":
                if found != "":
                    raise self.refusal((), "a second document follows `---`; keep one in a file")
                found = node
        return found

    def node(self, path: tuple[str, ...]) -> Any:
        event, before = self.event, self.values
        if len(path) > limits.YAML_DEPTH:
            raise self.refusal((), _TOO_DEEP)
        if isinstance(event, yaml.AliasEvent):
            return self.alias(path)
        self.count(1)
        value: Any
        if isinstance(event, yaml.MappingStartEvent):
            value = self.mapping(path)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(self.advance(), yaml.SequenceEndEvent):
                self.refuse_decimal_comma(path, in_list=True)
                value.append(self.node((*path, "")))
        else:
            null = not event.style and event.value in NULLS
            value = None if null else event.value
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before
        return value

    def count(self, values: int) -> None:
        self.values += values
        if self.values > limits.YAML_VALUES:
            raise self.refusal(
                (),
                f"more than the limit of {limits.YAML_VALUES:,} values, counting aliases in full",
            )

    def alias(self, path: tuple[str, ...]) -> Any:
        self.aliases += 1
        if self.aliases > limits.YAML_ALIASES:
            raise self.refusal((), f"more than the limit of {limits.YAML_ALIASES} aliases")
        if self.event.anchor not in self.anchors:
            raise self.refusal(path, f"the alias *{self.event.anchor} has no anchor before it")
        value, size = self.anchors[self.event.anchor]
        self.count(size)
        if len(path) + _depth(value) > limits.YAML_DEPTH:
            raise self.refusal((), _TOO_DEEP)
        return value

    def mapping(self, path: tuple[str, ...]) -> dict[str, Any]:
        result: dict[str, Any] = {}
        lines: dict[str, int] = {}
        key = ""
        while not isinstance(self.advance(), yaml.MappingEndEvent):
            if not isinstance(self.event, yaml.ScalarEvent):
                raise self.refusal(path, "a key must be a plain word")
            self.refuse_decimal_comma((*path, key), in_list=False)
            key, line = self.event.value.strip(), self.line()
            self.advance()
            value = self.node((*path, key))
            if key in result:
                raise InputError(
                    f"line {line}: {'.'.join(filter(None, (*path, key)))} is repeated: "
                    f"{shown(value)} here, {shown(result[key])} on line {lines[key]}; keep one"
                )
            result[key], lines[key] = value, line
        merged = result.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, dict):
                raise self.refusal(path, "`<<` merges mappings only")
            result = other | result
        return result

    def refuse_decimal_comma(self, path: tuple[str, ...], in_list: bool) -> None:
        """Within brackets, YAML splits `3,5 Msun` into two entries."""
        left, right = self.previous, self.event
        if not all(isinstance(side, yaml.ScalarEvent) and not side.style for side in (left, right)):
            return
        touching = (left.end_mark.line, left.end_mark.column + 1) == (
            right.start_mark.line,
            right.start_mark.column,
        )
        # [1,2,3] is an ordinary list. [0,5 pc] and [1,000] are not.
        tail = r"0[0-9]|[0-9]+([eEdD][+-]?[0-9]+)?(?![eEdD][+-]?[0-9])\s*[^\s0-9._/]"
        tail = tail if in_list else "[0-9]"
        if touching and re.fullmatch(r"[+-]?[0-9]+", left.value) and re.match(tail, right.value):
            raise self.refusal(
                path,
                f"{shown(f'{left.value},{right.value}')} has a comma in its number; write "
                "decimals with a point (3.5), and put a space after a comma between entries",
            )


def _depth(value: Any) -> int:
    if not isinstance(value, dict | list):
        return 0
    return 1 + max(map(_depth, value.values() if isinstance(value, dict) else value), default=0)
