"""Memory for the particles. Fresh pages cost as much as a step, so chunks are used again."""

import numpy as np

from ..state import PARTICLE

CHUNK = 1 << 16  # particles
_MOST_SPARE = 4


class ChunkPool:
    def __init__(self) -> None:
        self._spare: list[np.ndarray] = []

    def take(self) -> np.ndarray:
        return self._spare.pop() if self._spare else np.empty(CHUNK, PARTICLE)

    def give_back(self, chunk: np.ndarray) -> None:
        """Any array of particles that is no longer needed, nor is any other view of it."""
        whole = chunk if chunk.base is None else chunk.base
        has_room = len(self._spare) < _MOST_SPARE
        if has_room and isinstance(whole, np.ndarray) and whole.shape == (CHUNK,):
            self._spare.append(whole)
