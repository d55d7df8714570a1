"""Tables of observed points, in the forms that naima and gammapy write."""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable, Table

from snrmpi.errors import InputError
from snrmpi_post.emission.observations import SED, agreement, read_observations

ENERGY = [1, 10, 100] * u.TeV
LEVEL = [4e-11, 2e-11, 1e-12] * SED  # the last is an upper limit
DNDE = (LEVEL / ENERGY**2).to("1/(cm2 s TeV)")


def naima_table(flux=DNDE):
    return Table({"energy": ENERGY, "flux": flux, "flux_error": flux / 10, "ul": [0, 0, 1]})


def gammapy_table(name, values):
    measured = values * [1, 1, np.nan]
    columns = {"e_ref": ENERGY, "e_min": ENERGY / 2, "e_max": ENERGY * 2, name: measured}
    columns |= {f"{name}_errn": measured / 10, f"{name}_errp": measured / 5}
    columns |= {f"{name}_ul": values * [2, 2, 1], "is_ul": [False, False, True]}
    return Table(columns | ({"ref_dnde": DNDE / 3} if name == "norm" else {}))


def check(points):
    assert u.allclose(points["energy"], ENERGY)
    assert u.allclose(points["e2dnde"], LEVEL)
    assert u.allclose(points["error_low"][:2], LEVEL[:2] / 10)
    assert list(points["is_limit"]) == [False, False, True]


@pytest.mark.parametrize("form", ["ascii.ipac", "ascii.ecsv", "fits"])
@pytest.mark.parametrize(
    "table",
    [
        naima_table(),
        naima_table(LEVEL),
        naima_table((LEVEL / ENERGY.to(u.Hz, u.spectral())).to(u.Jy)),
        gammapy_table("dnde", DNDE),
        gammapy_table("e2dnde", LEVEL.to("TeV/(cm2 s)")),
        gammapy_table("flux", DNDE * ENERGY * 1.5),
        gammapy_table("eflux", LEVEL * np.log(4)),
        gammapy_table("norm", np.full(3, 3.0)),
    ],
)
def test_every_form_gives_the_same_points(tmp_path, table, form):
    path = tmp_path / ("points.fits" if form == "fits" else "points.dat")
    table.write(path, format=form)
    check(read_observations(path))


@pytest.mark.parametrize("form", ["ascii.ipac", "ascii.ecsv"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_tables_saved_on_windows(tmp_path, form, encoding):
    path = tmp_path / "points"
    naima_table().write(path, format=form)
    path.write_bytes(("\n" + path.read_text() + "\n").replace("\n", "\r\n").encode(encoding))
    check(read_observations(path))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"flux": [1.0, 2, 3]}, "flux is in no unit"),
        ({"flux": [1.0, 2, 3] * u.m}, "flux is in m"),
        ({"energy": [1.0, 2, 3]}, "a unit such as TeV"),
        ({"energy": -ENERGY}, "must be positive"),
        ({"flux_error": [1.0, 2, 3]}, "errors and limits"),
        ({"ul": ["no", "maybe", "yes"]}, "'maybe'"),
        ({"flux": DNDE * np.nan}, "no row with a flux"),
    ],
)
def test_a_wrong_column_is_named(tmp_path, change, message):
    path = tmp_path / "points.ecsv"
    Table(dict(naima_table().columns) | change).write(path)
    with pytest.raises(InputError, match=message):
        read_observations(path)


@pytest.mark.parametrize("text", ["", "energy,flux\n1,2\n", "# %ECSV 1.0\n# ---\n# {\n1", "|a|\n"])
def test_what_is_not_a_table_is_refused(tmp_path, text):
    (tmp_path / "points").write_text(text)
    with pytest.raises(InputError, match="points"):
        read_observations(tmp_path / "points")


def test_agreement_takes_the_error_on_the_models_side(tmp_path):
    gammapy_table("dnde", DNDE).write(tmp_path / "points.ecsv")
    model = QTable({"energy": [0.1, 1e3] * u.TeV, "e2dnde": [3e-11, 3e-11] * SED})
    text = agreement(model, read_observations(tmp_path / "points.ecsv"))
    assert "chi^2 = 12.5 for 2 points" in text
    assert "1 of 1 upper limits exceeded" in text
