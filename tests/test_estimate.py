"""An estimate is a number, and stands for its values among arrays."""

import copy
import math
import operator
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from flooding import Estimate

BOTH = Estimate(np.array([3.0, -4.0]), np.array([0.3, 0.2]))
A, B = BOTH
OPERATORS = "add sub mul truediv pow floordiv mod lt le gt ge eq ne"


@pytest.mark.parametrize(
    "compute, value, error",
    [
        (lambda: 2 * A, 6, 0.6),
        (lambda: np.float64(2) * A, 6, 0.6),
        (lambda: np.int32(1) - A, -2, 0.3),
        (lambda: A / np.float32(2), 1.5, 0.15),
        (lambda: A * Fraction(1, 3), 1, 0.1),
        (lambda: A + B, -1, math.hypot(0.3, 0.2)),
        (lambda: sum(BOTH), -1, math.hypot(0.3, 0.2)),
        (lambda: A * B, -12, 12 * math.hypot(0.1, 0.05)),
        (lambda: 1 / A, 1 / 3, 0.3 / 9),
        (lambda: B**2, 16, 1.6),
        (lambda: 2**A, 8, 8 * math.log(2) * 0.3),
        (lambda: -A, -3, 0.3),
        (lambda: abs(BOTH), [3, 4], [0.3, 0.2]),
        (lambda: np.float64(2) * BOTH, [6, -8], [0.6, 0.4]),
        # The same measurement twice is not two independent ones.
        (lambda: BOTH[0] - BOTH[0], 0, 0),
        (lambda: abs(B) + B, 0, 0),
        (lambda: A / (1 + A), 0.75, 0.3 / 16),
        (lambda: (2 * BOTH)[0] - A, 3, 0.3),
        (lambda: BOTH / A, [1, -4 / 3], [0, 4 / 3 * math.hypot(0.1, 0.05)]),
        (lambda: 2 * Estimate(1.0, math.nan), 2, math.nan),
        (lambda: Estimate(1, 0) + 1, 2, 0),
        (lambda: BOTH[:0] * 2, [], []),
    ],
)
@pytest.mark.filterwarnings("error")
def test_errors_propagate(compute, value, error):
    result = compute()
    assert result.value == approx(value) and result.error == approx(error, nan_ok=True)


def test_a_single_estimate_formats_rounds_and_sorts():
    assert f"{A:.2e}|{A:6.1f}|{A:S}|{A:.1u}" == "3.00e+00|   3.0|3.00(30)|3.0+/-0.3"
    assert f"{A}" == repr(A) and f"{BOTH:.1f}" == "[3.0, -4.0]"
    assert (round(A / 7, 3), round(A), int(B), math.floor(A / 2), A // 2) == (0.429, 3, -4, 1, 1)
    assert max(BOTH) == A and sorted([A, 0, B]) == [B, 0, A] and B < 0 < A <= np.float64(3)
    assert round(BOTH / 7, 1).tolist() == [0.4, -0.6]


@pytest.mark.parametrize("name", OPERATORS.split())
def test_with_an_array_an_estimate_stands_for_its_values(name):
    operation, array = getattr(operator, name), np.array([3.0, 2.0])
    for found, expected in (
        (operation(array, BOTH), operation(array, BOTH.value)),
        (operation(BOTH, array), operation(BOTH.value, array)),
    ):
        assert type(found) is np.ndarray and np.array_equal(found, expected)
    assert np.asarray(operation(np.float64(3), BOTH)) == approx(operation(3.0, BOTH.value))


def test_numpy_and_pandas_take_estimates():
    assert np.sum(BOTH) == -1 and type(np.abs(BOTH)) is np.ndarray
    assert np.array([A, B]).tolist() == [3, -4] and np.complex128(1j) * A == 3j
    assert pd.DataFrame({"rate": BOTH}).rate.tolist() == [3, -4]
    column = pd.DataFrame([{"rate": A}, {"rate": B}]).rate
    assert column.astype(float).tolist() == [3, -4] and "3.00(30)" in repr(column)
    assert column.sort_values().tolist() == [B, A] and column.sum() == A + B
    series = pd.Series([1.0, 2.0])
    assert (series * A).tolist() == (A * series).tolist() == [3, 6]


def test_equal_estimates_are_equal_and_hash_alike():
    lone = Estimate(np.array([1.0, np.nan]), np.full(2, np.nan))
    for one in (A, BOTH, 2 * A, lone, lone[1]):
        for same in (copy.deepcopy(one), pickle.loads(pickle.dumps(one))):
            assert (one == same) is True and (one != same) is False and len({one, same}) == 1
    assert Estimate(3.0, 0.1) != A and A != BOTH and A != "3" and {3: "found"}[A] == "found"
