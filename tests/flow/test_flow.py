"""The hydro against similarity solutions, conservation laws and an independent code."""

import numpy as np
import pytest

from snrmpi import theory
from snrmpi.constants import PARSEC, YEAR
from snrmpi.flow import make_flow
from snrmpi.flow.ambient import ambient_density, ambient_mass, tabulated
from tests.helpers.solver import FOKKER_PLANCK, configure


def evolve(name, times, *overrides):
    flow = make_flow(configure(name, *overrides))
    snapshots = [flow.start(times[0])]
    for time in times[1:]:
        snapshots.append(flow.advance(snapshots[-1], time))
    return flow, snapshots


@pytest.mark.parametrize("model", ["ism_kB10", "csm_kB10", "csm_kB20s"])
def test_radii_match_the_independent_code(model):
    rows = {row["time"]: row for row in FOKKER_PLANCK if row["model"] == model}
    for snapshot in evolve(model, sorted(rows))[1]:
        for radius in ("forward_radius", "contact_radius", "reverse_radius"):
            expected = rows[snapshot.shocks.time][radius]
            assert getattr(snapshot.shocks, radius) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    ("model", "forward", "reverse", "power"),
    [("ism_kB10", 1.13993, 0.95967, 6 / 9), ("csm_kB10", 1.24986, 0.98068, 6 / 7)],
)
def test_young_remnant_follows_chevalier(model, forward, reverse, power):
    shocks = evolve(model, [1e7])[1][0].shocks
    assert shocks.forward_radius / shocks.contact_radius == pytest.approx(forward, rel=2e-4)
    assert shocks.reverse_radius / shocks.contact_radius == pytest.approx(reverse, rel=2e-4)
    assert shocks.forward_speed * 1e7 / shocks.forward_radius == pytest.approx(power, rel=1e-3)


@pytest.mark.parametrize("index", [0, 5.5, 9])
def test_old_remnant_follows_sedov(index):
    age = 2e4 * YEAR
    overrides = "flow.ejecta.mass=1 Msun", f"flow.ejecta.envelope_index={index}"
    shocks = evolve("ism_kB10", [1e9, age], *overrides)[1][-1].shocks
    assert shocks.reverse_radius == 0
    assert shocks.forward_radius == pytest.approx(
        theory.sedov_radius(age, 1e51, 2.34e-24), rel=0.02
    )


@pytest.mark.parametrize(
    ("model", "overrides"),
    [
        ("ism_kB10", ["flow.gamma=1.1", "flow.ejecta.envelope_index=5.1"]),
        ("ism_kB10", ["flow.gamma=4/3", "flow.ejecta.envelope_index=0"]),
        ("csm_kB10", ["flow.ejecta.envelope_index=0"]),
        ("csm_kB10", ["flow.gamma=1.1", "flow.ejecta.envelope_index=14"]),
        ("slab_kc", []),
        ("wind_bubble", []),
    ],
)
def test_mass_and_energy_are_conserved_from_the_first_day(model, overrides):
    flow, snapshots = evolve(model, [1e5, 1e9, 3e11], *overrides)
    for snapshot in snapshots:
        assert np.abs(flow.conservation_errors(snapshot)).max() < 1e-3


def test_energy_summed_from_the_profile_is_the_explosions():
    snapshot = evolve("ism_kB10", [1e9, 1e12])[1][-1]
    energy = 0.0
    for shell in (snapshot.ejecta_shell, snapshot.ambient_shell):
        energy += (
            shell.mass * (shell.velocity**2 / 2 + 1.5 * shell.pressure / shell.density)
        ).sum()
    assert energy == pytest.approx(1e51, rel=1e-3)


def test_slab_blast_tends_to_its_own_similarity_law():
    shocks = evolve("slab_kc", [1e9, 1e18])[1][-1].shocks
    assert shocks.forward_speed * shocks.time / shocks.forward_radius == pytest.approx(
        2 / 3, rel=0.02
    )


def test_a_wall_transmits_and_reflects_the_shocks_of_its_riemann_problem():
    # A strong shock (γ = 5/3) that meets gas χ times denser raises the pressure β times, with
    # χ = β (1 + 4β) / (sqrt(1 + 4β) − (β − 1))²: Sgro (1975). β = 3 needs χ = 15.13.
    rise, wall = 3.0, PARSEC
    contrast = rise * (1 + 4 * rise) / (np.sqrt(1 + 4 * rise) - (rise - 1)) ** 2
    table = f"radius: [{wall} cm, {wall} cm], density: [1e-24 g/cm3, {contrast}e-24 g/cm3]"
    overrides = f"flow.ambient={{kind: table, {table}}}", "flow.cells=256"
    snapshots = evolve("ism_kB10", np.linspace(2e9, 3e9, 400), *overrides)[1]
    shocks = [snapshot.shocks for snapshot in snapshots]
    before = [s for s in shocks if s.forward_radius < wall][-1]
    after = next(s for s in shocks if s.forward_radius > 1.002 * wall)
    ratio = contrast * (after.forward_speed / before.forward_speed) ** 2
    assert ratio == pytest.approx(rise, rel=0.05)


def test_tabulated_medium_is_a_power_law_between_rows_and_flat_beyond():
    ambient = tabulated(np.array([0.0, 1.0, 4.0, 4.0]), np.array([16.0, 16.0, 1.0, 5.0]))
    found = [ambient_density(ambient, radius) for radius in (0.5, 2.0, 4.1, 99.0)]
    assert found == pytest.approx([16, 4, 5, 5])
    exact = 4 * np.pi * (16 / 3 + 16 * 3 + 5 * (125 - 64) / 3)
    assert ambient_mass(ambient, 0.0, 5.0, 3) == pytest.approx(exact)
