"""Keep summary.ecsv up to date, at a cost that does not depend on how many members are finished.

A finished member is measured once, and its row is stored in a small file of its own. The file's
name says whose row it is, for which input, and with what contents, so one listing shows all that
has changed. No job waits for another: whoever writes the table lists the rows again afterwards,
and writes again if one has come meanwhile.
"""

from __future__ import annotations

import io
import json
import os
import random
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..storage.atomic import replace_file, writing

if TYPE_CHECKING:
    from .members import Entry

SUMMARY = "summary.ecsv"
_ROWS = ".rows"
# The rows that the last table was made from, in one file, so that the next need not open them.
_COLLECTED = ".collected"
_MOST_REWRITES = 10
# What one array task does for others: it measures so many members that have no row, and it
# formats so many rows on average. The tasks that finish last always write the table.
_CATCH_UP = 4
_ROWS_A_TASK = 1000
_LAST_TASKS = 50


class Summary:
    """For rank 0. The methods that write raise RunError."""

    def __init__(self, entries: Sequence[Entry], folder: Path) -> None:
        self.path = folder / SUMMARY
        self._entries, self._folder, self._rows = entries, folder, folder / _ROWS
        self._files = self._list()

    def _list(self) -> dict[str, set[str]]:
        """The names of the rows' files, by member."""
        files: dict[str, set[str]] = {}
        with suppress(OSError):
            for name in os.listdir(self._rows):
                if not name.startswith("."):
                    files.setdefault(name.rsplit(".", 2)[0], set()).add(name)
        return files

    def _file_of(self, entry: Entry) -> str | None:
        files = self._files.get(entry.name, ())
        return next((name for name in files if f".{entry.fingerprint}." in name), None)

    def has_row(self, entry: Entry) -> bool:
        return self._file_of(entry) is not None

    def forget(self, entry: Entry, but: str = "") -> None:
        """Drop the member's rows, as its results are replaced."""
        for name in self._files.pop(entry.name, set()) - {but}:
            with suppress(OSError):
                (self._rows / name).unlink()

    def measure(self, entry: Entry) -> None:
        """Store the row of a finished member."""
        from .summary import measure_member

        species = [each.name for each in entry.config.particles.species]
        text = json.dumps([species, measure_member(entry.config, entry.folder)]).encode()
        name = f"{entry.name}.{entry.fingerprint}.{zlib.crc32(text):08x}"
        with writing(self._rows):
            self._rows.mkdir(exist_ok=True)
        replace_file(self._rows / name, text)
        self.forget(entry, but=name)
        self._files[entry.name] = {name}

    def measure_all(self) -> None:
        """Trust no stored row."""
        for entry in self._entries:
            if entry.is_finished():
                self.measure(entry)
            else:
                self.forget(entry)

    def after_task(self, index: int) -> bool:
        """An array task has finished its member. Returns whether it has rewritten the table."""
        self._files = self._list()
        self.measure(self._entries[index])
        total = len(self._entries)
        if index % -(-total // _ROWS_A_TASK) and total - len(self._files) > _LAST_TASKS:
            return False
        begun = set(os.listdir(self._folder))
        # At random, since most of these are still running, and would hide the others.
        others = [e for e in self._entries if e.name in begun and not self.has_row(e)]
        for entry in random.sample(others, min(len(others), _CATCH_UP)):
            with suppress(InputError):
                if entry.is_finished():
                    self.measure(entry)
        self.write()
        return True

    def write(self) -> None:
        known = self._read(_COLLECTED) or {}
        self._files = self._list()
        for _ in range(_MOST_REWRITES):
            known = self._write_table(known)
            listed, self._files = self._files, self._list()
            if self._files == listed:
                break

    def _read(self, name: str) -> Any:
        try:
            return json.loads((self._rows / name).read_bytes())
        except (OSError, ValueError):
            return None

    def _write_table(self, known: dict[str, Any]) -> dict[str, Any]:
        """Takes and returns the contents of rows' files, by name."""
        from .summary import Row, summary_table

        with writing(self.path):
            begun = set(os.listdir(self._folder))
            self._rows.mkdir(exist_ok=True)
        # So that the columns are there before any member is finished.
        usual: list[str] = []
        with suppress(InputError):
            usual = [each.name for each in self._entries[0].config.particles.species]
        rows, used = [], {}
        for entry in self._entries:
            species, measures = usual, {}
            name = self._file_of(entry) if entry.name in begun else None
            if name and (stored := known.get(name) or self._read(name)):
                species, measures = used[name] = stored
            rows.append(Row(entry.name, entry.member.varied, species, measures))
        text = io.StringIO()
        summary_table(rows).write(text, format="ascii.ecsv")
        replace_file(self.path, text.getvalue().encode())
        # Last, since a change to the folder also ends what an NFS client remembers of its listing.
        replace_file(self._rows / _COLLECTED, json.dumps(used).encode())
        return used
