"""Flux points as gammapy, fermipy, naima and gamma-cat write them."""

import astropy.units as u
import numpy as np
import pytest
from astropy.io import fits
from astropy.table import MaskedColumn, QTable, Table

from snrmpi.errors import InputError
from snrmpi_post.observations import SED, read_observations

pytestmark = pytest.mark.quick
NAN = np.nan
ENERGY = [1, 10, 100] * u.TeV
LEVEL = [4e-11, 2e-11, 1e-12] * SED  # the last is an upper limit
DNDE = (LEVEL / ENERGY**2).to("1/(cm2 s TeV)")
MEASURED, LIMITED = np.array([1, 1, NAN]), np.array([NAN, NAN, 1])


def naima_table(flux=DNDE, **changes):
    columns = {"energy": ENERGY, "flux": flux, "flux_error": flux / 10, "ul": [0, 0, 1]}
    return Table(columns | changes)


def gammapy_table(name, values, **more):
    columns = {"e_ref": ENERGY, "e_min": ENERGY / 2, "e_max": ENERGY * 2, name: values * MEASURED}
    columns |= {f"{name}_errn": values / 10, f"{name}_errp": values / 5}
    return Table(columns | {f"{name}_ul": values * [2, 2, 1], "is_ul": [False, False, True]} | more)


def check(points, above=0.1):
    assert points.colnames == [
        "e_ref",
        "e2dnde",
        "e2dnde_errn",
        "e2dnde_errp",
        "e2dnde_ul",
        "is_ul",
    ]
    assert u.allclose(points["e_ref"], ENERGY)
    shares = {"": MEASURED, "_errn": MEASURED / 10, "_errp": MEASURED * above, "_ul": LIMITED}
    for suffix, share in shares.items():
        assert u.allclose(points[f"e2dnde{suffix}"], LEVEL * share, equal_nan=True)
    assert list(points["is_ul"]) == [False, False, True]


def notes(points):
    return "\n".join(points.meta["notes"])


@pytest.mark.parametrize("form", ["ascii.ipac", "ascii.ecsv", "fits", "votable"])
@pytest.mark.parametrize(
    "table",
    [
        naima_table(),
        naima_table(LEVEL),
        naima_table((LEVEL / ENERGY.to(u.Hz, u.spectral())).to(u.Jy)),
        gammapy_table("dnde", DNDE),
        gammapy_table("dnde", DNDE * u.ph),
        gammapy_table("e2dnde", LEVEL.to("TeV/(cm2 s)")),
        gammapy_table("flux", DNDE * ENERGY * 1.5),
        gammapy_table("eflux", LEVEL * np.log(4)),
        gammapy_table("norm", np.full(3, 3.0), ref_dnde=DNDE / 3),
        gammapy_table("norm", np.full(3, 3.0), ref_flux=DNDE * ENERGY / 2),
        gammapy_table("flux", DNDE * ENERGY, ref_flux=DNDE * ENERGY / 7, ref_dnde=DNDE / 7),
    ],
)
def test_every_form_gives_the_same_points(read, table, form):
    points = read(table, form)
    check(points, above=0.1 if "ul" in table.colnames else 0.2)
    assert not notes(points)


def test_the_result_reads_back_as_itself(read):
    points = read(gammapy_table("dnde", DNDE))
    check(read(points), above=0.2)
    check(read_observations(points), above=0.2)


def test_fermipy(read, tmp_path):
    columns = {"e_min": ENERGY / 2, "e_ref": ENERGY, "e_max": ENERGY * 2, "ts": [50, 4, 3.9]}
    columns |= {"ref_dnde": DNDE * u.ph, "norm": [1, 1, 1e-5], "norm_err": [0.3] * 3}
    columns |= {"norm_err_lo": [0.1, 0.1, NAN], "norm_err_hi": [0.2] * 3, "norm_ul95": [2, 2, 1.0]}
    sed = fits.table_to_hdu(Table(columns | {"norm_scan": np.ones((3, 5))}))
    model = fits.table_to_hdu(Table({"energy": ENERGY, "dnde": DNDE * 9}))
    model.name, sed.header["UL_CONF"] = "MODEL_FLUX", 0.95
    fits.HDUList([fits.PrimaryHDU(), model, sed]).writeto(tmp_path / "sed.fits.gz")
    with pytest.warns(UserWarning, match="row 3: ts is below 4") as caught:
        points = read_observations(tmp_path / "sed.fits.gz")
    check(points, above=0.2)
    assert len(caught) == 1
    assert points.meta["UL_CONF"] == 0.95


@pytest.mark.parametrize("form", ["fits", "ascii.ecsv"])
def test_one_epoch_of_a_gammapy_light_curve_is_a_spectrum(read, form):
    columns = {name: column.quantity[None] for name, column in gammapy_table("dnde", DNDE).items()}
    columns |= {"time_min": [5e4], "dnde_scan": np.ones((1, 3, 5))}
    check(read(Table(columns), form), above=0.2)
    with pytest.raises(InputError, match="light curve"):
        two = Table(columns)[[0, 0]]
        two["time_min"] = [5e4, 6e4]
        read(two, form)


def test_gamma_cat_gives_ends_and_offsets(read):
    flux = DNDE * ENERGY * 1.5
    columns = {"e_ref": ENERGY, "e_lo": ENERGY / 2, "e_hi": ENERGY * 1.0, "flux": flux * MEASURED}
    columns |= {"flux_min": flux * 0.9, "flux_max": flux * 1.2, "dnde_ul": DNDE * LIMITED}
    check(read(Table(columns)), above=0.2)


