"""From stored runs to numbers, on made-up data with known answers."""

import csv
from dataclasses import replace
from types import SimpleNamespace

import made_up
import numpy as np
import pytest
from made_up import LATE, TIMES, noisy, ramp, regular
from pytest import approx

import flooding
from flooding import scaling, storage
from flooding.dynamics import doubts
from flooding.dynamics.crossings import Crossings
from flooding.dynamics.rates import from_openings
from flooding.dynamics.saturation import (
    fitted_slopes,
    limit_weights,
    plateau_weights,
    saturation_times,
)
from flooding.dynamics.weights import FloodingCurve, escape_weights, flooding_weights
from flooding.estimate import Estimate, jackknife
from flooding.results import measure
from flooding_book.studies import cases, island_start, matrices, standard_map, sweep, tori
from flooding_book.studies.curves import stored_curve

SYSTEM = flooding.DesignedMap(N=125, M=13)  # two tori, N_ch = 99 and τ_H = 112
PLATEAUS, SATURATION, COUPLINGS = np.array([0.1, 0.5]), np.array([1120, 224]), [0.04, 0.3]
RAMP = ramp(PLATEAUS, SATURATION)
ON_PLATEAU = np.isin(TIMES, LATE)[:, None]
SMALL = 1e-4  # An error so small that it propagates linearly, to one part in a hundred.


def analysed(curve=RAMP, error=SMALL, **arrays):
    return tori.stored_tori(made_up.run(SYSTEM, curve, COUPLINGS, error, **arrays))


def test_weights_follow_their_definitions():
    sizes, weights = SimpleNamespace(M=2, n_chaotic=8), np.array([0.1, 0.3])  # P_ch = 0.6
    assert flooding_weights(sizes, weights) == approx([0.05 / 0.07, 0.15 / 0.09])
    assert escape_weights(sizes, weights) == approx([0.075 / 0.07, 0.075 / 0.09])
    assert scaling.heisenberg_time(sizes) == 10
    assert scaling.linear_law(sizes, [0.08], [3]).item() == approx(0.3)
    assert scaling.effective_coupling(sizes, 0.08) == approx(1 / (2 * np.pi))


def test_errors_of_a_mean_and_of_a_function_of_it(rng):
    values = rng.normal(5, 0.01, 12)
    error = values.std(ddof=1) / np.sqrt(12)
    assert jackknife(values).error == approx(error)
    square = jackknife(values, np.square)
    assert square.value == approx(values.mean() ** 2)
    assert square.error == approx(2 * values.mean() * error, rel=0.01)
    assert np.isnan(jackknife(values[:1]).error)
    middle = from_openings(np.array([2.0, 3, 7]))
    assert (middle.value, middle.error) == approx((3, np.sqrt(7)))


def test_every_field_of_a_stepped_torus():
    found = analysed(error=SMALL * np.where(ON_PLATEAU, 3, 4))
    rates = 99 * (2 * np.pi * np.array(COUPLINGS) / 112) ** 2
    values = {
        "N": [125, 125],
        "M": [13, 13],
        "m": [0, 1],
        "v_eff": COUPLINGS,
        "v_error": [0.004, 0.03],
        "rate": rates,
        "rate_error": rates * np.std([0.81, 1, 1.21], ddof=1),
        "v_low": 0.9 * np.array(COUPLINGS),
        "v_high": 1.1 * np.array(COUPLINGS),
        "rate_low": 0.81 * rates,
        "rate_high": 1.21 * rates,
        "weight": PLATEAUS,
        "time": [10, 2],
        "ratio": [0.1 / (0.08 * np.arctan(12.5)), 0.5 / (0.6 * np.arctan(1 / 0.6))],
    }
    for name, expected in values.items():
        assert tori.column(found, name) == approx(expected, rel=1e-5), name
    assert tori.column(found, "error") == approx(3 * SMALL * PLATEAUS, rel=0.01)
    assert tori.column(found, "time_error") == approx(5 * SMALL * np.array([10, 2]), rel=0.01)
    assert tori.plotted(found) == list(found)


