import pytest

from snrmpi.constants import EV, PARSEC, YEAR
from snrmpi.display import ENERGY, FIELD, LENGTH, TIME, measured, plus_minus, quantity

pytestmark = pytest.mark.quick


@pytest.mark.parametrize(
    ("units", "value", "text"),
    [
        (TIME, 0, "0 s"),
        (TIME, 45 * 86400, "45 days"),
        (TIME, YEAR, "1 yr"),
        (TIME, 1e5 * YEAR, "100000 yr"),
        (LENGTH, 1e15, "66.8 AU"),
        (LENGTH, 3.6e6 * PARSEC, "3.6 Mpc"),
        (FIELD, 2.5e-4, "250 uG"),
        (FIELD, 64, "64 G"),
        (ENERGY, 1e8 * EV, "100 MeV"),
        (ENERGY, 1.26e15 * EV, "1260 TeV"),
    ],
)
def test_the_unit_suits_the_size(units, value, text):
    assert quantity(units, value) == text


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1189.7, 73.8, "1190 ± 70"),
        (33.381, 1.32, "33.4 ± 1.3"),
        (-2.01234, 0.0031, "-2.012 ± 0.003"),
        (4.6283e-9, 3.1e-11, "4.63e-09 ± 3e-11"),
        (15.92, 9984, "16 ± 10000"),
        (0, 0.25, "0 ± 0.25"),
        (1.23456789, 1e-12, "1.2346 ± 0.0001"),
        (1.23456, float("nan"), "1.23"),
    ],
)
def test_digits_end_where_the_error_begins(value, error, text):
    assert plus_minus(value, error) == text


def test_value_and_error_share_their_unit():
    assert measured(ENERGY, 2.52e12 * EV, 1.7e11 * EV) == "2.52 ± 0.17 TeV"
