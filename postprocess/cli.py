"""snrmpi-post: plot, export, paper and emission."""

from __future__ import annotations

import io
import sys
from argparse import Namespace
from collections.abc import Iterable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import astropy.units as u

from snrmpi.errors import InputError, RunError, status_of
from snrmpi.results import Results

from .arguments import FIGURES, parser
from .export import tables, write_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# By command: the extra that brings its libraries, and those. They are imported only when needed.
_EXTRAS = {
    "plot": ("plot", ["matplotlib"]),
    "paper": ("plot", ["matplotlib"]),
    "emission": ("emission", ["naima", "matplotlib"]),
}
_PROFILE_ENERGIES = [(1.4 * u.GHz).to(u.eV, u.spectral()), 1 * u.keV, 1 * u.GeV, 1 * u.TeV]
_LOW_INJECTION = 10 * u.GeV


def _say(message: str) -> None:
    print(f"snrmpi-post: {message}", file=sys.stderr)


def _open(path: Path) -> Results:
    run = Results(path)
    run.output()
    if run.times[-1] < run.config.time.end * (1 - 1e-9) * u.s:
        _say(f"{run.name} is unfinished: its last output is at {run.times[-1]:.4g}")
    return run


def _save(figures: Iterable[tuple[str, Figure]], folder: Path, options: Namespace) -> None:
    from .plots.style import house_style, save

    with house_style():
        for name, figure in figures:
            print(*save(figure, folder / name, options.format or ("png", "pdf")), sep="\n")


def _plot(options: Namespace) -> None:
    from .plots.sheets import Sheets

    runs = [_open(path) for path in options.runs]
    if len({run.name for run in runs}) < len(runs):
        for run, path in zip(runs, options.runs, strict=True):
            run.name = str(path)
    for run in runs:
        run.output(options.time)
    if "flow" in (options.only or ()) and not any("flow/radius" in run for run in runs):
        raise InputError("a planar shock has no flow profiles")
    folder = options.output or runs[0].folder / ("plots" if len(runs) == 1 else "comparison")
    for kind in options.only or FIGURES:
        _save(Sheets(runs, options.time).figures(kind), folder, options)


def _export(options: Namespace) -> None:
    run = _open(options.run)
    for name, table in tables(run):
        print(write_table(table, (options.output or run.folder / "tables") / f"{name}.ecsv", run))


def _paper(options: Namespace) -> None:
    from .paper import figures, models, report

    if options.run:
        models.run_all(options.folder, options.overrides, options.jobs)
    elif options.overrides or options.jobs:
        raise InputError("--set and --jobs need --run")
    runs = models.Models(options.folder)
    folder = options.output or options.folder / "figures"
    _save(figures.all_figures(runs), folder, options)
    claims = report.judge(runs)
    print(*report.write(claims, folder), report.as_text(claims), sep="\n")
    if runs.missing:
        raise InputError(
            f"{options.folder} lacks finished runs of {', '.join(sorted(runs.missing))}, "
            "so some figures and claims are left out; add --run"
        )


def _emission(options: Namespace) -> None:
    from .emission import figures, observations, shells, tables
    from .plots.style import age

    run = _open(options.run)
    time, distance = run.times[run.output(options.time)], options.distance.to(u.kpc)
    observed = [(path.stem, observations.read_observations(path)) for path in options.data]
    remnant = shells.shells_of(run, options.time, options.particle_energy)
    if run.shock("forward_radius", time) > options.distance:
        raise InputError(f"--distance {options.distance.to(u.pc):.3g} lies inside the remnant")
    lowest = run.config.particles.injection.energy * u.erg
    if lowest > _LOW_INJECTION * 1.001:
        _say(
            f"particles were injected at {lowest.to(u.GeV):.4g}, so the photons of those below "
            "that are missing; inject at 1 GeV or less for the radio and GeV bands"
        )
    seeds: list = ["CMB", *([f"field {n}", *field] for n, field in enumerate(options.photon_field))]
    energies = u.Quantity(sorted(set(options.profile_at or _PROFILE_ENERGIES)), u.eV)
    spectrum = tables.spectrum_table(remnant, options.distance, seeds)
    profiles = tables.profile_table(remnant, options.distance, energies, seeds)

    folder = options.output or run.folder / "emission"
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

    _save(draw(), folder, options)
    for name, points in observed:
        print(f"{name}: {observations.agreement(spectrum, points)}")


_COMMANDS = {"plot": _plot, "export": _export, "paper": _paper, "emission": _emission}


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 1 failure, 2 bad input or usage."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names and Greek, in any locale
    options = parser().parse_args(arguments)
    extra, libraries = _EXTRAS.get(options.command, ("", []))
    try:
        if missing := [name for name in libraries if find_spec(name) is None]:
            raise RunError(
                f"{options.command} needs {' and '.join(missing)}: pip install 'snrmpi[{extra}]'"
            )
        _COMMANDS[options.command](options)
    except (InputError, RunError) as error:
        _say(str(error))
        return status_of(error)
    except OSError as error:
        _say(f"cannot write: {error}; choose another folder with --output")
        return 1
    except KeyboardInterrupt:
        _say("interrupted")
        return 1
    return 0