def test_the_plateau_is_the_mean_of_the_last_times_alone():
    curve = RAMP.copy()
    curve[-25] *= 1.5
    curve[-24] *= 1.024
    assert tori.column(analysed(curve), "weight") == approx(1.001 * PLATEAUS, rel=1e-5)
    stored = stored_curve(made_up.run(SYSTEM, curve, COUPLINGS))
    assert plateau_weights(stored, LATE[0]).value == approx(1.001 * PLATEAUS, rel=1e-5)
    with pytest.raises(ValueError, match="ends at t = 63000"):
        plateau_weights(stored, 70_000)


def test_eigenstates_give_the_plateau_where_a_run_has_them():
    found = analysed(limits=regular(SYSTEM, noisy(1.2 * PLATEAUS, 2 * SMALL)))
    assert tori.column(found, "weight") == approx(1.2 * PLATEAUS, rel=1e-5)
    assert tori.column(found, "error") == approx(2.4 * SMALL * PLATEAUS, rel=0.01)
    assert tori.column(found, "time") == approx([12, 2.4], rel=1e-5)


def test_only_a_weak_torus_is_doubted_for_few_crossings():
    limits = regular(SYSTEM, noisy(PLATEAUS, SMALL))
    found = analysed(limits=limits, wide_limits=limits, crossings=np.ones((16, 2)))
    assert [torus.doubts for torus in found] == [(measure.FEW_CROSSINGS,), ()]


def test_a_plateaus_error_includes_the_windows_and_rounding():
    limits = noisy(np.array([0.1, 0.1, 0]), 0.01)
    # Wider windows change the first by 5 with the error 3, and the second by less than its error.
    change = np.array([5e-3, 1e-3, 0]) + np.outer(made_up.NOISE, [3e-3, 3e-3, 0])
    found = limit_weights({"limits": limits, "wide_limits": limits + change})
    assert found.value == approx([0.1, 0.1, 0])
    assert found.error[:2] == approx([np.hypot(1e-3, 4e-3), 1e-3])
    assert doubts.ROUNDING_FLOOR < found.error[2] < doubts.CROSSINGS_FLOOR
    # Rounding may leave a weight below zero, and its error is then no smaller.
    for empty in (limits, limits - 1e-13):
        assert 0.05 < limit_weights({"limits": empty}).error[2] / doubts.ROUNDING_FLOOR < 1


def test_the_rule_leaves_out_noisy_and_unfinished_tori():
    noisy_one = analysed(error=np.array([0.11, 0.09]) * ON_PLATEAU + SMALL)
    assert [torus.left_out for torus in noisy_one] == ["error of 11%", ""]
    slow_one = analysed(ramp(PLATEAUS, [13_000, 14_000]))  # The average starts at 40 000.
    assert [torus.left_out for torus in slow_one] == ["", "plateau not reached"]
    assert tori.plotted([*noisy_one, *slow_one]) == [noisy_one[1], slow_one[0]]


def test_the_line_has_an_offset_and_is_fitted_before_the_curve_bends():
    line = (0.05 + TIMES[:, None] / SATURATION) * PLATEAUS
    bent = np.where(line > 0.2 * PLATEAUS, 0.3 * PLATEAUS, line)
    curve = stored_curve(made_up.run(SYSTEM, bent, COUPLINGS))
    assert fitted_slopes(curve, PLATEAUS).value == approx(PLATEAUS / SATURATION)
    time = saturation_times(curve, Estimate(PLATEAUS, 0.1 * PLATEAUS))
    assert time.value == approx(0.95 * SATURATION)
    assert time.error == approx(0.1 * SATURATION)


def test_the_fit_takes_all_times_below_a_fifth_of_the_plateau():
    rise = np.minimum((TIMES[:, None] / SATURATION) ** 2, 1) * PLATEAUS
    early = [rise[:, m] <= PLATEAUS[m] / 5 for m in range(2)]
    expected = [np.polyfit(TIMES[at], rise[at, m], 1)[0] for m, at in enumerate(early)]
    curve = stored_curve(made_up.run(SYSTEM, rise, COUPLINGS))
    assert fitted_slopes(curve, PLATEAUS).value == approx(expected)


