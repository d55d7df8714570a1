"""snrmpi-post emission."""

from __future__ import annotations

import argparse
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import astropy.units as u

from snrmpi.config.values import units
from snrmpi.config.values.kinds import Quantity
from snrmpi.errors import InputError

from ._files import beside, open_run, save_figures, say
from ._options import RUN_HELP, add_format, add_output, add_time, reader

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUMMARY = "photon spectra and brightness profiles"
EXTRA, NEEDS = "emission", ("naima", "matplotlib")

_PROFILE_ENERGIES = [(1.4 * u.GHz).to(u.eV, u.spectral()), 1 * u.keV, 1 * u.GeV, 1 * u.TeV]
_LOW_INJECTION = 10 * u.GeV
_FREQUENCY = units.Dimension("frequency", "Hz", {"GHz": 10**9})
_TEMPERATURE = units.Dimension("temperature", "K", {"K": 1})
_ENERGY_DENSITY = units.Dimension("energy density", "erg/cm3", {"erg/cm3": 1})


def _photon_energy(text: str) -> u.Quantity:
    if text.strip().endswith("Hz"):
        frequency = reader(Quantity(_FREQUENCY, "1 MHz", "1e30 Hz"), u.Hz)(text)
        return frequency.to(u.eV, u.spectral())
    return reader(Quantity(units.PARTICLE_ENERGY, "1e-8 eV", "1e18 eV"), u.erg)(text).to(u.eV)


def _photon_field(text: str) -> tuple[u.Quantity, u.Quantity]:
    if text.count(",") != 1:
        raise argparse.ArgumentTypeError(f"{text!r}: write it as '30 K, 0.5 eV/cm3'")
    temperature, density = text.split(",")
    dilution = Quantity(_ENERGY_DENSITY, "1e-6 eV/cm3", "1e12 eV/cm3")
    return (
        reader(Quantity(_TEMPERATURE, "1 K", "1e7 K"), u.K)(temperature),
        reader(dilution, u.erg / u.cm**3)(density),
    )


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("run", type=Path, metavar="RUN", help=RUN_HELP)
    add_output(parser, "RUN/emission")
    parser.add_argument(
        "--distance",
        required=True,
        type=reader(Quantity(units.LENGTH, "1 pc", "1000 Mpc"), u.cm),
        help='such as "1 kpc"',
    )
    parser.add_argument(
        "--data",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="observed points to overlay (IPAC, ECSV or FITS); repeatable",
    )
    parser.add_argument(
        "--photon-field",
        action="append",
        default=[],
        type=_photon_field,
        metavar="T,U",
        help='a grey body to scatter besides the CMB, such as "30 K, 0.5 eV/cm3"; repeatable',
    )
    parser.add_argument(
        "--profile-at",
        action="append",
        type=_photon_energy,
        metavar="ENERGY",
        help="of a brightness profile; repeatable; default: 1.4 GHz, 1 keV, 1 GeV and 1 TeV",
    )
    parser.add_argument(
        "--particle-energy",
        type=reader(Quantity(units.ENERGY, "1e30 erg", "1e55 erg"), u.erg),
        metavar="ENERGY",
        help="scale all species to hold this kinetic energy, in place of injection.fraction",
    )
    add_time(parser)
    add_format(parser)


def run(options: Namespace) -> None:
    from ..emission import figures, observations, shells, tables
    from ..export import write_table
    from ..plots.style import age

    run = open_run(options.run)
    time, distance = run.times[run.output(options.time)], options.distance.to(u.kpc)
    observed = [(path.stem, observations.read_observations(path)) for path in options.data]
    remnant = shells.shells_of(run, options.time, options.particle_energy)
    if run.shock("forward_radius", time) > options.distance:
        raise InputError(f"--distance {options.distance.to(u.pc):.3g} lies inside the remnant")
    lowest = run.config.particles.injection.energy * u.erg
    if lowest > _LOW_INJECTION * 1.001:
        say(
            f"particles were injected at {lowest.to(u.GeV):.4g}, so the photons of those below "
            "that are missing; inject at 1 GeV or less for the radio and GeV bands"
        )
    seeds: list = ["CMB", *([f"field {n}", *field] for n, field in enumerate(options.photon_field))]
    energies = u.Quantity(sorted(set(options.profile_at or _PROFILE_ENERGIES)), u.eV)
    spectrum = tables.spectrum_table(remnant, options.distance, seeds)
    profiles = tables.profile_table(remnant, options.distance, energies, seeds)

    folder = options.output or beside(run, "emission")
    settings = {"time": f"{time:.6g}", "distance": f"{distance:.6g}"}
    settings["photon_fields"] = "; ".join(["CMB", *(f"{t}, {d}" for t, d in options.photon_field)])
    if options.particle_energy is not None:
        settings["particle_energy"] = str(options.particle_energy)
    for name, table in (("spectrum", spectrum), ("profiles", profiles)):
        table.meta.update(settings)
        print(write_table(table, folder / f"{name}.ecsv", run))

    def draw() -> Iterable[tuple[str, Figure]]:
        title = f"{run.name}, {age(time)}, {distance:.3g}"
        yield "spectrum", figures.spectrum_figure(spectrum, observed, title)
        yield "profiles", figures.profile_figure(profiles, title)

    save_figures(draw(), folder, options.format)
    for name, points in observed:
        print(f"{name}: {observations.agreement(spectrum, points)}")
