"""A sweep's members, each with its folder. An input is resolved only when it is needed."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from .. import __version__
from ..config import Config, load_sweep
from ..config.reading.sweep import Member
from ..driver.restart import Request, stored_progress
from ..errors import InputError


@dataclass(frozen=True)
class Entry:
    member: Member
    folder: Path
    overrides: Sequence[str]
    overwrite: bool

    @property
    def name(self) -> str:
        return self.member.name

    @cached_property
    def config(self) -> Config:
        """Raises InputError."""
        return self.member.config(self.overrides)

    @cached_property
    def fingerprint(self) -> str:
        """Changes with whatever in the input, as written, can change the results."""
        overrides = [text for text in self.overrides if not text.startswith("checkpoint.")]
        written = {**vars(self.member), "base": None}, overrides, __version__
        return hashlib.sha256(ascii(written).encode()).hexdigest()[:16]

    def problem(self) -> str:
        """What is wrong with the input; empty if nothing is."""
        try:
            self.request()
        except InputError as error:
            return str(error)
        return ""

    def request(self) -> Request:
        return Request(self.config, self.folder, not self.overwrite, self.overwrite)

    def is_finished(self) -> bool:
        """Does its folder hold the whole of this very run?"""
        try:
            return stored_progress(self.folder, self.config).finished
        except InputError:
            return False


def load_entries(
    sweep: Path, folder: Path, overrides: Sequence[str], overwrite: bool
) -> list[Entry]:
    members = load_sweep(sweep).members
    return [Entry(member, folder / member.name, overrides, overwrite) for member in members]


def require_a_good_input(entries: Sequence[Entry]) -> None:
    """A member with a bad input does not stop the rest. If all are bad, raises InputError."""
    if all(entry.problem() for entry in entries):
        raise InputError(entries[0].problem())
