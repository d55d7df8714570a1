"""A steady planar shock that runs through gas at rest."""

import numpy as np

from .snapshot import Shocks, Snapshot


class PlanarFlow:
    def __init__(self, speed: float) -> None:
        self.speed = speed

    def start(self, time: float) -> Snapshot:
        # The gas has no density, so its "mass" is the length swept.
        distance = self.speed * time
        shocks = Shocks(time, distance, self.speed, swept_mass=distance)
        return Snapshot(shocks, {"time": np.array(time)})

    def advance(self, snapshot: Snapshot, time: float) -> Snapshot:
        return self.start(time)

    def resume(self, state: dict[str, np.ndarray]) -> Snapshot:
        return self.start(float(state["time"]))
