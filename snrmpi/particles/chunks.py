"""Memory for the particles. Fresh pages cost as much as a step, so chunks are used again."""

import mmap
from contextlib import suppress

import numpy as np

from ..state import PARTICLE

CHUNK = 1 << 16  # particles: 2 MiB, which is one huge page
_MOST_SPARE = 4


def _on_a_huge_page() -> np.ndarray:
    """Where the system offers one: a single page fault then serves in place of 512."""
    if hasattr(mmap, "MADV_HUGEPAGE"):
        with suppress(OSError):
            memory = mmap.mmap(-1, CHUNK * PARTICLE.itemsize, flags=mmap.MAP_PRIVATE)
            memory.madvise(mmap.MADV_HUGEPAGE)
            return np.ndarray(CHUNK, PARTICLE, memory)
    return np.empty(CHUNK, PARTICLE)


class ChunkPool:
    def __init__(self) -> None:
        self._spare: list[np.ndarray] = []

    def take(self, after_a_full_one: bool = False) -> np.ndarray:
        """A huge page is held whole, so a rank with few particles gets none."""
        if self._spare:
            return self._spare.pop()
        return _on_a_huge_page() if after_a_full_one else np.empty(CHUNK, PARTICLE)

    def give_back(self, chunk: np.ndarray) -> None:
        """Any array of particles that is no longer needed, nor is any other view of it."""
        whole = chunk.base if isinstance(chunk.base, np.ndarray) else chunk
        if len(self._spare) < _MOST_SPARE and whole.shape == (CHUNK,):
            self._spare.append(whole)
