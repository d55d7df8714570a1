"""Results with particles, field and gas that a test chooses, for which the light is known."""

import astropy.constants as const
import astropy.units as u
import numpy as np
from scipy.integrate import trapezoid

from snrmpi.config import load_config
from snrmpi.state import Dataset
from snrmpi_post import Results
from tests.helpers.small_runs import SMALL

PROTON = const.m_p.cgs.value
EDGES = np.logspace(8, 16, 161)
DISTANCE = 2 * u.kpc
AREA = 4 * np.pi * DISTANCE.to_value(u.cm) ** 2


def cut_off_power_law(pc):
    return 1e36 * (pc / 1e12) ** -2.3 * np.exp(-pc / 5e13) * (pc > 0.999999e9)


def binned(per_ev=cut_off_power_law, edges=EDGES):
    pc = np.geomspace(edges[:-1] * 1.000002, edges[1:] / 1.000002, 40)
    return trapezoid(per_ev(pc) * pc, np.log(pc), axis=0)


def in_one_bin(energy, edges=EDGES):
    """One particle in the bin that starts at `energy`, and the bin's centre."""
    index = np.argmin(abs(np.log(edges / energy)))
    return np.eye(len(edges) - 1)[index], np.sqrt(edges[index] * edges[index + 1])


def shell_model(
    numbers,
    *overrides,
    radii=(0, 1e19),
    field=3e-5,
    density=5 * PROTON,
    edges=EDGES,
    contact=0,
    **more,
):
    """A grid run of one output. `numbers` are by species, shell and bin; the shock is outermost.

    `more` replaces datasets of every species.
    """
    radii = np.array(radii, float)
    config = load_config(
        SMALL,
        [
            f"particles.species=[{', '.join(numbers)}]",
            "particles.injection.energy=1 GeV",
            "output.energy_min=1 MeV",
            f"transport.scheme={'sharp' if 'batch_spectrum' in more else 'grid'}",
            *overrides,
        ],
    )

    def steps(values):
        return np.repeat(np.broadcast_to(values, len(radii) - 1), 2)[None]

    found = {
        "time": ([4e9], "s"),
        "energy_edges": (edges, "eV"),
        "shocks/time": ([4e9], "s"),
        "shocks/forward_radius": (radii[-1:], "cm"),
        "shocks/forward_speed": ([4e8], "cm/s"),
        "shocks/contact_radius": ([contact], "cm"),
        "flow/radius": (np.repeat(radii, 2)[None, 1:-1], "cm"),
        "flow/field": (steps(field), "G"),
        "flow/density": (steps(density), "g/cm3"),
    }
    for name, counts in numbers.items():
        counts = np.atleast_2d(counts)
        total = counts.sum(axis=0)
        own = {"phase_space": counts, "phase_space_radius_edges": radii, "spectrum": total}
        own |= {"spectrum_error": 0 * total, "outside": [0, 0]}
        own["batch_shock_spectrum"] = np.zeros((64, len(total)))
        found |= {f"{name}/{key}": ([value], "") for key, value in (own | more).items()}
        found[f"{name}/particles_per_weight"] = (1, "")
    datasets = {path: Dataset(np.array(v, float), unit, "") for path, (v, unit) in found.items()}
    return Results.from_memory(config, datasets, {}, "model")


def power(table, column="e2dnde"):
    """erg/s over all photon energies."""
    return trapezoid(table[column].value, np.log(table["energy"].value)) * AREA
