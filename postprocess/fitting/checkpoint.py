"""The file of the models that a fit has run, which is all that it needs to resume.

A fit is deterministic, so a restart asks for the same models again, and finds them here. The file
has a line of JSON for each, and only ever grows: a kill can spoil no more than its last line.
"""

from __future__ import annotations

import hashlib
import json
import os
from contextlib import suppress
from pathlib import Path

import numpy as np

from snrmpi import __version__
from snrmpi.config import Config, dump_config
from snrmpi.errors import InputError
from snrmpi.storage.atomic import replace_file, writing

CHECKPOINT = "checkpoint.jsonl"


def key_of(settings: dict[str, str]) -> str:
    return json.dumps(settings, sort_keys=True)


class Checkpoint:
    def __init__(self, folder: Path, config: Config, energies: np.ndarray) -> None:
        """Reads the file if there is one. Raises InputError if its models are of another fit."""
        self._path = folder / CHECKPOINT
        self.models: dict[str, np.ndarray] = {}
        header = {
            "format": 1,
            "version of snrmpi": __version__,
            "input": dump_config(config),
            "energies": hashlib.sha256(" ".join(f"{e:.9e}" for e in energies).encode()).hexdigest(),
        }
        if not self._path.exists():
            replace_file(self._path, json.dumps(header).encode())
            return
        with self._path.open("rb") as file:
            try:
                stored = dict(json.loads(file.readline()))
            except (ValueError, TypeError):
                raise InputError(
                    f"{self._path} is damaged; start afresh with --overwrite"
                ) from None
            if changed := [name for name in header if stored.get(name) != header[name]]:
                raise InputError(
                    f"the models in {self._path} do not serve this fit, which has changed its "
                    f"{' and '.join(changed)}. Start afresh with --overwrite, or choose another "
                    "folder with --output."
                )
            for line in file:
                with suppress(ValueError, KeyError, TypeError):
                    entry = json.loads(line)
                    model = np.array(entry["model"], dtype=float).reshape(2 + 2 * len(energies))
                    self.models[key_of(entry["set"])] = model

    def add(self, settings: dict[str, str], model: np.ndarray) -> None:
        self.models[key_of(settings)] = model
        # The line break comes first, to end a line that a kill has cut short.
        line = "\n" + json.dumps({"set": settings, "model": model.tolist()})
        with writing(self._path), self._path.open("a") as file:
            file.write(line)
            file.flush()
            os.fsync(file.fileno())
