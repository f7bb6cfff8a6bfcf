"""Limits in which the ladder's law is known without its formula."""

import numpy as np
import pytest
from pytest import approx

from flooding import theory

SYMMETRIES = [(), ("unitary",)]


@pytest.mark.parametrize("symmetry", SYMMETRIES)
@pytest.mark.parametrize("rate", [1e-7, 3e-4])
def test_one_copy_in_a_large_sea_is_one_level(rate, symmetry):
    n, times = 10**6, np.array([1e3, 1e6])
    v_eff = np.sqrt(rate * n) / (2 * np.pi)
    plateau, curve = theory.plateau(v_eff, *symmetry), theory.curve(v_eff, times / n, *symmetry)
    assert theory.ladder(rate, 1, n, None, *symmetry)[0] == approx(plateau, rel=1e-5)
    assert theory.ladder([rate], 1, n, times, *symmetry)[:, 0] == approx(curve, rel=1e-5)


def test_every_torus_starts_on_the_linear_law_and_ends_on_its_plateau():
    rates = np.array([1e-4, 1e-2, 0.2])
    early, late = theory.ladder(rates, 20, 60, [1e-5, 1e12])
    assert early == approx(1e-5 * rates * 80 / 60, rel=1e-4)
    assert late == approx(theory.ladder(rates, 20, 60), rel=1e-3)


def test_flooded_tori_are_sea_in_any_order():
    alone = theory.ladder([1e-12], 1000, 4000)[0]
    # A weak plateau grows with the root of the sea, and twice 1000 levels have joined 4000.
    assert theory.ladder([50, 1e-12, 60], 1000, 4000) == approx([1, alone * 1.5**0.5, 1], rel=1e-4)
    # A torus that floods in part adds that part. So few copies do not mix.
    inner, outer = theory.ladder([1e-14, 1e-5], 10, 10**5)
    growth = (inner / theory.ladder([1e-14], 10, 10**5)[0]) ** 2 - 1
    assert 0.1 < outer < 0.9 and growth == approx(10 * outer / 10**5, rel=1e-3)


def test_a_torus_without_a_rate_stays_empty():
    assert theory.ladder([0], 5, 50, [10]) == 0


def test_strongly_coupled_copies_fill_as_the_master_equation_says():
    # In a sea as large as the island, f = 1 − exp(−2γt). The ladder has its slope and its end.
    rate, times = 1e-3, np.array([1, 3e4])
    found = theory.ladder([rate], 10**8, 10**8, times)[:, 0]
    assert found == approx(1 - np.exp(-2 * rate * times), rel=1e-3)


@pytest.mark.parametrize("x", [5e-5, 2e-4, 0.5, 2])
def test_the_copies_that_mix_act_as_sea(x):
    # The share that mixes is the mean of cos θ with the weight exp(x cos θ), where x = γM/2.
    cosines, weights = np.polynomial.legendre.leggauss(30)
    share = np.average(cosines, weights=weights * np.exp(x * cosines))
    M, n = 10**6, 50
    rate, sea = 2 * x / M, n + M * share
    # A copy loses its weight to all that sea alike, and gains as much from each state of it.
    gain = theory.plateau(np.sqrt(rate * sea) / (2 * np.pi)) / sea
    assert theory.ladder([rate], M, n) == approx([gain * (n + M)], rel=1e-6)


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (([[1]], 2, 20), "one number for each torus"),
        (([-1], 2, 20), "rates"),
        (([1], 0, 20), "M must"),
        (([1], 2, 0), "n_chaotic must"),
        (([1], 2, 20, [-1]), "times"),
    ],
)
def test_bad_input_is_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        theory.ladder(*arguments)
