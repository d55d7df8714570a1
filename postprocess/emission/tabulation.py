"""The response of one particle, tabulated once on fixed grids and kept on disk.

No table depends on a run. Cell i is centred on a particle energy of 10^(i/100) eV, and node j lies
at a photon energy of 10^(j/50) eV. Rates are E² dN/(dE dt) in eV/s.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import io
import zipfile
from collections.abc import Callable
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import NamedTuple

import numpy as np

from snrmpi.constants import EV
from snrmpi.errors import RunError
from snrmpi.jit import cache_folder
from snrmpi.medium import losses
from snrmpi.storage.atomic import replace_file

from . import cross_sections

CELLS_PER_DECADE, NODES_PER_DECADE = 100, 50
SYNCHROTRON_ELECTRON, SYNCHROTRON_FIELD = 1e12, 1e-6  # eV and G
STORED_UNIT = 1e-20  # eV/s; this keeps the tables within the range of float32
_CELLS_NEAR_PHOTON = 8
_LAST_FITTED_PROTON = 16  # log₁₀ of eV

CrossSection = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Table(NamedTuple):
    first_node: int
    first_cell: int
    rates: np.ndarray  # (node, cell), in STORED_UNIT


def _indices(decades: tuple[float, float], per_decade: int) -> np.ndarray:
    return np.arange(round(decades[0] * per_decade), round(decades[1] * per_decade) + 1)


def _synchrotron() -> Table:
    """One cell is enough: the spectrum scales as (γB)², at a photon energy that goes as γ²B."""
    nodes = _indices((-48, 1.5), NODES_PER_DECADE)
    photons = 10.0 ** (nodes / NODES_PER_DECADE)
    rates = cross_sections.synchrotron(SYNCHROTRON_ELECTRON, SYNCHROTRON_FIELD, photons)
    cell = round(CELLS_PER_DECADE * np.log10(SYNCHROTRON_ELECTRON))
    return Table(nodes[0], cell, rates[:, None] / STORED_UNIT)


def _tabulate(
    cross_section: CrossSection,
    photon_decades: tuple[float, float],
    particle_decades: tuple[float, float],
    reaches_particle_energy: bool = False,
) -> Table:
    nodes = _indices(photon_decades, NODES_PER_DECADE)
    cells = _indices(particle_decades, CELLS_PER_DECADE)
    photons = 10.0 ** (nodes[:, None] / NODES_PER_DECADE)
    rates = np.zeros((len(nodes), len(cells)))
    for block in np.array_split(np.arange(len(nodes)), 8):  # to bound the memory
        rates[block] = cross_section(10.0 ** (cells / CELLS_PER_DECADE), photons[block])
    if reaches_particle_energy:
        own_cell = nodes * CELLS_PER_DECADE // NODES_PER_DECADE - cells[0]
        for offset in range(_CELLS_NEAR_PHOTON):
            rows = np.flatnonzero((own_cell + offset >= 0) & (own_cell + offset < len(cells)))
            rates[rows, own_cell[rows] + offset] = _cell_mean(cross_section, photons[rows], offset)
    rates = np.nan_to_num(rates, posinf=0, neginf=0) / STORED_UNIT  # out of range, 0 · ∞
    rates[rates < np.finfo(np.float32).tiny] = 0
    return Table(nodes[0], cells[0], rates.astype(np.float32))


def _cell_mean(cross_section: CrossSection, photons: np.ndarray, offset: int) -> np.ndarray:
    """Over the cell that lies so many above each photon's energy.

    An electron can give nearly all its energy to one photon. Deep in the Klein–Nishina regime
    that is a peak far narrower than a cell, but smooth in the log of the energy that it keeps.
    """
    width = np.log(10) / CELLS_PER_DECADE
    low, high = np.log(np.maximum(np.expm1((offset + np.array([-0.5, 0.5])) * width), 1e-12))
    points, weights = np.polynomial.legendre.leggauss(8 if offset else 64)
    kept = np.exp(low + (high - low) * (points + 1) / 2)
    weights = weights * (high - low) / 2 * kept / (1 + kept) / width
    return np.nan_to_num(cross_section(photons * (1 + kept), photons)).clip(0) @ weights


def _pion_decay() -> Table:
    """Beyond naima's own range its fit would give photons more energy than the proton loses.

    So there they keep the share of the loss that they have at its end.
    """
    made = _tabulate(cross_sections.pion_decay, (5, 21), (8.45, 21))
    beyond = made.rates[:, _LAST_FITTED_PROTON * CELLS_PER_DECADE - made.first_cell :]
    energy = 10.0 ** (_LAST_FITTED_PROTON + np.arange(beyond.shape[1]) / CELLS_PER_DECADE) * EV
    share = beyond.sum(axis=0, dtype=float) / (energy * losses.pp_collisions(energy))
    beyond *= share[0] / share
    return made


# An electron's energy is its total, and a nucleon's its kinetic energy. For inverse Compton both
# energies are multiplied by the temperature in K, since the rate depends on nothing else.
_RECIPES: dict[str, Callable[[], Table]] = {
    "synchrotron": _synchrotron,
    "inverse_compton": lambda: _tabulate(cross_sections.inverse_compton, (-8, 24), (6, 24), True),
    "bremsstrahlung": lambda: _tabulate(cross_sections.bremsstrahlung, (2, 21), (6, 21), True),
    "pion_decay": _pion_decay,
    "neutrinos": lambda: _tabulate(cross_sections.neutrinos, (8, 21), (9, 21)),
}


def _cache_file(name: str) -> Path | None:
    """Named after the library's version and the code that makes the table."""
    library, extra = ("aafragpy", "neutrinos") if name == "neutrinos" else ("naima", "emission")
    try:
        release = version(library)
    except PackageNotFoundError:
        raise RunError(
            f"{extra} cannot do without {library}: pip install 'snrmpi[{extra}]'"
        ) from None
    files = (__file__, cross_sections.__file__, losses.__file__)
    sources = b"".join(Path(file).read_bytes() for file in files)
    key = hashlib.sha256(sources + release.encode()).hexdigest()[:20]
    folder = cache_folder()
    return folder and folder / "emission" / f"{name}-{key}.npz"


@functools.cache
def table(name: str) -> Table:
    """From the disk if it is there and whole. A cache that cannot be written only costs time."""
    path = _cache_file(name)
    if path:
        damaged = (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile)
        with contextlib.suppress(*damaged), path.open("rb") as file, np.load(file) as stored:
            return Table(int(stored["first_node"]), int(stored["first_cell"]), stored["rates"])
    with np.errstate(all="ignore"):
        made = _RECIPES[name]()
    if path:
        content = io.BytesIO()
        np.savez(content, **made._asdict())
        with contextlib.suppress(OSError, RunError):
            path.parent.mkdir(exist_ok=True)
            replace_file(path, content.getbuffer())
    return made
