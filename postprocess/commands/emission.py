"""snrmpi-post emission."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np

from snrmpi.config.values.kinds import Value
from snrmpi.display import TIME, quantity
from snrmpi.errors import InputError

from ..emission import arguments, labels
from ..progress import progress
from ._files import beside, open_run, save_figures, say
from ._options import RUN_HELP, add_format, add_output, add_time

if TYPE_CHECKING:
    from astropy.io.fits import HDUList
    from astropy.table import QTable
    from matplotlib.figure import Figure

    from ..emission.model import Emission

SUMMARY = "photon spectra, brightness profiles, light curves and images"
EXTRA, NEEDS = "emission", ("naima", "matplotlib")

_VIEW = ("position", "pixels", "beam", "inclination", "position_angle")


def _checked(kind: Value) -> Callable[[str], str]:
    """Refuse a bad value at once, under the name of its option."""

    def check(text: str) -> str:
        try:
            kind.read(text)
        except ValueError as error:
            raise ArgumentTypeError(f"{text!r}: {error}") from None
        return text

    return check


def add_arguments(parser: ArgumentParser) -> None:
    def add(flag: str, kind: Value, metavar: str, help: str, **more: Any) -> None:
        parser.add_argument(flag, type=_checked(kind), metavar=metavar, help=help, **more)

    def switch(flag: str, help: str) -> None:
        parser.add_argument(flag, action="store_true", help=help)

    parser.add_argument("run", type=Path, metavar="RUN", help=RUN_HELP)
    add_output(parser, "RUN/emission")
    add("--distance", arguments.DISTANCE, "LENGTH", 'such as "1 kpc"', required=True)
    add_time(parser)
    parser.add_argument(
        "--data",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="observed points to overlay: ECSV, FITS, IPAC, VOTable, a journal's table, or CSV; "
        "repeatable",
    )
    add(
        "--photon-field",
        arguments.PhotonField(),
        "T,U",
        'a grey body to scatter besides the run\'s own, such as "30 K, 0.5 eV/cm3"; repeatable',
        action="append",
        default=[],
    )
    add(
        "--profile-at",
        arguments.PhotonEnergy(),
        "ENERGY",
        "or frequency, of a profile, light curve and image; repeatable; default: 1.4 GHz, 1 keV, "
        "1 GeV and 1 TeV",
        action="append",
    )
    add(
        "--particle-energy",
        arguments.PARTICLE_ENERGY,
        "ENERGY",
        "scale all species to hold this kinetic energy, in place of injection.fraction",
    )
    add(
        "--wind-temperature",
        arguments.WIND_TEMPERATURE,
        "T",
        "of the gas that absorbs radio waves; default: flow.ambient.temperature, or 1e4 K",
    )
    switch("--no-absorption", "leave out synchrotron self-absorption and free-free absorption")
    switch("--light-curve", "also give the flux at every output")
    switch("--neutrinos", "also give the neutrinos from pion decay")
    switch("--images", "also write FITS images")
    parser.add_argument("--position", metavar="'RA DEC'", help="of an image's centre; default: 0 0")
    add("--pixels", arguments.PIXELS, "N", "along an image's side; default: 256")
    add("--beam", arguments.BEAM, "ANGLE", "smooth images with a Gaussian of this FWHM")
    add(
        "--inclination",
        arguments.INCLINATION,
        "ANGLE",
        "of the north polar cap from the line to the observer; default: 90 deg",
    )
    add("--position-angle", arguments.POSITION_ANGLE, "ANGLE", "of that cap, east of north")
    add_format(parser)


def _covering(grid: u.Quantity, observed: list[tuple[str, QTable]]) -> u.Quantity:
    """The usual energies, continued at their spacing to beyond all the points."""
    decades = np.log10(np.hstack([grid, *(points["e_ref"] for _, points in observed)]) / u.eV)
    low, high = np.round(10 * decades.value[[decades.argmin(), decades.argmax()]], 6)
    return 10 ** (np.arange(np.floor(low), np.ceil(high) + 1) / 10) * u.eV


def _write_image(image: HDUList, path: Path) -> Path:
    from io import BytesIO

    from snrmpi.storage.atomic import replace_file

    content = BytesIO()
    image.writeto(content)
    replace_file(path, content.getbuffer())
    return path


def _figures(
    emission: Emission, tables: dict[str, QTable], observed: list[tuple[str, QTable]]
) -> Iterator[tuple[str, Figure]]:
    from ..emission import figures

    name, settings = emission.run.name, tables["spectrum"].meta
    distance = settings["distance"]
    title = f"{name}, {quantity(TIME, u.Quantity(settings['time']).to_value(u.s))}, {distance}"
    yield "spectrum", figures.spectrum_figure(tables["spectrum"], observed, title)
    yield "profiles", figures.profile_figure(tables["profiles"], title)
    if "light_curve" in tables:
        curve = tables["light_curve"]
        yield "light_curve", figures.light_curve_figure(curve, f"{name}, {distance}")
    if "neutrinos" in tables:
        yield "neutrinos", figures.spectrum_figure(tables["neutrinos"], [], f"neutrinos: {title}")


def run(options: Namespace) -> None:
    from ..emission import tabulation
    from ..emission.agreement import agreement
    from ..emission.model import BANDS, PHOTON_ENERGIES, Emission
    from ..emission.processes import PROCESSES
    from ..export import write_table
    from ..observations import read_observations

    def warn(message: str) -> None:
        say(f"warning: {message}")

    view = {name: value for name in _VIEW if (value := getattr(options, name)) is not None}
    if view and not options.images:
        raise InputError(f"--{next(iter(view)).replace('_', '-')} needs --images")
    if options.position is not None:
        arguments.sky_position(options.position)  # to refuse a bad one before any work
    results, time = open_run(options.run), options.time
    observed = [(path.stem, read_observations(path, warn)) for path in options.data]
    emission = Emission(
        results,
        options.distance,
        photon_fields=options.photon_field,
        particle_energy=options.particle_energy,
        wind_temperature=options.wind_temperature,
        absorption=not options.no_absorption,
    )
    bands = np.unique(arguments.photon_energies(options.profile_at or BANDS)) * u.eV
    for process in progress(PROCESSES, "tabulating naima's response, once"):
        tabulation.table(process)
    tables = {"spectrum": emission.spectrum(time, _covering(PHOTON_ENERGIES, observed))}
    tables["profiles"] = emission.profiles(time, bands)
    if options.neutrinos:
        tables["neutrinos"] = emission.neutrinos(time)
    if options.light_curve:
        tables["light_curve"] = emission.light_curve(bands, time)

    folder = options.output or beside(results, "emission")
    for name, table in tables.items():
        for message in table.meta["warnings"] if name != "profiles" else ():
            warn(f"neutrinos: {message}" if name == "neutrinos" else message)
        print(write_table(table, folder / f"{name}.ecsv", results))
    for band in progress(bands, "images") if options.images else ():
        name = labels.photon_energy(band.value, 6).replace(" ", "")
        print(_write_image(emission.image(band, time, **view), folder / f"image_{name}.fits"))
    save_figures(_figures(emission, tables, observed), folder, options.format)
    for name, points in observed:
        print(f"{name}: {agreement(emission.spectrum(time, points['e_ref']), points)}")
