"""Progress of work that may take long, on standard error."""

from __future__ import annotations

import sys
import time
from collections.abc import Collection, Iterator
from typing import TypeVar

Item = TypeVar("Item")

PATIENCE = 2.0  # seconds of silence before the first sign of life
_LINE_INTERVAL = 10.0


def progress(items: Collection[Item], description: str) -> Iterator[Item]:
    """The items, with a bar on a terminal and lines in a log. Quick work shows nothing."""
    if sys.stderr.isatty():
        from tqdm import tqdm

        yield from tqdm(items, description, delay=PATIENCE, leave=False)
        return
    due = time.monotonic() + PATIENCE
    for done, item in enumerate(items):
        if time.monotonic() >= due:
            print(
                f"snrmpi-post: {description}: {done} of {len(items)}", file=sys.stderr, flush=True
            )
            due = time.monotonic() + _LINE_INTERVAL
        yield item
