"""Diffusion alone: a remnant's own tables, with the gas brought to rest."""

import numpy as np
import pytest
from scipy.integrate import quad

from snrmpi import constants as cgs
from snrmpi import theory
from snrmpi.flow import make_flow
from snrmpi.medium import Medium, numbering
from snrmpi.medium.geometry import Geometry
from snrmpi.particles.places import coordinates
from snrmpi.particles.tabulation import Tabulator
from snrmpi.simulation import schedule
from snrmpi.state import PARTICLE
from tests.helpers.solver import SIGMAS, TEV, assert_agrees, configure, frozen_medium, move


class StillGas:
    def __init__(self, *overrides, model="ism_kB10", age=3e10):
        self.config = configure(model, "particles.species=proton", *overrides)
        flow, self.geometry = make_flow(self.config), Geometry(self.config)
        snapshot, past = flow.start(1e9), []
        for time in np.geomspace(1e9, age, 60)[1:]:
            past.append(snapshot.shocks)
            snapshot = flow.advance(snapshot, time)
        self.coordinates = self.geometry.coordinates(snapshot, [*past, snapshot.shocks])
        self.radius = snapshot.shocks.forward_radius
        self.medium = Medium(
            self.geometry, schedule.follow(flow, snapshot, age + 1e3), past, age + 1e3
        )
        for region in self.medium.regions:
            region.speed[:] = region.divergence[:] = 0

    def place(self, radius, mu=0.0):
        coordinate = self.coordinates.coordinate(radius)
        records = np.zeros(len(radius), PARTICLE)
        records["region"] = np.digitize(coordinate, [0, -1, -2])
        records["x"] = np.where(coordinate >= -1, abs(coordinate), abs(coordinate + 2))
        if self.geometry.cavity:
            records["x"][records["region"] == numbering.EJECTA_SHELL] = 1
        records["stream"], records["weight"], records["mu"] = np.arange(len(radius)), 1, mu
        return records

    def diffuse(self, records, time, epochs=10, adjust=lambda tables: None):
        species = self.config.particles.species[0]
        for number in range(epochs):
            medium = frozen_medium(self.medium, number, time / epochs, epochs - 1 - number)
            tables = Tabulator.of(self.config, species).tables(medium)
            adjust(tables)
            records = move(records, tables)
        return records, self.coordinates.radius(coordinates(records))

    def crossing_time(self, share):
        """In which upstream diffusion covers this share of the shock's radius."""
        return (share * self.radius) ** 2 / (2 * theory.bohm_coefficient(TEV, 1e-5))


VARYING = "field.profile=wind", "field.reference_radius=4 pc", "field.downstream=advected"


@pytest.mark.parametrize(
    ("overrides", "age"),
    [
        ([*VARYING, "field.ejecta=ambient", "field.downstream_factor=3"], 3e10),
        ([*VARYING, "field.ejecta=ambient"], 3e11),
        ([*VARYING], 3e10),
    ],
    ids=["four regions", "after the bounce", "cavity"],
)
def test_a_uniform_population_stays_uniform_where_kappa_varies(overrides, age):
    gas, count = StillGas(*overrides, age=age), 1_500_000
    outermost = 2 * gas.radius
    start = gas.place(outermost * ((np.arange(count) + 0.5) / count) ** (1 / 3))
    _, radius = gas.diffuse(start, gas.crossing_time(0.07))
    contact = gas.coordinates.shocks.contact_radius
    inside = [0.0] if gas.geometry.cavity else np.linspace(0, contact, 6, endpoint=False)
    shell = np.linspace(contact * (1 + 1e-9), gas.radius, 6, endpoint=False)
    edges = np.concatenate([inside, shell, gas.radius * np.linspace(1, 1.4, 6)])
    expected = count * np.diff((edges / outermost) ** 3)
    assert_agrees((np.histogram(radius, edges)[0], np.sqrt(expected)), expected, 0.01, noise=0.2)


