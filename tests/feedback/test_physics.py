"""Feedback beyond the reference cases, against conservation laws and closed forms."""

import numpy as np
import pytest

from snrmpi import constants as cgs
from snrmpi.config.reading.load import config_from
from snrmpi.errors import RunError
from snrmpi.feedback import checks
from tests.helpers.nonlinear import CASES, at_outputs, run_case
from tests.helpers.solver import INPUTS, finish, simulate

COARSE = {"transport.step_scale": 2}
FIXED = {"particles.injection.thermal_leakage": None}


def slope_at_shock(results, low, high, species="proton"):
    edges = results["energy_edges"]
    inside = (edges[:-1] >= low) & (edges[1:] <= high)
    spectrum = results[f"{species}/shock_spectrum"][-1][inside]
    return 1 - np.polyfit(np.log(edges[:-1][inside]), np.log(spectrum), 1)[0]


def test_drifting_centres_steepen_the_test_particle_spectrum():
    changes = {"feedback": {"drift": {"upstream": 1, "downstream": 1}}, "field.strength": "30 uG"}
    results = run_case("planar_bell", changes=changes | COARSE)
    speed, density = 5e8, 2.34e-25
    alfven = 30e-6 / np.sqrt(4 * np.pi * density)
    ratio = (speed - alfven) / (speed / 4 + 3.3 * alfven / 2)
    assert slope_at_shock(results, 1e9, 1e11) == pytest.approx((ratio + 2) / (ratio - 1), abs=0.005)
    assert not results["flow/velocity"][-1, 2:].any()


def test_all_species_add_to_the_pressure():
    species = [
        "proton",
        "electron",
        {"name": "helium", "charge": 2, "mass_number": 4, "abundance": 0.5},
    ]
    changes = {"particles.species": species, "particles.injection.electron_to_proton": 0.1}
    config = config_from(CASES["planar_adiabatic"]["input"], changes | {"transport.scheme": "grid"})
    results = simulate(config)
    energy = np.sqrt(results["energy_edges"][1:] * results["energy_edges"][:-1]) * cgs.EV
    pressures = [
        results[f"{each.name}/particles_per_weight"]
        * results[f"{each.name}/shock_spectrum"][-1]
        @ (energy**2 / np.hypot(energy, each.mass * cgs.C**2) / 3)
        for each in config.particles.species
    ]
    assert min(pressures) > 0.03 * sum(pressures)
    assert results["shocks/cosmic_ray_pressure"][-1] == pytest.approx(sum(pressures), rel=0.005)
    assert abs(results["flow/energy_error"][-1]) < 0.003


@pytest.mark.parametrize(("name", "falloff"), [("tycho", 0), ("cas_a", 2)])
def test_the_escaped_charge_is_what_grows_the_field(name, falloff):
    changes = {"particles.species": ["proton"], "feedback.drift.downstream": 0} | COARSE
    changes["particles.injection.thermal_leakage"] = 4.0
    results = simulate(config_from(INPUTS / f"{name}.yaml", changes))
    radius, density = results["shocks/forward_radius"], results["shocks/ambient_density"]
    per_radius = 4 * np.pi * radius * (2 - falloff / 2) * 5 * cgs.C * np.sqrt(density / np.pi)
    needed = np.append(0, np.cumsum((per_radius[1:] + per_radius[:-1]) / 2 * np.diff(radius)))
    escaped = results["proton/escaped_spectrum"] * results["proton/particles_per_weight"]
    expected = np.interp(results["time"], results["shocks/time"], needed)
    np.testing.assert_allclose(escaped.sum(axis=1) * cgs.ELEMENTARY_CHARGE, expected, rtol=0.05)

    # The estimate for a p⁻² spectrum, at the mean energy with which charge escapes lately.
    lately, edges = escaped[-1] - escaped[-2], results["energy_edges"] * cgs.EV
    energy = np.exp(np.average(np.log(edges[1:] * edges[:-1]) / 2, weights=lately))
    pressure = at_outputs(results, "cosmic_ray_pressure")[-1]
    estimate = 0.75 * cgs.ELEMENTARY_CHARGE * pressure * radius[-1] * np.sqrt(np.pi / density[-1])
    estimate /= (2 - falloff / 2) * 5 * cgs.C * np.log(energy / (cgs.PROTON_MASS * cgs.C**2))
    assert 1 / 1.5 < energy / estimate < 1.5


TABLE = {
    "kind": "table",
    "radius": ["2 pc", "2 pc", "4 pc", "6 pc"],
    "density": ["0.3 cm-3", "1 cm-3", "1 cm-3", "0.5 cm-3"],
}


def test_energy_is_conserved_through_a_density_jump_and_the_reverse_shocks_bounce():
    changes = {"flow.ambient": TABLE, "field.downstream": "advected", "time.end": "1e4 yr"}
    results = run_case("ism", changes=changes | {"particles.injection.start": "100 yr"})
    assert results["shocks/reverse_radius"][-1] == 0
    assert results["proton/energy_share"][-1] > 0.3
    assert abs(results["flow/energy_error"]).max() < 0.003
    assert abs(results["flow/mass_error"]).max() < 1e-3  # the precursor lags by one step


@pytest.mark.parametrize(("name", "fraction"), [("ism", 1e-3), ("planar_adiabatic", 0.05)])
def test_a_fixed_fraction_that_dissolves_the_subshock_stops_the_run(name, fraction):
    with pytest.raises(RunError, match=r"subshock has dissolved.*thermal_leakage"):
        run_case(name, changes=FIXED | COARSE | {"particles.injection.fraction": fraction})


def test_a_drift_of_the_energy_is_told_and_then_stops_the_run(monkeypatch):
    config = config_from(CASES["planar_strong"]["input"], COARSE | {"transport.scheme": "grid"})
    simulation = finish(config)
    drift = abs(simulation.results()["flow/energy_error"].values[-1])
    assert not any("drifted" in text for text in simulation.warnings)
    monkeypatch.setattr(checks, "DRIFT_TO_WARN", drift / 2)
    assert any("drifted" in text for text in finish(config).warnings)
    monkeypatch.setattr(checks, "DRIFT_TO_STOP", drift / 2)
    with pytest.raises(RunError, match="energy has drifted"):
        finish(config)


@pytest.mark.parametrize(
    ("energy", "told"), [("10 GeV", "is left out"), ("1 MeV", "protons leak at")]
)
def test_an_injection_energy_that_does_not_suit_the_model_is_told(energy, told):
    changes = {
        "particles.injection.energy": energy,
        "time.end": "1e5 s",
        "transport.scheme": "grid",
    }
    config = config_from(CASES["planar_adiabatic"]["input"], changes | {"transport.step_scale": 4})
    assert any(told in text for text in finish(config).warnings)
