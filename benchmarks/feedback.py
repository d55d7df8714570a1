"""Runs with feedback against the reference solutions, and their cost in normal draws."""

import argparse

from snrmpi import jit
from tests.helpers.nonlinear import CASES, deviations, run_case

from .measure import draw_time, table

_COLUMNS = {
    "forward_radius": "radius",
    "total_compression": "compression",
    "cosmic_ray_pressure": "P_c",
    "density_above": "density above E",
    "energy_share": "energy in cosmic rays",
    "energy_error": "total energy",
}


def _row(name: str, scheme: str, changes: dict[str, float]) -> list[object]:
    began = jit.clock()
    results = run_case(name, scheme, changes)
    draws, found = (jit.clock() - began) / draw_time(), deviations(name, results)
    cells = [f"{100 * found[key]:.2f}" if key in found else "" for key in _COLUMNS]
    return [name, *cells, f"{draws:.1e}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.feedback", description=__doc__)
    parser.add_argument("scheme", choices=["grid", "sharp"])
    parser.add_argument("cases", nargs="*", default=list(CASES), help=", ".join(CASES))
    parser.add_argument("--count", type=float, default=1e6, help="of particles")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    particles = {"particles.count": arguments.count, "particles.seed": arguments.seed}
    table(
        f"Largest deviations in per cent, with {arguments.scheme}",
        ["case", *_COLUMNS.values(), "draws"],
        (_row(name, arguments.scheme, particles) for name in arguments.cases),
    )
