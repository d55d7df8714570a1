"""The command line of snrmpi-post."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from pathlib import Path

import astropy.units as u

from snrmpi import __version__
from snrmpi.config.values import units
from snrmpi.config.values.kinds import Integer, Quantity, Value

FIGURES = ("overview", "spectra", "evolution", "maps", "flow", "shocks", "e_max")
_FREQUENCY = units.Dimension("frequency", "Hz", {"GHz": 10**9})
_TEMPERATURE = units.Dimension("temperature", "K", {"K": 1})
_ENERGY_DENSITY = units.Dimension("energy density", "erg/cm3", {"erg/cm3": 1})


def _reader(value: Value, unit: u.UnitBase | int = 1) -> Callable[[str], u.Quantity]:
    """Read a value just as an input file's."""

    def read(text: str) -> u.Quantity:
        try:
            return value.read(text) * unit
        except ValueError as error:
            raise argparse.ArgumentTypeError(f"{text!r}: {error}") from None

    return read


def _photon_energy(text: str) -> u.Quantity:
    if text.strip().endswith("Hz"):
        frequency = _reader(Quantity(_FREQUENCY, "1 MHz", "1e30 Hz"), u.Hz)(text)
        return frequency.to(u.eV, u.spectral())
    return _reader(Quantity(units.PARTICLE_ENERGY, "1e-8 eV", "1e18 eV"), u.erg)(text).to(u.eV)


def _photon_field(text: str) -> tuple[u.Quantity, u.Quantity]:
    if text.count(",") != 1:
        raise argparse.ArgumentTypeError(f"{text!r}: write it as '30 K, 0.5 eV/cm3'")
    temperature, density = text.split(",")
    dilution = Quantity(_ENERGY_DENSITY, "1e-6 eV/cm3", "1e12 eV/cm3")
    return (
        _reader(Quantity(_TEMPERATURE, "1 K", "1e7 K"), u.K)(temperature),
        _reader(dilution, u.erg / u.cm**3)(density),
    )


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="snrmpi-post", description="Look at the results of snrmpi.")
    top.add_argument("--version", action="version", version=__version__)
    commands = top.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str, output: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary)
        sub.add_argument("--output", type=Path, metavar="DIR", help=f"default: {output}")
        return sub

    run = "a run's folder or its results.h5"
    plot = command("plot", "draw one run, or overlay several", "RUN/plots or RUN/comparison")
    plot.add_argument("runs", nargs="+", type=Path, metavar="RUN", help=run)
    plot.add_argument("--only", action="append", choices=FIGURES, help="just these; repeatable")

    export = command("export", "write a run as ECSV tables", "RUN/tables")
    export.add_argument("run", type=Path, metavar="RUN", help=run)

    paper = command("paper", "the figures and claims of Schure et al. (2010)", "DIR/figures")
    paper.add_argument("folder", type=Path, metavar="DIR", help="holds the runs of paper.yaml")
    paper.add_argument("--run", action="store_true", help="first run the models that DIR lacks")
    paper.add_argument(
        "--set",
        action="append",
        default=[],
        dest="overrides",
        metavar="KEY=VALUE",
        help="change every model that --run runs, as in particles.count=1e5; repeatable",
    )
    paper.add_argument(
        "--jobs",
        type=_reader(Integer("1", "1024")),
        metavar="N",
        help="models to run at once; default: one for each core",
    )

    emission = command("emission", "photon spectra and brightness profiles", "RUN/emission")
    emission.add_argument("run", type=Path, metavar="RUN", help=run)
    emission.add_argument(
        "--distance",
        required=True,
        type=_reader(Quantity(units.LENGTH, "1 pc", "1000 Mpc"), u.cm),
        help='such as "1 kpc"',
    )
    emission.add_argument(
        "--data",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="observed points to overlay (IPAC, ECSV or FITS); repeatable",
    )
    emission.add_argument(
        "--photon-field",
        action="append",
        default=[],
        type=_photon_field,
        metavar="T,U",
        help='a grey body to scatter besides the CMB, such as "30 K, 0.5 eV/cm3"; repeatable',
    )
    emission.add_argument(
        "--profile-at",
        action="append",
        type=_photon_energy,
        metavar="ENERGY",
        help="of a brightness profile; repeatable; default: 1.4 GHz, 1 keV, 1 GeV and 1 TeV",
    )
    emission.add_argument(
        "--particle-energy",
        type=_reader(Quantity(units.ENERGY, "1e30 erg", "1e55 erg"), u.erg),
        metavar="ENERGY",
        help="scale all species to hold this kinetic energy, in place of injection.fraction",
    )

    time = _reader(Quantity(units.TIME, "0 s", "1e30 s"), u.s)
    for sub in (plot, emission):
        sub.add_argument(
            "--time",
            type=lambda text: time(text).to(u.yr),
            help='an output, such as "600 yr"; default: the last',
        )
    for sub in (plot, paper, emission):
        sub.add_argument(
            "--format",
            action="append",
            choices=("png", "pdf", "svg"),
            help="repeatable; default: png and pdf",
        )
    return top
