"""Reading fit files."""

import numpy as np
import pytest

from snrmpi.constants import YEAR
from snrmpi.errors import InputError
from snrmpi_post.fitting.fit_file import load_fit
from tests.helpers.processes import ROOT

from .toy import FIELD, HEADER, RATIO, write_fit, write_table

pytestmark = pytest.mark.quick


@pytest.fixture
def load(tmp_path):
    write_table(tmp_path / "points.csv", [1e3, 1e12], 1e-11, 1e-12)
    write_table(tmp_path / "radio.csv", [1e-5, 1e-4], 1e-13, 1e-14)
    (tmp_path / "bare.csv").write_text(f"{HEADER}\n1e3, 1e-11,,\n")
    return lambda *free, **rest: load_fit(write_fit(tmp_path, free, **rest), lambda text: None)


@pytest.mark.parametrize(
    ("line", "low", "high", "unit", "start"),
    [
        ("field.strength: {from: 1 µG, to: 1 mG, spacing: Log}", 1, 1000, "uG", 1 / 3),
        ("field: {strength: {from: 2 nT, to: 40 uG}}", 2, 4, "nT", 0.5),
        ("flow.ambient.density: {from: 0.01 /cc, to: 2.34e-25 g/cm3}", 0.01, 0.1, "1 / cm3", 4 / 9),
        ("losses.infrared.energy_density: {from: 0, to: 2 eV/cm3}", 0, 2, "eV / cm3", 0.5),
        ("diffusion.index: {from: kolmogorov, to: 100%}", 1 / 3, 1, "", 0.5),
        ("distance: {from: 500 pc, to: 3 kpc}", 500, 3000, "pc", 0.2),
    ],
)
def test_a_range_keeps_the_users_unit_and_starts_from_the_base(load, line, low, high, unit, start):
    fit = load(line)
    (parameter,) = fit.parameters
    assert (parameter.low, parameter.high, *fit.start) == pytest.approx((low, high, start))
    assert parameter.standard_unit == unit


def test_only_true_normalisations_go_without_a_run(load):
    free = FIELD, RATIO, "distance: {from: 1 kpc, to: 2 kpc}"
    assert list(load(*free).needs_run) == [True, False, False]
    assert list(load(*free, data="[radio.csv]").needs_run) == [True, True, False]
    assert list(load(*free, more="set: {feedback.pressure: on}").needs_run) == [True, True, False]
    positrons = "set: {particles.species: [electron, {name: positron, charge: 1, mass_number: 0}]}"
    assert list(load(*free, more=positrons).needs_run) == [True, True, False]


def test_the_grid_is_the_default_scheme(load):
    assert load(FIELD).config.transport.scheme == "grid"
    assert load(FIELD, more="set: {transport: {step_scale: 2}}").config.transport.scheme == "grid"
    assert load(FIELD, more="set: {transport.scheme: sharp}").config.transport.scheme == "sharp"


def test_sizes_and_rates(load):
    data = """
    - {angular_radius: 4 arcmin, error: 3 arcsec}
    - {expansion_rate: 300 mas/yr, error: 10%}
    - {expansion_rate: 0.11 %/yr, error: 0.01 %/yr}"""
    arcsec = np.pi / 180 / 3600
    measures = load(FIELD, data=data).measures
    expected = [[240 * arcsec, 3 * arcsec], [0.3 * arcsec / YEAR, 0.03 * arcsec / YEAR]]
    expected.append([1.1e-3 / YEAR, 1e-4 / YEAR])
    np.testing.assert_allclose([[each.value, each.error] for each in measures], expected)
    assert [each.fractional for each in measures] == [False, False, True]


@pytest.mark.parametrize(
    ("free", "rest", "message"),
    [
        ([], {}, "free: needs a key"),
        (["field.strenght: {from: 1 uG, to: 2 uG}"], {}, "did you mean strength"),
        (["field.strength: [1 uG, 2 uG]"], {}, "must be a mapping of from, to"),
        (["field.strength: {from: 1 uG}"], {}, "needs both ends"),
        (["field.strength: {from: 1, to: 2 uG}"], {}, "from = '1': needs a unit"),
        (["field.strength: {from: 1 uG, to: 2 pc}"], {}, "not a unit of magnetic field"),
        (["field.strength: {from: 2 uG, to: 1 uG}"], {}, "must be greater"),
        (["field.strength: {from: 1 uG, to: 2 uG, count: 3}"], {}, "not a key of a range"),
        (["field.amplification: {from: 0, to: 0.1, spacing: log}"], {}, "must start above 0"),
        (["particles.count: {from: 10, to: 20}"], {}, "cannot be fitted"),
        (["time.outputs: {from: 10 yr, to: 20 yr}"], {}, "cannot be fitted"),
        ([FIELD, "field: {strength: {from: 1 uG, to: 2 uG}}"], {}, "given twice"),
        ([FIELD], {"more": "start: 3"}, "did you mean starts"),
        ([FIELD], {"more": "set: {particles.injection.fraction: null}"}, "how many real particles"),
        ([FIELD], {"more": "set: {geometry: slab, particles: {}}"}, "spherical remnant"),
        ([FIELD], {"data": "[]"}, "data: needs a list"),
        ([FIELD], {"data": "[lost.csv]"}, "lost.csv: no such file"),
        ([FIELD], {"data": "[bare.csv]"}, "no flux has an error"),
        ([FIELD], {"data": "[points.csv, ./points.csv]"}, "listed twice"),
        ([FIELD], {"data": "[{file: points.csv, calibration: 10}]"}, "from 0 to 100%"),
        ([FIELD], {"data": "[{file: points.csv, error: 10%}]"}, "not a key of a table"),
        ([FIELD], {"data": "[{angular_radius: 4 arcmin}]"}, "needs an `error`"),
        ([FIELD], {"data": "[{expansion_rate: 3000 km/s, error: 5%}]"}, "arcsec/yr"),
    ],
)
def test_refusals(load, free, rest, message):
    with pytest.raises(InputError, match=message):
        load(*free, **rest)


@pytest.mark.parametrize(
    ("name", "rows"), [("rxj1713_fit", [179, 28]), ("tycho_fit", [2, 1, 6, 6])]
)
def test_the_shipped_fits_load_without_a_warning(name, rows):
    fit = load_fit(ROOT / f"inputs/fits/{name}.yaml", pytest.fail)
    assert [len(table.points) for table in fit.tables] == rows
