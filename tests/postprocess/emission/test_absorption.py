"""Self-absorption and free–free absorption, against closed forms."""

import astropy.constants as const
import astropy.units as u
import numpy as np
import pytest
from scipy.special import gamma

from snrmpi_post import Emission

from .shell_models import DISTANCE, PROTON, binned, shell_model

CHARGE, MASS, C = const.e.gauss.value, const.m_e.cgs.value, const.c.cgs.value
WIND = "flow.ambient={kind: wind, mass_loss_rate: 1e-5 Msun/yr, speed: 10 km/s}"
WIND_DENSITY = (1e-5 * u.Msun / u.yr / (4 * np.pi * 10 * u.km / u.s)).cgs.value  # at 1 cm


def mean_sine(power):
    return np.sqrt(np.pi) / 2 * gamma(power / 2 + 1) / gamma(power / 2 + 1.5)


@pytest.mark.parametrize("p", [2, 3])
def test_a_uniform_sphere_absorbs_its_own_synchrotron_light(p):
    """Rybicki & Lightman (1979), eqs. 6.36 and 6.53, for n(γ) = K γ^−p in a tangled field."""
    radius, field, scale = 1e16, 0.1, 3e5 * 100.0 ** (p - 2)
    frequency = np.geomspace(1e8, 1e11, 13)
    ratio = 3 * CHARGE * field / (2 * np.pi * MASS * C * frequency)
    strength = np.sqrt(3) * CHARGE**3 * field * scale / (MASS * C**2)
    emissivity = strength / (4 * np.pi * (p + 1)) * ratio ** ((p - 1) / 2) * mean_sine((p + 1) / 2)
    emissivity *= gamma(p / 4 + 19 / 12) * gamma(p / 4 - 1 / 12)
    opacity = strength / (8 * np.pi * MASS * frequency**2) * ratio ** (p / 2) * mean_sine(p / 2 + 1)
    opacity *= gamma(p / 4 + 1 / 6) * gamma(p / 4 + 11 / 6)
    depth = 2 * radius * opacity
    assert depth[0] > 1e3 and depth[-1] < 1e-2
    disc = 1 - 2 * (-np.expm1(-depth) - depth * np.exp(-depth)) / depth**2
    expected = emissivity / opacity * disc * np.pi * (radius / DISTANCE.to_value(u.cm)) ** 2

    def per_ev(pc):
        lorentz = np.hypot(1, pc / 510999)
        return scale * lorentz**-p * pc / lorentz / 510999**2

    edges, radii = np.logspace(5, 14, 181), radius * np.sin(np.linspace(0, np.pi / 2, 41))
    numbers = np.outer(4 * np.pi / 3 * np.diff(radii**3), binned(per_ev, edges))
    run = shell_model({"electron": numbers}, radii=radii, field=field, edges=edges)
    table = Emission(run, DISTANCE).spectrum(energies=frequency * u.Hz)
    np.testing.assert_allclose(table["e2dnde"].value / frequency, expected, rtol=0.01)
    np.testing.assert_allclose(table["transmission"], 1.5 * disc / depth, rtol=0.01)
    thin = Emission(run, DISTANCE, absorption=False).flux(frequency * u.Hz)
    assert u.allclose(thin * table["transmission"], table["e2dnde"])


def depth_of(emission_measure, frequency, temperature):
    """Mezger & Henderson (1967), for ∫ρ² dz. Their fit is good to a few per cent."""
    pairs = 1.2 * 1.4 / (1.4 * PROTON) ** 2 * emission_measure / u.pc.to(u.cm)
    return 3.28e-7 * (temperature / 1e4) ** -1.35 * (frequency / 1e9) ** -2.1 * pairs


def transmitted(*overrides, frequency, **options):
    """By ring, through the gas around a faint shell of 1e16 cm."""
    radii = np.linspace(0, 1e16, 51)
    numbers = np.outer(np.arange(50) == 49, binned()) * 1e-20
    run = shell_model({"electron": numbers}, *overrides, radii=radii)
    rings, free = (
        Emission(run, DISTANCE, absorption=each, **options).profiles(energies=frequency * u.Hz)
        for each in (True, False)
    )
    return np.sqrt((radii[1:] ** 2 + radii[:-1] ** 2) / 2), rings["brightness"] / free["brightness"]


@pytest.mark.parametrize(("frequency", "temperature"), [(5e9, 1e4), (1.4e9, 2e4)])
def test_a_wind_absorbs_along_each_line_of_sight(frequency, temperature):
    impact, share = transmitted(WIND, frequency=frequency, wind_temperature=temperature * u.K)
    warm = transmitted(WIND, f"flow.ambient.temperature={temperature} K", frequency=frequency)
    assert u.allclose(warm[1], share)
    angle = np.arcsin(impact / 1e16)
    measure = WIND_DENSITY**2 * (angle - np.sin(angle) * np.cos(angle)) / (2 * impact**3)
    depth = -np.log(share.value)
    np.testing.assert_allclose(depth, depth_of(measure, frequency, temperature), rtol=0.03)
    np.testing.assert_allclose(depth / depth[0], measure / measure[0], rtol=0.01)


def test_a_thin_wall_in_a_table_absorbs_and_the_gas_beyond_the_table_does_not():
    table = (
        "flow.ambient={kind: table, radius: [0 cm, 5e17 cm, 5e17 cm, 5.001e17 cm], "
        "density: [1e-24 g/cm3, 1e-24 g/cm3, 1e-18 g/cm3, 1e-18 g/cm3]}"
    )
    share = transmitted(table, frequency=1e9)[1]
    np.testing.assert_allclose(-np.log(share.value), depth_of(1e-36 * 1e14, 1e9, 1e4), rtol=0.03)
