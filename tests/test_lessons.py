"""What the teaching chapters rest on, tried on made-up data with known answers."""

from types import SimpleNamespace

import made_up
import numpy as np
import pytest

import flooding
from flooding import Estimate, FloodingCurve, Torus, master, two_level
from flooding_book import findings, plots
from flooding_book.agreement import compare
from flooding_book.side_by_side import stepped_curve

M, N_CH = 3, 27


def curve_of(times, flooding_weight, spread=(1, 1)):
    """One torus with this f(t), in replicas that are scaled by `spread`."""
    regular = np.asarray(flooding_weight)[:, None] * M / (N_CH + M)
    return FloodingCurve(np.array(times), np.multiply.outer(spread, regular), M, N_CH)


def torus(v_eff, weight, N=N_CH + M):
    return Torus(N, M, 0, v_eff, 0, weight, 0, 0, 0, "")


@pytest.mark.costly
@pytest.mark.parametrize("N, cells, phases", [(48, 5, 3), (29, 3, 4), (21, 1, 1)])
def test_a_ring_of_copies_gives_the_run_at_each_phase(N, cells, phases):
    system, start = flooding.DesignedMap(N, cells), flooding.CoherentState(0.1, -0.2)
    times = np.array([0, 7, 200])
    grid = (np.random.default_rng(5).random() + np.arange(phases)) / phases
    runs = [flooding.single_run(system, start, times, x, method="diagonalise") for x in grid]
    curve = stepped_curve(system, times, phases, seed=5, initial=start)
    # Single precision, over 200 steps.
    np.testing.assert_allclose(curve.replicas, [run.regular for run in runs], atol=2e-5)


def test_compare_prints_agreement(capsys):
    compare("x", [1, 2.001], [1, 2], within=0.01)
    compare("y", Estimate(np.array(16.0), np.array(3.0)), Estimate(np.array(1.0), np.array(4.0)))
    assert capsys.readouterr().out.splitlines() == [
        "x agrees with the package to 0.0010.",
        "y agrees with the package to 3.0 standard errors.",
    ]


@pytest.mark.parametrize(
    "ours", [[1, 2.02], [1, 1.98], [1, np.nan], [1], Estimate(np.array([1, 2.5]), np.full(2, 0.1))]
)
def test_compare_warns_of_a_difference(ours):
    with pytest.warns(UserWarning, match="package"):
        compare("x", ours, [1, 2], within=0.01)


def test_spread():
    result = findings.spread([1, 2, 8], reference=2)
    assert result[:4] == (3, 0.5, 1, 4) and result.worst == 3
    assert result.scatter == pytest.approx(np.log(2) * np.sqrt(5 / 3))
    assert result.mean.value == pytest.approx(5.5 / 3)
    assert result.mean.error == pytest.approx(np.std([0.5, 1, 4], ddof=1) / np.sqrt(3))
    assert findings.spread([0.2, 1.1]).worst == pytest.approx(0.8)


def test_plateaus_are_taken_from_the_range_asked_for():
    tori = [torus(0.01, 0.01), torus(0.1, 0.3), torus(0.2, 0.8), torus(2, 1)]
    result = findings.plateaus_against(lambda v: 2 * v, tori, above=0.05, below=1)
    assert (result.size, result.low, result.high) == pytest.approx((2, 1.5, 2))
    # Ranges that meet share no torus and lose none.
    ranges = {}, {"below": 0.1}, {"above": 0.1}
    assert [findings.plateaus_against(np.sqrt, tori, **some).size for some in ranges] == [4, 1, 3]
    assert findings.against(np.sqrt, np.array([0.25, 4]), [1, 6]).median == pytest.approx(2.5)


def test_over_formula():
    ratio = findings.over_formula(Estimate(np.array([np.pi / 8]), np.array([np.pi / 40])), [0.5])
    assert (ratio.value[0], ratio.error[0]) == pytest.approx((0.5, 0.1))


def test_the_ratio_to_the_linear_law_is_averaged_over_its_window():
    times, rate = np.array([1, 10, 20, 400]), 1e-4
    law = rate * times * (N_CH + M) / N_CH
    curve = curve_of(times, law * [0.1, 0.6, 0.8, 0.2], spread=(0.9, 1.1))
    ratio = findings.over_linear_law(curve, [rate], 10, 20)
    assert (ratio.value, ratio.error) == pytest.approx((0.7, 0.07))


