"""Everything recorded so far. Every rank holds the same."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..constants import EV
from ..cosmic_rays.bins import energy_edges
from ..flow import Shocks
from ..particles.histograms import particles_per_weight
from ..particles.scheme import Swarm, Workshop
from ..state import Dataset
from .datasets import SHOCK_COLUMNS, describe


class Ledger:
    """Datasets that grow by a row at a time, by their path in the results."""

    def __init__(self, arrays: dict[str, np.ndarray]) -> None:
        self._rows = {path: [array] for path, array in arrays.items()}

    def add(self, row: dict[str, np.ndarray]) -> None:
        for path, values in row.items():
            self._rows[path].append(np.asarray(values)[None])

    def arrays(self) -> dict[str, np.ndarray]:
        for parts in self._rows.values():
            if len(parts) > 1:
                parts[:] = [np.concatenate(parts)]
        return {path: parts[0] for path, parts in self._rows.items()}


def assemble(
    shop: Workshop, swarms: Sequence[Swarm], ledger: Ledger, history: Sequence[Shocks]
) -> dict[str, Dataset]:
    config, arrays = shop.config, ledger.arrays()
    arrays["energy_edges"] = energy_edges(config) / EV
    if config.output.distances:
        arrays["distances"] = np.array(config.output.distances, float)
    if config.particles.track_angle:
        arrays["angle_edges"] = np.linspace(-1, 1, config.output.angle_bins + 1)
    if config.particles.injection.fraction:
        for swarm in swarms:
            scale = np.array(particles_per_weight(shop, swarm))
            arrays[f"{swarm.species.name}/particles_per_weight"] = scale
    if config.time.outputs[0] < history[0].time:
        speed = history[0].forward_speed * shop.surveyor.planar
        history = [Shocks(0.0, 0.0, speed), *history]
    columns = dict(zip(Shocks._fields, np.array(history).T.copy(), strict=True))
    arrays |= {f"shocks/{name}": columns[name] for name in SHOCK_COLUMNS}

    datasets = {path: describe(path, values) for path, values in arrays.items()}
    if config.geometry == "slab":
        swept = datasets["shocks/swept_mass"]
        values = swept.values * (not shop.surveyor.planar)
        datasets["shocks/swept_mass"] = swept._replace(values=values, units="g / cm2")
    return datasets