def test_errors_in_another_form_than_the_flux(read):
    columns = {"e_ref": ENERGY, "e2dnde": LEVEL * MEASURED, "e2dnde_ul": LEVEL * LIMITED}
    check(read(Table(columns | {"dnde_err": DNDE / 10})))


def test_edges_that_are_not_needed_may_be_missing(read):
    check(read(gammapy_table("dnde", DNDE, e_min=[NAN, 0, -1] * u.TeV)), above=0.2)


@pytest.mark.parametrize("method", ["null_value", "data_mask"])
def test_masked_cells_are_missing(tmp_path, method):
    value = MaskedColumn(LEVEL.value, mask=[0, 0, 1], unit=SED)
    table = Table({"e_ref": ENERGY, "e2dnde": value, "e2dnde_err": LEVEL / 10})
    table["e2dnde_ul"] = MaskedColumn(LEVEL.value, mask=[1, 1, 0], unit=SED)
    table.write(tmp_path / "points.ecsv", serialize_method=method)
    check(read_observations(tmp_path / "points.ecsv"))
    check(read_observations(QTable(table)))


def test_a_flagged_row_never_takes_its_fitted_flux_as_the_limit(read):
    points = read(gammapy_table("dnde", DNDE, dnde=DNDE, dnde_ul=DNDE * NAN))
    assert list(points["is_ul"]) == [False, False]
    assert "row 3: left out: flagged as a limit" in notes(points)


@pytest.mark.parametrize(
    ("more", "limits", "note"),
    [
        ({"dnde_ul": DNDE * LIMITED}, [0, 0, 1], "row 3: both a flux and a limit"),
        ({"dnde_ul": DNDE}, [0, 0, 0], "the flux is used"),
        ({"dnde_ul": DNDE, "sqrt_ts": [5, -3, 2]}, [0, 1, 0], "row 2: sqrt_ts is below 2"),
        ({"dnde_ul": DNDE, "significance": [5, 3, 1]}, [0, 0, 1], "row 3: significance"),
        ({"ts": [9, 9, 0]}, [0, 0, 0], "row 3: ts is below 4, but there is no upper limit"),
        ({"dnde_ul": DNDE, "ts": [0] * 3, "is_ul": [0, 0, 1]}, [0, 0, 1], ""),
        ({"dnde": DNDE * [1, NAN, 1]}, [0, 0], "row 2: left out: there is no flux"),
        ({"dnde_err": DNDE * [1, 0, 1]}, [0, 0, 0], "row 2: the flux has no error"),
        ({"dnde_syserr": DNDE}, [0, 0, 0], "systematic errors in dnde_syserr are not used"),
        ({"dnde_spread": DNDE}, [0, 0, 0], "not used: dnde_spread"),
        ({"mjd": [1, 2, 3]}, [0, 0, 0], "column mjd varies"),
        ({"success": [True, False, True]}, [0, 0, 0], "row 2: the table says that the fit"),
        ({"flux": DNDE * ENERGY}, [0, 0, 0], "flux left out"),
    ],
)
def test_every_choice_is_told(read, more, limits, note):
    points = read(Table({"e_ref": ENERGY, "dnde": DNDE, "dnde_err": DNDE / 10} | more))
    assert list(points["is_ul"]) == limits
    assert note in notes(points)
    assert len(points.meta["notes"]) == bool(note)


def test_a_negative_lower_error_is_a_sign_or_undefined(read):
    check(read(gammapy_table("dnde", DNDE, dnde_errn=-DNDE / 10)), above=0.2)
    points = read(gammapy_table("dnde", DNDE, dnde_errn=DNDE * [0.1, -1, 0.1]))
    assert u.allclose(points["e2dnde_errn"][:2], LEVEL[:2] * [0.1, 0.2])
    assert "row 2: the error is given on one side only" in notes(points)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"flux": [1.0, 2, 3]}, "flux is in no unit"),
        ({"flux": [1.0, 2, 3] * u.m}, "flux is in m"),
        ({"flux": LEVEL * u.cm**2}, "a luminosity"),
        ({"flux": LEVEL / u.sr}, "a surface brightness"),
        ({"flux": DNDE * ENERGY}, "needs the columns e_min and e_max"),
        ({"flux": DNDE * NAN}, "no row with a flux"),
        ({"flux": DNDE * [1, np.inf, 1]}, "row 2: 'inf' in column flux must be finite"),
        ({"flux": np.ones((3, 2)) * u.Jy}, "row 1: .* must be one number"),
        ({"energy": [1.0, 2, 3]}, "a unit such as TeV"),
        ({"energy": -ENERGY}, "must be positive"),
        ({"energy": ENERGY * [1, np.inf, 1]}, "row 2: 'inf' in column energy"),
        ({"energy": ENERGY * [1, NAN, 1]}, "row 2: has a flux, but no number in column energy"),
        ({"energy": [1, 1, 1] * u.TeV, "time": [1, 2, 3]}, "is a light curve"),
        ({"flux_error": [1.0, 2, 3]}, "errors and limits"),
        ({"flux_lo": DNDE / 10, "flux_hi": DNDE / 10}, "flux_hi should be an end"),
        ({"ul": ["no", "maybe", "yes"]}, "row 2: 'maybe'"),
    ],
)
def test_a_refusal_names_the_cause(read, change, message):
    with pytest.raises(InputError, match=message):
        read(Table(dict(naima_table().columns) | change))