def lines(offsets, slopes, times=(1, 2, 3, 4, 5)):
    flooding = np.add(offsets, np.outer(times, slopes))
    return FloodingCurve(np.array(times), regular(SYSTEM, noisy(flooding, 0)), 13, 99)


def test_there_is_no_slope_for_a_curve_that_starts_above_half_its_plateau():
    slopes = fitted_slopes(lines([0.039, 0.241], [0.01, 0.01]), PLATEAUS).value
    assert slopes == approx([0.01, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    "offsets, slopes, expected",
    [
        ([0.04, 0.1], [-0.001, 0.01], [np.nan, 40]),
        ([0, 0.1], [0, 0.01], [np.nan, 40]),
        ([0.11, 0], [-0.02, 0], [np.nan, np.nan]),
    ],
)
def test_only_a_rising_line_has_a_saturation_time(offsets, slopes, expected):
    time = saturation_times(lines(offsets, slopes, times=(3.5, 4, 4.5, 5, 5.25)), PLATEAUS)
    assert time.value == approx(expected, nan_ok=True)
    assert time.error == approx(0 * np.array(expected), nan_ok=True, abs=1e-9)


def test_a_line_may_meet_its_plateau_within_one_kick():
    curve = lines([0, 0], [0.2, 0.2], times=(0.1, 0.2, 0.3, 0.4, 0.5))
    assert saturation_times(curve, PLATEAUS).value == approx([0.5, 2.5])


def test_each_torus_is_fitted_up_to_its_own_bend():
    curve = RAMP * [0.1, 1]  # The first never gets to a fifth of its plateau.
    found = fitted_slopes(stored_curve(made_up.run(SYSTEM, curve, COUPLINGS)), PLATEAUS)
    assert found.value == approx([np.polyfit(TIMES, curve[:, 0], 1)[0], 0.5 / 224])


def test_a_fit_names_what_it_lacks():
    with pytest.raises(ValueError, match="at least 5 times"):
        fitted_slopes(lines([0, 0], [0.01, 0.01], times=(1, 2, 3, 4, 4)), PLATEAUS)
    with pytest.raises(ValueError, match="a plateau for each"):
        fitted_slopes(lines([0, 0], [0.01, 0.01]), 0.1)


def test_csv_has_each_number_under_its_name(tmp_path):
    # With one torus, f = P (N_ch + M)/M.
    FloodingCurve(np.array([7]), np.array([[[0.01]], [[0.03]]]), 2, 8).to_csv(tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(encoding="utf-8") as file:
        [row] = csv.DictReader(file)
    assert {name: float(text) for name, text in row.items()} == {
        "time": 7,
        "torus": 0,
        "flooding": 0.1,
        "flooding_error": 0.05,
        "regular": 0.02,
        "regular_error": 0.01,
    }


def test_slow_crossings_count_for_more():
    crossings = Crossings(np.array([0.2, 0.7]), np.array([1.0, 5.0]), np.array([1.0, 3.0]), 0)
    assert crossings.mean_coupling == approx(0.75 * 1 + 0.25 * 5)
    assert crossings.rms_coupling == approx(np.sqrt(0.75 * 1 + 0.25 * 25))


@pytest.mark.filterwarnings("ignore::flooding.maps.IslandWarning")  # Only the phases matter.
def test_two_free_bloch_phases_cover_their_square():
    def cosine(x):
        return -0.03 * np.cos(2 * np.pi * x)

    system = flooding.KickedMap(10, cosine, lambda q: 1.3 * cosine(q), centre=(0, 0))
    phases = system.bloch_phases((np.arange(4000) + 0.5) / 4000)
    counts = np.histogram2d(*phases, bins=4, range=[(0, 1), (0, 1)])[0]
    assert counts == approx(np.full((4, 4), 250), rel=0.25)


def test_weak_ratio_takes_the_weak_points():
    mean = tori.weak_ratio(np.array([0.001, 0.049, 0.051, 3]), np.array([0.7, 0.9, 5, 7]))
    assert (mean.value, mean.error) == approx((0.8, 0.1))


def test_flooded_outer_tori_enlarge_the_sea():
    inner, outer = analysed()
    stranger = replace(outer, N=255)
    v_eff = 0.04 * np.sqrt((99 + 13 * 0.5) / 99)
    found = [tori.ratio_in_flooded_sea(t, [inner, outer, stranger]) for t in (inner, outer)]
    assert found == approx([0.1 / (2 * v_eff * np.arctan(0.5 / v_eff)), outer.ratio], rel=1e-5)


def test_each_torus_gets_the_couplings_of_its_own_system():
    other = flooding.DesignedMap(N=10)
    records = [made_up.run(SYSTEM, RAMP, COUPLINGS), made_up.run(other, RAMP, [0.01, 0.02])]
    chosen = [tori.stored_tori(records[1])[0], tori.stored_tori(records[0])[1]]
    expected = np.outer([0.9, 1, 1.1], [0.01, 0.3])
    assert tori.couplings_by_opening(chosen, records) == approx(expected)


def test_a_start_on_the_island_is_judged_by_its_escape(monkeypatch):
    def record(run):
        m = int(run)
        weights = np.zeros_like(RAMP)
        weights[:, m] = 1 - RAMP[:, m] * 99 / 112  # P_ch = g N_ch/τ_H
        replicas = 1 - noisy(1 - weights, SMALL * (weights > 0))
        return made_up.run(SYSTEM, RAMP, COUPLINGS, replicas=replicas)

    monkeypatch.setattr(island_start, "STARTS", {"1": (10, 13, 1), "0": (10, 13, 0)})
    made_up.serve(monkeypatch, island_start.STUDY, record)
    found = island_start.tori()
    assert tori.column(found, "weight") == approx([0.5, 0.1])
    assert tori.column(found, "time") == approx([2, 10])


def test_bias_of_an_early_average(monkeypatch):
    curve = RAMP.copy()
    curve[(TIMES >= 112) & (TIMES <= 224)] = [0.15, 0.53]  # Only torus 1 is coupled strongly.
    monkeypatch.setattr(sweep, "SYSTEMS", {"stepped": (10, 144), "not stepped": (10, 13)})
    records = {"stepped": made_up.run(SYSTEM, curve, COUPLINGS)}
    made_up.serve(monkeypatch, sweep.STUDY, records.__getitem__)
    assert sweep.early_average_bias() == approx(0.06)


def test_random_matrices_are_averaged_over_draws(monkeypatch):
    arrays = {
        "v_eff": np.array([1.0, 3.0]),
        "flooding": noisy(np.array([0.8, 0.9]), 0.01).T,
        "escaped": noisy(np.array([0.5, 0.6]), 0.02).T,
    }
    made_up.serve(monkeypatch, matrices.STUDY, lambda run: storage.Record({}, arrays))
    curve = matrices.model_curve()
    assert [*curve.flooding.value, *curve.flooding.error] == approx([0.8, 0.9, 0.008, 0.009])
    assert [*curve.escaped.value, *curve.escaped.error] == approx([0.5, 0.6, 0.01, 0.012])
    assert [run.size for run in matrices.convergence(5)] == [60, 120, 402, 1200, 3600, 10_002]


def test_seas_are_averaged_as_regular_weights(monkeypatch, standard):
    plateaus = np.array([0.01, 0.1, 0.4])
    arrays = {"regular": noisy(regular(standard, plateaus), 0.2), "crossings": noisy(4.0, 0.25)}
    made_up.serve(monkeypatch, standard_map.STUDY, lambda run: storage.Record({}, arrays))
    weights, crossings = standard_map.across_seas()
    assert weights.value == approx(plateaus)
    assert (crossings.value, crossings.error) == approx((4, 1))


@pytest.mark.parametrize("rows", [[{"m": 3, "f": 0.5}], [{"m": 3, "f": 0.5}, {"m": 4, "f": 0.25}]])
def test_a_table_comes_back_row_by_row(rows):
    assert cases.rows(storage.Record({}, cases.stack(rows))) == rows
