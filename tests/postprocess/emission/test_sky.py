"""Profiles and images, against geometry."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.wcs import WCS

from snrmpi.errors import InputError
from snrmpi_post import Emission
from snrmpi_post.emission.arguments import sky_position
from snrmpi_post.emission.sightlines import projection

from .shell_models import DISTANCE, binned, shell_model

RADII = np.linspace(0, 1, 101)
SHOCK = (1 * u.pc / DISTANCE).to(u.arcsec, u.dimensionless_angles())


def shell_from(inner, *overrides, **more):
    numbers = np.outer(np.diff(RADII**3) * (np.arange(100) >= inner), binned())
    run = shell_model({"electron": numbers}, *overrides, radii=RADII * u.pc.to(u.cm), **more)
    return Emission(run, DISTANCE)


def flux_in(image):
    return image.data.sum() * np.radians(image.header["CDELT2"]) ** 2


def test_projection_agrees_with_points_thrown_into_the_shells():
    radii, rings = np.array([0, 0.6, 0.6, 0.9, 1]), np.linspace(0, 1, 8)
    points = np.random.default_rng(1).uniform(-1, 1, (3, 1_000_000))
    counts = np.histogram2d(np.hypot(*points[:2]), np.linalg.norm(points, axis=0), (rings, radii))[
        0
    ]
    shares = counts / np.maximum(counts.sum(axis=0), 1)
    np.testing.assert_allclose(projection(radii, rings), shares, atol=0.005)


def test_profile_of_a_shell_peaks_at_its_inner_edge_and_holds_the_whole_flux():
    emission = shell_from(90)
    rings = emission.profiles(energies="1 keV")
    flux = np.sum(rings["brightness"] * np.pi * (rings["angle_max"] ** 2 - rings["angle_min"] ** 2))
    assert u.isclose(flux, emission.flux("1 keV")[0], rtol=1e-9)
    peak = rings[np.argmax(rings["brightness"])]
    assert any(u.isclose(peak[edge], 0.9 * SHOCK) for edge in ("angle_min", "angle_max"))


@pytest.mark.parametrize("beam", ["0 deg", "20 arcsec"])
def test_a_rim_thinner_than_a_pixel_keeps_its_flux(beam):
    emission = shell_from(99)
    image = emission.image("1 keV", pixels=33, beam=beam)[0]
    assert flux_in(image) == pytest.approx(emission.flux("1 keV")[0].value, rel=1e-4)
    assert u.Unit(image.header["BUNIT"], format="fits") == u.Unit("erg/(cm2 s sr)")


def test_a_full_sphere_is_as_bright_as_its_chords_at_each_place_on_the_sky():
    centre, emission = SkyCoord("17h13m33s -39d45m44s"), shell_from(0)
    image = emission.image("1 keV", position=centre, pixels=64)[0]
    places = WCS(image.header).pixel_to_world(*np.indices((64, 64))[::-1])
    offset = (places.separation(centre) / SHOCK).to_value(u.one)
    middle = 1.5 * emission.flux("1 keV")[0].value / (np.pi * SHOCK.to_value(u.rad) ** 2)
    inner = offset < 0.9
    np.testing.assert_allclose(image.data[inner], middle * np.sqrt(1 - offset[inner] ** 2), 0.01)
    assert not image.data[offset > 1.05].any()


@pytest.mark.parametrize(("inclination", "angle"), [(90, 0), (90, 70), (30, 200), (150, 270)])
def test_the_light_of_a_polar_cap_is_centred_where_the_cap_is(inclination, angle):
    north = np.outer(np.arange(20) >= 18, binned())  # μ above 0.8
    keys = ("particles.track_angle=true", "particles.injection.caps=north")
    emission = shell_from(
        90, *keys, angle_spectrum=north, batch_spectrum=np.tile(binned(), (64, 1))
    )
    view = {"inclination": inclination * u.deg, "position_angle": angle * u.deg}
    image = emission.image("1 keV", position="10 20", pixels=96, **view)[0]
    assert flux_in(image) == pytest.approx(emission.flux("1 keV")[0].value, rel=0.02)
    y, x = (np.average(index, weights=image.data) for index in np.indices(image.data.shape))
    centre, spot = SkyCoord(10, 20, unit="deg"), WCS(image.header).pixel_to_world(x, y)
    mean_radius = 0.75 * (1 - 0.9**4) / (1 - 0.9**3)
    expected = SHOCK * mean_radius * 0.9 * np.sin(np.radians(inclination))
    assert spot.separation(centre.directional_offset_by(angle * u.deg, expected)) < 0.01 * SHOCK


@pytest.mark.parametrize(
    "text",
    [
        "17h13m33s -39d45m44s",
        "17:13:33 −39:45:44",
        "17 13 33 -39 45 44",
        "258.3875, -39.76222",
        "258.3875 deg -39.76222 deg",
        "258.3875d -39.76222d",
    ],
)
def test_a_position_is_read_as_astronomers_write_it(text):
    assert sky_position(text) == pytest.approx((258.3875, -39.76222), abs=1e-5)


@pytest.mark.parametrize("text", ["", "Cas A", "258.39", "10 100"])
def test_a_wrong_position_is_refused(text):
    with pytest.raises(InputError, match="right ascension"):
        sky_position(text)
