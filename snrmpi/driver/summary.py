"""The lines that open and close a run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from .. import __version__
from ..display import TIME, quantity
from ..parallel import Communicator
from .log import plural

if TYPE_CHECKING:
    from ..config import Config
    from ..state import Dataset


def age(seconds: float) -> str:
    return quantity(TIME, seconds, 5)


def opening_line(config: Config, comm: Communicator) -> str:
    names = ", ".join(species.name for species in config.particles.species)
    on_grid = config.transport.scheme == "grid"
    carriers = "a grid for each" if on_grid else f"{plural(config.particles.count, 'particle')} a"
    return (
        f"snrmpi {__version__} on {plural(comm.size, 'rank')} ({comm.library}): "
        f"{carriers} species ({names}), to {age(config.time.end)}"
    )


def closing_summary(
    config: Config,
    results: Mapping[str, Dataset],
    warnings: Sequence[str],
    timings: Mapping[str, float],
) -> str:
    from .report import report_lines  # only rank 0 comes here, so the others open fewer files

    spent = ", ".join(f"{name.replace('_', '-')} {value:.2f}" for name, value in timings.items())
    repeated = [f"Warning: {warning}" for warning in warnings]
    return "\n".join([*report_lines(config, results), *repeated, f"Timings (s): {spent}"])
