"""Sweep files: many runs, each a base input with some keys changed."""

from __future__ import annotations

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any

from ...errors import InputError
from .. import limits
from ..schema.config import Config
from ..values.text import naming, read_text, shown
from .base import base_path, dotted, only_keys, read_base
from .load import read_mapping, resolve
from .overrides import changed

_NAME_BYTES = 120


@dataclass(frozen=True)
class Member:
    """One run of a sweep."""

    name: str  # unique in the sweep, and safe as a folder's name
    base: Path
    varied: dict[str, str]  # dotted key: its value as written
    _tree: dict[str, Any] = field(repr=False)

    def config(self, overrides: Sequence[str] = ()) -> Config:
        """The resolved input. Raises InputError."""
        with naming(f"run {self.name} (from {self.base})"):
            return resolve(self._tree, overrides)


@dataclass(frozen=True)
class Sweep:
    members: tuple[Member, ...]


def load_sweep(path: str | PathLike[str]) -> Sweep:
    """Read a sweep file. Its members are each of `runs` with each combination of `vary`."""
    file = Path(path)
    text = read_text(file)
    with naming(file):
        sweep = only_keys(read_mapping(text), ("base", "set", "vary", "runs"), "a sweep")
        vary = _varied(sweep)
        runs = _runs(sweep, varies=bool(vary))
        size = len(runs) * math.prod(map(len, vary.values()))
        if size > limits.SWEEP_RUNS:
            raise InputError(f"has {size:,} runs, past the limit of {limits.SWEEP_RUNS:,}")
        bases: dict[Path, dict[str, Any]] = {}
        members = []
        for run in runs:
            base = base_path(run.get("base") or sweep.get("base"), file.parent)
            if base not in bases:
                bases[base] = read_base(base)
            tree = bases[base]
            for fixed in (sweep, run):
                tree = changed(tree, dotted(fixed, "set"), file.parent)
            for values in product(*vary.values()):
                changes = dict(zip(vary, values, strict=True))
                varied = {key: _text(value) for key, value in changes.items()}
                name = _name(run.get("name", base.stem if "runs" in sweep else ""), varied)
                members.append(Member(name, base, varied, changed(tree, changes, file.parent)))
        return Sweep(_told_apart(members))


def _varied(sweep: dict[str, Any]) -> dict[str, list[Any]]:
    vary: dict[str, list[Any]] = {}
    pending = list(dotted(sweep, "vary").items())
    while pending:
        key, values = pending.pop(0)
        if isinstance(values, dict) and values:  # nested, as in an input
            pending[:0] = [(f"{key}.{name}", inner) for name, inner in values.items()]
            continue
        if key in vary or key in dotted(sweep, "set"):
            raise InputError(f"vary: {key} is given twice; keep one")
        if values in ([], {}, ""):
            raise InputError(f"vary: {key} has no values; list them in brackets")
        vary[key] = values if isinstance(values, list) else [values]
        for text, times in Counter(map(_text, vary[key])).items():
            if times > 1:
                raise InputError(f"vary: {key} lists {shown(text)} twice; remove one")
    return vary


def _runs(sweep: dict[str, Any], varies: bool) -> list[dict[str, Any]]:
    if "runs" not in sweep:
        if not varies:
            raise InputError(
                "needs `vary`, with a list of values for each key, or a list of `runs`"
            )
        return [{}]
    if not isinstance(sweep["runs"], list) or not sweep["runs"]:
        raise InputError("runs: must be a list, each entry with name, base and set")
    with naming("runs"):
        runs = [only_keys(run, ("name", "base", "set"), "a sweep") for run in sweep["runs"]]
    names = Counter(_text(run["name"]) for run in runs if "name" in run)
    for name, times in names.items():
        if times > 1:
            raise InputError(f"runs: the name {shown(name)} is used twice; rename one")
    return runs


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_text(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_text, value)) + "]"
    return "null" if value is None else " ".join(value.split())


def _name(run: Any, varied: dict[str, str]) -> str:
    """A name such as strength-3uG_gamma-5over3, in characters that any shell leaves alone."""
    last = Counter(key.rpartition(".")[2] for key in varied)
    parts = [_text(run)] if run else []
    for key, text in varied.items():
        short = key.rpartition(".")[2]
        value = re.sub(r"(?<=[0-9])/(?=[0-9])", "over", text).replace(" ", "")
        parts.append(f"{short if last[short] == 1 else key}-{value}")
    name = _letters_of("_".join(parts)).replace("-_", "-").replace("__", "_")
    return name.encode()[:_NAME_BYTES].decode(errors="ignore").strip("_.+-") or "run"


def _letters_of(text: str) -> str:
    """Latin letters lose their accents, other scripts stay, and punctuation becomes _."""
    text = re.sub("[µμ](?=[A-Za-z])", "u", unicodedata.normalize("NFC", text)).replace("−", "-")
    name = ""
    for letter in text:
        plain = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
        is_vowel_sign = unicodedata.category(letter)[0] == "M" and not name[-1:].isascii()
        name += plain or (letter if letter.isalnum() or is_vowel_sign else "")
    return re.sub(r"[^A-Za-z0-9_.+\x80-\U0010ffff-]+", "_", name)


def _told_apart(members: list[Member]) -> tuple[Member, ...]:
    """Number the names that coincide, also on a file system that ignores case."""
    uses = Counter(member.name.casefold() for member in members)
    uses["summary.ecsv"] += 1  # lies beside the members' folders
    return tuple(
        # No plain name holds an @.
        replace(member, name=f"{member.name}@{index}")
        if uses[member.name.casefold()] > 1
        else member
        for index, member in enumerate(members)
    )
