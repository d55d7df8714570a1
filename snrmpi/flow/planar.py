"""A steady planar shock that runs through gas at rest."""

import numpy as np

from .snapshot import Shocks, Snapshot


class PlanarFlow:
    def __init__(self, speed: float, compression: float) -> None:
        self.speed, self._compression = speed, compression

    def start(self, time: float) -> Snapshot:
        # The gas has no density, so its "mass" is the length swept.
        distance = self.speed * time
        shocks = Shocks(time, distance, self.speed, swept_mass=distance)
        ratio = self._compression
        shocks = shocks._replace(subshock_compression=ratio, total_compression=ratio)
        return Snapshot(shocks, {"time": np.array(time)}, self.speed / ratio)

    def advance(self, snapshot: Snapshot, time: float) -> Snapshot:
        return self.start(time)

    def resume(self, state: dict[str, np.ndarray]) -> Snapshot:
        return self.start(float(state["time"]))
