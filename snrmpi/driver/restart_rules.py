"""What a restart may change in the input."""

from __future__ import annotations

from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel

from ..config import Config, differences, dump_config, parse_config
from ..errors import InputError

_Section = TypeVar("_Section", bound=BaseModel)
_FREE_KEYS = ("time.end", "time.outputs")
_LONGEST_VALUE = 70


def _with(section: _Section, **values: object) -> _Section:
    return section.model_copy(update=values)


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_VALUE else text[: _LONGEST_VALUE - 3] + "..."


def continued_config(old: Config, new: Config, reached: float, source: Path) -> Config:
    """The input with which the run in `source`, now at age `reached`, goes on as `new` asks.

    The end may move later, and outputs may be added after `reached`. The run keeps its outputs
    and its rate of injection, so that repeating a command always asks for the same run.
    """
    injection = new.particles.injection
    if injection.count_until == new.time.end:
        injection = _with(injection, count_until=old.particles.injection.count_until)
    merged = _with(
        new,
        particles=_with(new.particles, injection=injection),
        time=_with(new.time, outputs=tuple(sorted({*old.time.outputs, *new.time.outputs}))),
    )
    problems = [
        f"{key}: was {_short(before)}, is now {_short(after)}"
        for key, before, after in differences(old, merged)
        if key not in _FREE_KEYS and not key.startswith("checkpoint.")
    ]
    if new.time.end < old.time.end:
        problems.append(f"time.end: was {old.time.end:.9g} s, is now earlier, {new.time.end:.9g} s")
    if missed := [t for t in new.time.outputs if t <= reached and t not in old.time.outputs]:
        problems.append(
            f"time.outputs: {missed[0]:.9g} s is new, but the run is at {reached:.9g} s"
        )
    if problems:
        raise InputError(
            "\n  ".join([f"the input differs from that of {source}:", *problems])
            + "\nA restart may move time.end later, add later time.outputs, and change "
            "the checkpoint keys. For another run, use --output or --overwrite."
        )
    # What is stored must read back, so it too has to pass the input's checks.
    return merged if merged == new else parse_config(dump_config(merged))