def test_the_linear_regime_ends_at_nine_tenths_of_the_slope():
    times = np.array([0, 1, 10, 54, 100])
    curve = curve_of(times, 1e-3 * times * [0, 0.1, 1, 0.91, 0.89])
    assert findings.linear_until(curve, reference=10) == 2
    assert findings.linear_until(curve, reference=1) == 100 / N_CH
    # The slope to compare with is the last one up to `reference`, however many come before.
    times = np.array([1, 2, 3, 27, 54])
    curve = curve_of(times, 1e-3 * times * [2, 2, 1, 0.95, 0.5])
    assert findings.linear_until(curve, reference=3) == 1


def test_an_overshoot_is_measured_against_the_curves_own_system():
    curve = curve_of([1, 2, 3], [0.1, 0.6, 0.5])
    assert findings.overshoots(curve, [torus(1, 0.1, N=99), torus(1, 0.5)]) == pytest.approx([0.2])
    system = flooding.DesignedMap(125, 13)
    regular = made_up.regular(system, [[[0.1, 0.3], [0.2, 0.25]]])
    curve = FloodingCurve(np.array([1, 2]), regular, 13, system.n_chaotic)
    outer = Torus(125, 13, 1, 1, 0, 0.2, 0, 0, 0, "")
    assert findings.overshoots(curve, [outer]) == pytest.approx([0.5])


def test_strongest():
    runs = [
        SimpleNamespace(size=size, v_eff=np.array([1, 10, 3]), flooding=np.arange(3) + size)
        for size in (40, 400)
    ]
    assert findings.strongest(runs, 400) == 401


@pytest.mark.parametrize("sign", [1, -1])
def test_master_check_finds_a_planted_deviation(sign):
    system, rates = SimpleNamespace(M=M, n_chaotic=N_CH), [0.001, 0.002, 0.005]
    times = np.array([10, 100, 1000, 2000])
    exact = flooding.flooding_weights(system, master.regular_weights(system, rates, times))
    planted = np.array([[0, 0, 0.02], [-0.02, 0, -0.01], [0, 0, 0], [0.025, sign * 0.03, 0]])
    replicas = made_up.regular(system, exact + planted + 1e-5 * made_up.NOISE[:, None, None])
    check = findings.master_check(system, FloodingCurve(times, replicas, M, N_CH), rates)
    assert (check.m, check.time) == (1, 2000)
    assert (check.largest.value, check.outer_lag) == pytest.approx((sign * 0.03, 0.01), rel=1e-5)
    assert check.largest.error == pytest.approx(1e-5, rel=0.01)


def test_the_closed_form_is_exact_for_one_torus():
    curve = curve_of([10, 100, 1000], [0.1, 0.2, 0.3])
    assert findings.master_check(curve, curve, [0.005]).closed_form < 1e-12


def test_the_closed_form_is_not_exact_for_two_like_tori():
    system, times, rates = flooding.DesignedMap(10), np.arange(1, 400, 20), [0.01, 0.01]
    regular = master.regular_weights(system, rates, times)
    curve = FloodingCurve(times, np.array([regular, regular]), 1, system.n_chaotic)
    both = (1 - np.exp(-0.0125 * times)) / 10  # The two tori act as one with two states.
    difference = 9 * both / (1 - both) - (1 - np.exp(-0.01125 * times))
    assert findings.master_check(system, curve, rates).closed_form == pytest.approx(
        abs(difference).max()
    )


def test_billiard_check_splits_the_states_by_coupling():
    states = [
        SimpleNamespace(v_rate=v, v_crossings=a * v, f_resolved=f, f_grid=b * f)
        for v, a, b in [(0.01, 1.5, 9), (0.02, 0.7, 5), (0.05, 0.5, 5), (0.2, 0.4, 1.1)]
        for f in [0.8 * float(two_level.asymptotic_weight(v))]
    ]
    weak, strong, grid, plateaus = findings.billiard_check(states)
    found = (weak.median, strong.low, strong.high, grid.worst, plateaus.size, plateaus.median)
    assert found == pytest.approx((1.5, 0.4, 0.7, 0.1, 1, 0.8))


@pytest.mark.parametrize("N", [4, 10, 15, 40])
@pytest.mark.filterwarnings("ignore::flooding.IslandWarning")
def test_the_basis_is_drawn_for_any_number_of_tori(N):
    system = flooding.DesignedMap(N)
    plot = plots.phase_space.island_and_basis(system)
    assert len(plot.axes) == 1 + min(system.m_max, 4)
    assert all(panel.series for panel in plot.panels)
