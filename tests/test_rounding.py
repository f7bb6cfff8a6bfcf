import numpy as np
import pytest
from IPython.lib.pretty import pretty
from uncertainties import ufloat_fromstr

from flooding.estimate import Estimate
from flooding_book.rounding import number, percent, plus_minus

PLAIN = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-", "\u202f")


@pytest.mark.parametrize(
    "value, error, expected",
    [
        (19.30796056, 1e-8, "19.307960560(10)"),
        (12.3, 1.4, "12.3(14)"),
        (-1e-4, 3e-3, "0.000 ± 0.003"),
        (0.6e-10, 1.9e-10, "(0.6 ± 1.9) × 10⁻¹⁰"),
        (-0.6, 0.3, "−0.6 ± 0.3"),
        (0.61, 0.3, "0.6(3)"),
        (-2.5e-7, 4e-8, "−2.5(4) × 10⁻⁷"),
        (123_456, 7891, "123 456(7891)"),
        (0.5, 0.0097, "0.500(10)"),
        (1.0, 1e-30, "1.00"),
        (0.5, np.inf, "0.500"),
        (0.5, None, "0.500"),
        (np.nan, 0.1, "nan"),
        (np.inf, 0.1, "inf"),
    ],
)
def test_plus_minus(value, error, expected):
    assert plus_minus(value, error).replace("\u202f", " ") == expected


def test_what_is_printed_reads_back_as_what_was_measured():
    rng = np.random.default_rng(0)
    for _ in range(2000):
        value = rng.normal() * 10 ** rng.uniform(-20, 20)
        error = abs(value) * 10 ** rng.uniform(-12, 2)
        text = plus_minus(Estimate(np.array(value), np.array(error)))
        read = ufloat_fromstr(text.translate(PLAIN).replace("×10", "e").replace("±", "+/-"))
        # The error has at least two units of the last digit, and rounding moves it by half a unit.
        assert abs(read.std_dev - error) <= 0.251 * error, text
        assert abs(read.nominal_value - value) <= 0.251 * error, text


def test_a_negative_error_is_refused():
    with pytest.raises(ValueError, match="negative"):
        plus_minus(1.0, -0.1)


def test_numbers_and_percentages():
    assert [number(0.012345, 3), number(12.6), number(0.0)] == ["0.0123", "13", "0"]
    assert number(-3.14e-7).replace("\u202f", " ") == "−3.1 × 10⁻⁷"
    assert [percent(0.0172, 1), percent(-0.001), percent(0.9)] == ["1.7%", "0%", "90%"]


def test_where_powers_of_ten_and_thin_spaces_begin():
    found = [number(x).replace("\u202f", " ") for x in (9e-4, 1e-3, 9999, 10_000, 9e5, 1e6)]
    assert found == ["9.0 × 10⁻⁴", "0.0010", "9999", "10 000", "900 000", "1.0 × 10⁶"]


def test_a_notebook_shows_the_text_as_it_is():
    assert pretty(number(10_000)) == "10\u202f000"