def test_free_diffusion_in_three_dimensions():
    # ⟨R²⟩ grows by 6κt and ⟨z⟩ = ⟨Rμ⟩ stays put, through every interface and the centre.
    gas, count = StillGas("field.ejecta=ambient", "particles.track_angle=true"), 200_000
    start, time = 0.5 * gas.radius, gas.crossing_time(0.3)
    records, radius = gas.diffuse(gas.place(np.full(count, start), mu=1.0), time, epochs=30)
    for sample, exact in (
        (radius**2, start**2 + 3 * (0.3 * gas.radius) ** 2),
        (radius * records["mu"], start),
    ):
        assert_agrees((sample.mean(), sample.std() / np.sqrt(count)), exact, bias=0.01)


@pytest.mark.parametrize("exponent", [0.05, 1.0, 3.0])
def test_mean_cosine_decays_at_fixed_radius(exponent):
    gas, count = StillGas("particles.track_angle=true"), 400_000
    time, kappa = gas.crossing_time(1e-3), theory.bohm_coefficient(TEV, 1e-5)
    # The radius hardly changes in this time, so the sphere is shrunk to make the angle change.
    radius = np.sqrt(2 * kappa * time / exponent)

    def shrink(tables):
        tables.turning[:, 0] = (gas.radius / radius) ** 2

    start = gas.place(np.full(count, 1.5 * gas.radius), mu=0.8)
    mu = gas.diffuse(start, time, adjust=shrink)[0]["mu"].astype(float)
    assert_agrees((mu.mean(), mu.std() / np.sqrt(count)), 0.8 * np.exp(-exponent), bias=1e-4)


def test_an_isotropic_start_stays_isotropic():
    gas, count = StillGas("particles.track_angle=true"), 400_000
    start = gas.place(np.full(count, gas.radius), mu=np.linspace(-1, 1, count))
    counts = np.histogram(gas.diffuse(start, gas.crossing_time(0.5))[0]["mu"], 20, (-1, 1))[0]
    assert abs(counts - count / 20).max() < SIGMAS * np.sqrt(count / 20)


def compton_rate(lorentz):
    """−d ln γ/dt on a black body, from the Klein–Nishina spectrum of Jones (1968)."""
    rest, temperature = cgs.ELECTRON_MASS * cgs.C**2, cgs.BOLTZMANN * cgs.CMB_TEMPERATURE
    energy_density = cgs.RADIATION_CONSTANT * cgs.CMB_TEMPERATURE**4

    def over_thomson(recoil):
        def spectrum(q):
            g = recoil * q
            shape = 2 * q * np.log(q) + (1 + 2 * q) * (1 - q) + g * g * (1 - q) / (2 * (1 + g))
            return 9 * q * shape / (1 + g) ** 3

        return quad(spectrum, 0, 1)[0]

    def photons(y):
        return (
            15 / np.pi**4 * y**3 / np.expm1(y) * over_thomson(4 * lorentz * y * temperature / rest)
        )

    return 4 / 3 * cgs.THOMSON * cgs.C * energy_density * lorentz / rest * quad(photons, 0, 40)[0]


@pytest.mark.parametrize("tev", [0.1, 30, 3000])
def test_inverse_compton_losses(tev):
    losses = "losses={synchrotron: false, inverse_compton: true}"
    gas = StillGas("particles.species=electron", f"particles.injection.energy={tev} TeV", losses)
    rate = compton_rate(tev * TEV / (cgs.ELECTRON_MASS * cgs.C**2))
    records, _ = gas.diffuse(gas.place(np.array([1e3 * gas.radius])), 0.01 / rate, epochs=1)
    assert records["u"][0] == pytest.approx(-0.01, rel=0.05)  # the accuracy of the fit in use


def test_synchrotron_losses():
    gas, time = StillGas("particles.species=electron"), 5 * theory.synchrotron_time(TEV, 1e-5)
    records, _ = gas.diffuse(gas.place(np.array([1e3 * gas.radius])), time, epochs=2)
    assert np.exp(records["u"][0]) == pytest.approx(1 / 6, rel=1e-3)
