"""The paper's 13 claims, each as the statements that it is made of.

Unless a statement says otherwise, it is about protons in the whole volume at the end (1584 yr).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise

import astropy.units as u
import numpy as np

from snrmpi.constants import ELECTRON_MASS
from snrmpi.results import Measurement

from . import estimates, places
from .checks import (
    TOLERANCE,
    Check,
    between,
    exact,
    higher,
    lower,
    near,
    ratio,
    remark,
    show,
    slope_near,
)
from .models import EULER_RUNS, Models

Checks = Iterator[Check]


def _slope(runs: Models, name: str, where: str = "volume") -> Measurement:
    return runs[name].spectrum("proton", where=where).slope()


def _e_max(runs: Models, name: str, species: str = "proton") -> Measurement:
    return runs[name].spectrum(species).e_max()


def _shock(runs: Models, name: str, what: str, years: float | None = None) -> Measurement:
    value = runs[name].shock(what, runs[name].times[-1] if years is None else years * u.yr)
    return exact(value.to(u.km / u.s if what.endswith("speed") else u.pc))


def _tanh_shock(runs: Models) -> Checks:
    at_shock = _slope(runs, "tanh_shock", "shock")
    yield slope_near("q is about 2 at the shock", at_shock, 2)
    yield higher("the whole volume is steeper", _slope(runs, "tanh_shock"), at_shock)
    yield Check("q at a thin shock, sharp step", show(_slope(runs, "thin_shock", "shock")), None)


def _geometry(runs: Models) -> Checks:
    sphere, slab = _slope(runs, "ism_kc"), _slope(runs, "slab_kc")
    yield slope_near("q is about 2.15 in the sphere", sphere, 2.15)
    excess = [Measurement(abs(q.value - 2), q.error) for q in (slab, sphere)]
    yield lower("q is closer to 2 in the slab (distance from 2)", *excess)
    for name in EULER_RUNS:
        width = runs[name].config.transport.shock_width
        statement = f"q in the sphere, Euler scheme, half-width {width:.2g} cm"
        yield Check(statement, show(_slope(runs, name)), None)


def _constant_diffusion(runs: Models) -> Checks:
    run = runs["ism_kc"]
    for early, late in pairwise([150 * u.yr, 300 * u.yr, run.times[-1]]):
        yield lower(
            f"electron E_max is lower at {late:.0f} than at {early:.0f}",
            *(run.spectrum("electron", time).e_max() for time in (late, early)),
        )


def _shells(runs: Models) -> Checks:
    wind, ism = (
        [_shock(runs, name, f"{what}_radius", 600) for what in ("forward", "contact", "reverse")]
        for name in ("csm_kB10", "ism_kB10")
    )
    thickness = [exact(forward.value - contact.value) for forward, contact, _ in (wind, ism)]
    yield higher("at 600 yr the shell is thicker in the wind", *thickness)
    yield lower("and the reverse shock further in", wind[2], ism[2])


def _blast_wave(runs: Models) -> Checks:
    names = ("csm_kB10", "ism_kB10")
    yield lower(
        "slower in the wind at 32 yr", *(_shock(runs, n, "forward_speed", 32) for n in names)
    )
    yield higher("faster at the end", *(_shock(runs, name, "forward_speed") for name in names))


def _soft_gas(runs: Models) -> Checks:
    names = ("csm_kB20s", "csm_kB20")
    yield slope_near("q is about 1.5", _slope(runs, names[0]), 1.5)
    yield lower("the remnant is smaller", *(_shock(runs, name, "forward_radius") for name in names))
    yield lower("proton E_max is lower", *(_e_max(runs, name) for name in names))
    own = [runs[name].spectrum("proton").e_max("own") for name in names]
    yield remark(lower("the same, with each spectrum's own slope", *own))
    soft, usual = (_e_max(runs, name, "electron") for name in names)
    yield near("electron E_max is similar (ratio)", ratio(soft, usual), 1)
    soft, usual = (runs[name].spectrum("electron").e_max("own") for name in names)
    yield Check("the same, with each spectrum's own slope", show(ratio(soft, usual)), None)


def _medium(runs: Models) -> Checks:
    wind, ism = _e_max(runs, "csm_kB3"), _e_max(runs, "ism_kB3")
    yield between("at 3 µG E_max is 2 to 4 times higher in the wind", ratio(wind, ism), 2, 4)
    estimate = {n: exact(estimates.one_zone_of(runs[n])[1][-1]) for n in ("csm_kB3", "ism_kB3")}
    yield lower("the one-zone estimate is too low in the wind", estimate["csm_kB3"], wind)
    yield higher("and too high in the ISM", estimate["ism_kB3"], ism)
    spectrum = runs["csm_kB10"].spectrum("proton")
    statement = "the wind's spectrum is concave: q is lower over 6–18 TeV than over 2–6 TeV"
    yield lower(statement, spectrum.slope(6 * u.TeV, 18 * u.TeV), spectrum.slope())


def _field(runs: Models) -> Checks:
    for medium, label in (("csm", "wind"), ("ism", "ISM")):
        scaled = ratio(_e_max(runs, f"{medium}_kB20"), _e_max(runs, f"{medium}_kB3"), 3 / 20)
        yield near(f"proton E_max/B is the same at 20 and 3 µG (ratio, {label})", scaled, 1)
    strong, weak = (_e_max(runs, name, "electron") for name in ("csm_kB20", "csm_kB10"))
    statement = "electron E_max √B is the same at 20 and 10 µG (ratio, wind)"
    yield near(statement, ratio(strong, weak, 2**0.5), 1)
    run = runs["csm_kB20"]
    late, early = (
        ratio(run.spectrum("electron", time).e_max(), exact(estimates.steady_cutoff(run, time)))
        for time in (run.times[-1], 700 * u.yr)
    )
    yield higher("it lies above Zirakashvili & Aharonian's (ratio, 20 µG)", late, exact(1))
    excess = [Measurement(abs(value - 1), error) for value, error in (late, early)]
    yield lower("and nears it (distance of that ratio from 1, end against 700 yr)", *excess)
    for name, label in (("csm_kB3", "wind"), ("ism_kB3", "ISM")):
        species = ratio(_e_max(runs, name, "electron"), _e_max(runs, name))
        yield near(f"at 3 µG electron and proton E_max agree (ratio, {label})", species, 1)


def _location(runs: Models) -> Checks:
    run, time = runs["csm_kB20"], 1300 * u.yr
    inside = exact(places.share_in_shell(run, time))
    yield between("most lie between contact and forward shock (share)", inside, 0.5, 1)
    close = exact(places.share_of_precursor_near_shock(run, time))
    yield between("99% of those upstream lie within 4.6 κ/V (share)", close, 0.985, 1)


def _cohort(runs: Models) -> Checks:
    weights = runs["ism_kB10"]["proton/cohort_phase_space"][-1].sum(axis=(1, 2))
    statement = "protons from before 381 yr are about a tenth of the final count"
    yield near(statement, exact(weights[0] / weights.sum()), 0.1)


def _cutoff_shape(runs: Models) -> Checks:
    def alpha(species: str, where: str) -> Measurement:
        return runs["csm_kB10"].spectrum(species, where=where).cutoff().alpha

    yield near("α is about 1 for protons", alpha("proton", "volume"), 1)
    yield near("α is about 2 for electrons", alpha("electron", "volume"), 2)
    yield between("α is 1.2 to 1.3 for protons at the shock", alpha("proton", "shock"), 1.2, 1.3)
    yield near("α is about 1.7 for electrons at the shock", alpha("electron", "shock"), 1.7)


def _reverse_shock(runs: Models) -> Checks:
    for medium, label in (("ism", "ISM"), ("csm", "wind")):
        names = (f"{medium}_kB20r", f"{medium}_kB20")
        radius = _shock(runs, names[0], "reverse_radius", 700)
        yield near(f"at 700 yr the reverse shock is at about 3 pc ({label})", radius, 3 * u.pc)
        contrast = exact(places.reverse_shock_contrast(runs[names[0]], 700 * u.yr))
        statement = f"protons above E_max peak again there (over the least further out, {label})"
        yield between(statement, contrast, 1 + TOLERANCE, np.inf)
        yield higher(f"proton E_max rises ({label})", *(_e_max(runs, name) for name in names))
        electrons = (_e_max(runs, name, "electron") for name in names)
        yield lower(f"electron E_max falls ({label})", *electrons)


def _closed_forms(runs: Models) -> Checks:
    (time, _, uniform), (_, radius, steep) = estimates.blast_wave(0), estimates.blast_wave(9)
    yield higher(
        "at 32 yr the n = 9 shock is faster than n = 0", exact(steep[0]), exact(uniform[0])
    )
    scaled = [
        exact((estimates.one_zone(time, steep, field, ELECTRON_MASS)[-1] / field).to(u.TeV / u.uG))
        for field in estimates.FIELDS
    ]
    falling = all(first.value > second.value for first, second in pairwise(scaled))
    statement = "the electrons' one-zone E_max/B falls over 3, 10, 20 and 50 µG"
    yield Check(statement, ", ".join(map(show, scaled)), falling)
    miss = np.max(abs(runs["ism_kB10"].shock("forward_radius", time) / radius - 1)).to(u.percent)
    yield Check(
        "largest difference of our shock radius from the n = 9 law", show(exact(miss)), None
    )


CLAIMS: dict[str, Callable[[Models], Checks]] = {
    "The tanh shock tends to q = 2": _tanh_shock,
    "Spherical geometry steepens the spectrum to 2.15": _geometry,
    "With constant κ the electron cut-off falls with time": _constant_diffusion,
    "The wind's shell is thicker": _shells,
    "The blast wave starts slower in the wind and ends faster": _blast_wave,
    "γ = 4/3 flattens the spectrum and lowers the proton E_max": _soft_gas,
    "The wind accelerates to higher energies": _medium,
    "E_max scales with the field": _field,
    "Particles stay near the forward shock": _location,
    "The early protons can be followed as a cohort": _cohort,
    "The cut-off is exp(−(p/p_max)^α)": _cutoff_shape,
    "The reverse shock re-accelerates": _reverse_shock,
    "The closed forms": _closed_forms,
}
