"""A sweep's members, each with its folder and its resolved input."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..config import Config, load_sweep
from ..driver.restart import Request, stored_progress
from ..errors import InputError


@dataclass(frozen=True)
class Entry:
    name: str
    varied: dict[str, str]
    folder: Path
    overwrite: bool
    config: Config | None
    problem: str = ""  # why there is no config

    def request(self) -> Request:
        if self.config is None:
            raise InputError(self.problem)
        return Request(self.config, self.folder, not self.overwrite, self.overwrite)

    def is_finished(self) -> bool:
        """Does its folder hold the whole of this very run?"""
        try:
            return stored_progress(self.folder, self.request().config).finished
        except InputError:
            return False


def load_entries(
    sweep: Path, folder: Path, overrides: Sequence[str], overwrite: bool
) -> list[Entry]:
    """A member with a bad input does not stop the rest. If all are bad, raises InputError."""
    entries = []
    for member in load_sweep(sweep).members:
        try:
            config, problem = member.config(overrides), ""
        except InputError as error:
            config, problem = None, str(error)
        entries.append(
            Entry(member.name, member.varied, folder / member.name, overwrite, config, problem)
        )
    if all(entry.problem for entry in entries):
        raise InputError(entries[0].problem)
    return entries
