"""Verdicts, and the claims that they judge, on made-up data with known answers."""

import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import made_up
import numpy as np
import pytest
from made_up import TIMES
from pytest import approx

import flooding
from flooding import master, storage, theory, two_level
from flooding_book.rounding import plus_minus
from flooding_book.studies import (
    complete,
    matrices,
    mushroom,
    paper,
    replication,
    sizes,
    standard_map,
    sweep,
    verdicts,
)
from flooding_book.studies.replication import (
    applications,
    central,
    changes,
    plateaus,
    rise,
    time_average,
)
from flooding_book.studies.tori import Torus, column, stored_tori
from flooding_book.studies.verdicts import Claim, above, below, joint_verdict, measured, near

ROOT = Path(__file__).parents[1]
KNOTS = np.geomspace(1e-4, 100, 25)
MODEL = matrices.ModelCurve(
    None, KNOTS, measured(two_level.asymptotic_weight(KNOTS), 0 * KNOTS), None
)
DISTORTIONS = {
    "0.75": lambda tori: 0.75,
    "1.3": lambda tori: 1.3,
    "M^0.1": lambda tori: column(tori, "M") ** 0.1,
    "h^0.5": lambda tori: (20 * column(tori, "M") / column(tori, "N")) ** 0.5,
}


def pair(estimate):
    return float(estimate.value), float(estimate.error)


def claim(ours, criterion, *earlier):
    return Claim("", "", "", "", "", ours, criterion, tuple(("", *test) for test in earlier))


def values(claims, words):
    """Our value for each claim with these words, followed by those of its earlier tests."""
    chosen = [c for c in claims if words in f"{c.place}, {c.quantity}"]
    return [float(x.value) for c in chosen for x in (c.ours, *(test[1] for test in c.earlier))]


@pytest.mark.parametrize(
    "value, error, criterion, verdict",
    [
        (0.27, 0.01, below(0.25), "differs"),
        (0.27, 0.03, below(0.25), "undecided"),
        (0.23, 0.03, below(0.25), "undecided"),
        (0.23, 0.015, below(0.25), "reproduced"),
        (1.1, 0.2, above(1), "undecided"),
        (-2.3, 0.05, near(-2, 0.2), "reproduced"),
        (-1.5, 0.05, near(-2, 0.2), "differs"),
        (0.76, 0.02, near(1, 0.25), "undecided"),
        (1.3, 5, near(1, 0.05), "undecided"),
        (8, 0, near(8, 0), "reproduced"),
        (0.2, np.nan, below(0.25), "reproduced"),
        (np.nan, 0, below(0.25), "undecided"),
    ],
)
def test_a_verdict_needs_more_than_its_error(value, error, criterion, verdict):
    assert claim(measured(value, error), criterion).verdict == verdict


def test_verdicts_at_each_limit():
    for criterion, limit in (below(1), 1), (above(1), 1), (near(4, 0.25), 3), (near(4, 0.25), 5):
        assert criterion.judge(measured(limit + 0.01, 0.02)) == "undecided"
    assert below(1).judge(measured(1)) == above(1).judge(measured(1)) == "differs"


def test_a_criterion_says_what_it_asks():
    texts = [one.text for one in (near(8, 0), near(8, 0.05), below(0.5), above(2))]
    assert texts == ["exactly 8", "within 5%", "below 0.5", "above 2"]


def test_a_later_test_cannot_undo_a_failure():
    good, bad, close = ((measured(x, 0.1), below(1)) for x in (0, 2, 1))
    found = [claim(*good, good), claim(*good, good, bad), claim(*close, bad), claim(*bad, good)]
    expected = ["reproduced", "depends on the test", "undecided", "differs"]
    assert [c.verdict for c in found] == expected
    assert [joint_verdict(found[n::-1]) for n in range(4)] == expected


def test_summaries_of_many_numbers():
    ratios = measured([1.1, 0.6, 1.3, 1.0], [0.01, 0.2, 0.02, 0.3])
    assert pair(verdicts.worst(ratios)) == (0.6, 0.2)
    assert pair(verdicts.worst(ratios[2:])) == (1.3, 0.02)
    assert pair(verdicts.worst(ratios, near(1, 0.25))) == (1.3, 0.02)
    assert pair(verdicts.largest([[1, -3], [2, 0]], [[0.1, 0.2], [0.3, 0.4]])) == (3, 0.2)
    assert pair(verdicts.quotient(measured(-6, 0.18), measured(2, 0.08))) == approx((-3, 0.15))
    assert pair(verdicts.scatter(np.exp([0.1, -0.7]))) == approx((0.5, 0.3))
    assert pair(verdicts.over_openings([measured(x, x / 2) for x in (5, 8, 11)])) == approx((8, 5))


def test_an_error_over_systems_leaves_out_their_terms_together():
    terms, systems = np.array([[1, 1], [3, 1], [8, 1], [2, 1.0]]), [[5, 1], [5, 2], [5, 2], [5, 1]]
    assert pair(verdicts.over_systems(terms, systems, lambda x: x[0] / x[1])) == approx((3.5, 2))


def made_up_sweep(factor=lambda h, M, v_eff: 1):
    """Tori on the 2×2 formula times `factor`. As in the real sweep, v_eff grows with M."""
    tori = []
    for inverse_h, M in sweep.SYSTEMS.values():
        for m in range(inverse_h // 5):
            v_eff = 0.03 * M**0.4 / 3**m
            weight = float(two_level.asymptotic_weight(v_eff)) * factor(1 / inverse_h, M, v_eff)
            time = float(two_level.saturation_time(v_eff))
            tori.append(Torus(inverse_h * M, M, m, v_eff, 0, weight, 0, time, 0, ""))
    return tori


def central_claims(tori, distortion=1, openings=(1, 1, 1), model=MODEL):
    return central.claims(tori, np.outer(openings, column(tori, "v_eff") * distortion), model)


def test_central_tests_recover_what_was_put_in():
    def found(factor):
        return [float(c.ours) for c in central_claims(made_up_sweep(factor))]

    assert found(lambda h, M, v: 0.8) == approx([-np.log(0.8), 0.8, 1, 1])
    assert found(lambda h, M, v: M**0.03 * h**-0.2 * v**0.1)[2:] == approx([17_711**0.03, 4**-0.2])
    assert found(lambda h, M, v: 2 if v > 0.3 else 1) == approx([0, 1, 1, 1])
    assert found(lambda h, M, v: 2 if v > 0.05 else 1)[0] == approx(0)


def test_the_middle_opening_chooses_the_tori_and_the_report_counts_them():
    tori = made_up_sweep()
    found = central_claims(tori, openings=(0.1, 1, 10))
    weak, used = (np.sum(column(tori, "v_eff") < limit) for limit in (0.05, 0.3))
    for one, count in zip(found, (weak, used, used, used), strict=True):
        assert one.our_parameters.startswith(f"5 values of M, {count} tori")
        assert one.central and one.place == "Fig. 6"
    assert values(found, replication.CENTRAL) == approx([0, 1, 0])
    assert "largest M" in found[2].quantity and "largest h" in found[3].quantity


def test_the_central_claim_takes_its_couplings_from_both_studies(monkeypatch):
    curve, couplings = made_up.ramp([0.1, 0.5], [1120, 224]), [0.04, 0.3]
    records = [
        made_up.run(flooding.DesignedMap(*x), curve, couplings) for x in ((125, 13), (19, 2))
    ]
    for module, record in zip((sweep, sizes), records, strict=True):
        made_up.serve(monkeypatch, module.STUDY, lambda run, record=record: record)
    tori, found = central.measurements([*stored_tori(records[0]), *stored_tori(records[1])])
    assert len(tori) == 4 and found == approx(np.outer(made_up.OPENINGS, couplings * 2))


def test_the_models_error_is_taken_at_the_middle_opening():
    knots = np.array([1e-7, 1e-6, 1e-5])
    points = measured(np.pi * knots, np.pi * knots * [0.3, 0.1, 0.5])
    tori = [replace(t, v_eff=1e-6 * (1 + t.m / 1e4), weight=np.pi * 1e-6) for t in made_up_sweep()]
    model = matrices.ModelCurve(None, knots, points, None)
    height = central_claims(tori, openings=np.exp([-0.1, 0, 0.1]), model=model)[1].ours
    assert pair(height) == approx((1, np.hypot(0.1, 0.1)), rel=0.003)


def test_the_height_has_the_errors_of_systems_openings_and_model():
    # Eight systems of two like tori are eight measurements, not sixteen.
    tori = made_up_sweep(lambda h, M, v: np.exp(0.1 if h > 0.04 else -0.1))
    tori = [t for t in tori if t.m < 2 and t.M < 100]
    assert pair(central_claims(tori)[1].ours) == approx((1, 0.1 / np.sqrt(7)))
    tori = [t for t in made_up_sweep() if t.v_eff < 0.01]  # Here f∞ is proportional to v_eff.
    height = central_claims(tori, openings=np.exp([-0.1, 0, 0.1]))[1].ours
    assert pair(height) == approx((1, 0.1), rel=0.02)
    # The model's points are independent, so its error falls between them.
    tori = [replace(t, v_eff=1e-5 * (1 + t.m / 1000), weight=np.pi * 1e-5) for t in made_up_sweep()]
    knots = np.array([1e-6, 1e-4])
    points = measured([0.25, 0.75] * knots * np.pi, [0.25 * 0.12, 0.75 * 0.16] * knots * np.pi)
    model = matrices.ModelCurve(None, knots, points, None)
    height = central_claims(tori, openings=np.exp([-0.1, 0, 0.1]), model=model)[1].ours
    slope = 1 + 0.5 / np.log(100) / 0.5  # of ln f∞ against ln v_eff
    assert pair(height) == approx((2, 2 * np.hypot(0.1, 0.1 * slope)), rel=0.01)


@pytest.mark.parametrize("name", DISTORTIONS)
def test_a_distorted_coupling_fails_the_central_claim(name, rng):
    tori = made_up_sweep(lambda h, M, v: rng.lognormal(0, 0.05))
    assert joint_verdict(central_claims(tori)) == "reproduced"
    assert joint_verdict(central_claims(tori, DISTORTIONS[name](tori))) == "differs"


@pytest.mark.parametrize(
    "run, N, samples", [("h10-M2", 19, 640), ("h10-M10", 97, 128), ("h20-M81", 1589, 16)]
)
def test_further_sizes_keep_the_sweeps_h_and_equally_many_levels(run, N, samples):
    # 9.618 × 2, 9.618 × 10 and 19.618 × 81 are 19.2, 96.2 and 1589.1, and N must be coprime to M.
    planned = sizes.STUDY.plan(run).batch.parameters
    assert (planned["N"], planned["samples"], planned["plateau"]) == (N, samples, "resolved")
    assert planned == sizes.STUDY.load(run).metadata["parameters"]


def on_the_ladder(M, factors):
    """A system's tori, at these factors times the ladder. The outermost is coupled strongly."""
    rates, N = np.geomspace(1e-7, 1e-2, len(factors)), 20 * M + 1
    weights = theory.ladder(rates, M, N - M * len(rates)) * factors
    return [
        Torus(N, M, m, 0.4 if rate > 0.009 else 0.2, 0, weight, 0, 0, 0, "", rate)
        for m, (rate, weight) in enumerate(zip(rates, weights, strict=True))
    ]


@pytest.mark.parametrize(
    "M, expected", [(31, [1, 1, 1, 0]), (5, [1, 1, 1, 0]), (13, [1, 1, 0, 0]), (10, [0, 0, 0, 0])]
)
def test_which_tori_coincide(M, expected):
    # The island turns by 0.1931 a kick: 5.99, 0.97, 2.51 and 1.93 turns in M kicks.
    assert sizes.coincides(on_the_ladder(M, [1] * 4)).tolist() == expected


def test_systems_on_equally_many_cells_have_ladders_of_their_own():
    tori = on_the_ladder(10, [2, 3])
    weight = theory.ladder([1e-3], 10, 91)[0]
    tori.append(Torus(101, 10, 0, 0.2, 0, 4 * weight, 0, 0, 0, "", 1e-3))
    assert sizes.over_ladder(tori) == approx([2, 3, 4])


def test_further_sizes_are_read_from_the_folder_asked_for(monkeypatch, tmp_path):
    monkeypatch.setattr(sizes, "SYSTEMS", {"h10-M2": (10, 2)})
    curve = made_up.ramp([0.1, 0.5], [1120, 224])
    record = made_up.run(flooding.DesignedMap(19, 2), curve, [0.04, 0.3])
    (tmp_path / "sizes").mkdir()
    storage.save(sizes.STUDY.path("h10-M2", tmp_path), record)
    assert column(sizes.tori(tmp_path), "weight") == approx([0.1, 0.5])


def test_the_effect_of_coinciding_has_the_error_of_systems():
    logs = {31: [-0.3, -0.3, 5], 57: [-0.1, -0.1, 5], 10: [0.1, 0.1, 5], 16: [0.1, 0.1, 5]}
    tori = [torus for M, row in logs.items() for torus in on_the_ladder(M, np.exp(row))]
    tori += [replace(torus, left_out="noise") for torus in on_the_ladder(26, [9, 9])]
    assert np.log(sizes.over_ladder(tori))[:12] == approx(np.ravel(list(logs.values())))
    assert pair(sizes.coincidence_effect(tori)) == approx((-0.3, np.sqrt(3 / 4 * 0.02)))


def test_the_sweeps_claims(monkeypatch):
    tori = made_up_sweep(lambda h, M, v: 0.5 if v < 0.05 else 1)
    tori = [replace(t, time=2 * t.time) for t in tori]
    left_out = replace(tori[0], m=11, weight=9, left_out="noise")
    # Further sizes enter the central claim alone, and those chosen to coincide enter nothing.
    added = [replace(torus, N=2 * torus.N + 1, M=2) for torus in tori if torus.M == 1]
    added = [replace(torus, weight=4 * torus.weight) for torus in added if torus.v_eff < 0.05]
    chosen = replace(tori[0], N=608, M=31, m=12, weight=9)
    monkeypatch.setattr(matrices, "model_curve", lambda: MODEL)
    monkeypatch.setattr(plateaus, "_models", list)
    for module in (plateaus, central):
        monkeypatch.setattr(
            module, "couplings_by_opening", lambda t, _: np.outer([1, 1, 1], column(t, "v_eff"))
        )
    claims, log2 = plateaus.claims([*tori, left_out, *added, chosen]), np.log(2)
    weak, used = (np.sum(column(tori, "v_eff") < limit) for limit in (0.05, 0.3))
    pooled = [1 - weak / len(tori) / 2, np.sqrt(weak / len(tori)) * log2]
    assert values(claims, "about the 2×2 formula") == approx([log2, *pooled])
    assert values(claims, replication.CENTRAL) == approx([log2, *pooled, log2])
    heights = 2 ** ((len(added) - weak) / (len(added) + used)), 2 ** (-weak / used)
    assert values(claims, "geometric mean") == approx(heights)
    assert values(claims, "saturation times") == approx([log2, 2])
    assert values(claims, "largest m") == [11, 12]

    # A quarter of the way from the one model to the other, on logarithmic axes.
    tori = made_up_sweep(
        lambda h, M, v: (
            (two_level.asymptotic_weight(v, "gaussian") / two_level.asymptotic_weight(v)) ** 0.25
        )
    )
    assert values(plateaus._sweep(tori), "fixed over Gaussian") == approx([1 / 3])


def test_the_curves_claims(monkeypatch):
    def record(run):
        system = flooding.DesignedMap.golden(*sweep.SYSTEMS[run])
        heisenberg = system.n_chaotic + system.M
        levels = np.array([0.01, 0.02, 0.08, 0.1]) * (1 if system.M == 1 else 4)
        times = np.array([3000, 2000, 1000, 500])
        curve = made_up.ramp(levels, times)
        curve[TIMES == 10_000, 1] *= 1.3
        curve[(curve > levels / 3) & (curve < levels)] *= 0.9
        # The linear law is f = 4π² v_eff² t/τ_H.
        law = levels / times / [1.1, 1, 0.7, 1]
        return made_up.run(system, curve, np.sqrt(law * heisenberg) / (2 * np.pi))

    made_up.serve(monkeypatch, sweep.STUDY, record)
    claims = rise._curves()
    assert values(claims, "exponent") == approx([1], abs=0.002)  # P₀ bends as the others fill.
    assert values(claims, "slope over") == approx([0.7, 1.1] * 2)
    assert values(claims, "over its plateau") == approx([1.3] * 2)
    assert values(claims, "next one outwards") == approx([0.8] * 2)
    assert values(claims, "in Heisenberg times") == approx([3000 / 17, 3000 / 2393])
    assert values(claims, "half the plateau") == approx([0.7 * 0.9])
    assert values(claims, "at M = 1 over") == approx([0.25])


def test_the_claims_on_the_shape_of_a_curve(monkeypatch):
    def record(run):
        system = flooding.DesignedMap.golden(*sweep.SYSTEMS[run])
        curve = made_up.ramp([0.01, 0.02, 0.08, 0.1], [3000, 2000, 1000, 500])
        if system.M == 1:
            curve[:, 0] = 1e-4 * np.clip(TIMES, 10, 100) ** 0.5
        else:
            curve[:, 1] = 1.1 * two_level.flooding_weight(0.1, TIMES / 2393, "gaussian")
        return made_up.run(system, curve, [0.1] * 4)

    made_up.serve(monkeypatch, sweep.STUDY, record)
    claims, model = rise._curves(), two_level.flooding_weight(0.1, TIMES / 2393, "gaussian")
    assert values(claims, "exponent") == approx([0.5], abs=0.002)
    gap = 0.1 * model.max() / (1.1 * model[-24:].mean())
    assert values(claims, "Gaussian") == approx([1.1, gap], rel=1e-3)
    assert [c.verdict for c in claims if "its plateau" in c.quantity] == ["differs", "reproduced"]


def test_the_rates_claims(monkeypatch):
    def rates(system):
        change = 1 if system.M == 1 else np.array([1.1, 0.7, 1.2, 1])
        return measured(
            paper.RATES * change, paper.RATES * change * (0.03 if system.M == 1 else 0.04)
        )

    monkeypatch.setattr(rise, "tunneling_rates", rates)
    *each, of_h, of_rates = rise._rates()
    assert [float(c.ours) for c in each] == approx(paper.RATES)
    assert float(of_h.ours) == approx(55 / 2825)
    assert pair(of_rates.ours) == approx((0.3, 0.035))


def test_the_systems_claims(monkeypatch):
    def run(system, initial, times, phase, **options):
        swing = phase * (0.3 + 0.1 * np.cos(2 * np.pi * np.asarray(times) / 500))
        return SimpleNamespace(regular=np.outer(swing, [1, 0.5]))

    monkeypatch.setattr(rise, "single_run", run)
    claims = rise._system()
    assert values(claims, "late share") == approx([0.3 * 0.4 * 1.5])
    assert values(claims, "trough") == approx([0.5])
    assert values(claims, "tilt") == approx([0], abs=1e-6)  # the step of the differences
    assert sum(values(claims, "velocity")) == approx(0)


def test_the_models_claims(monkeypatch):
    def curve(run="curve"):
        factor = {
            "curve": [0.7, 1.1],
            "ratio1-N400": 0.99,
            "ratio5-N3600": 0.6,
            "ratio5-N10002": 0.8,
        }
        v_eff = np.array([3.0, 10])
        weights = factor.get(run, 1) * two_level.asymptotic_weight(v_eff)
        return matrices.ModelCurve(None, v_eff, measured(weights, 0 * weights), None)

    def weight(v_eff, n_regular, n_chaotic, **options):
        assert n_regular + n_chaotic == 240
        assert v_eff * n_chaotic / 240 == approx(0.05)  # in units of the sea's own spacing
        return measured(v_eff**0.2)

    monkeypatch.setattr(matrices, "model_curve", curve)
    monkeypatch.setattr(plateaus.rmt, "asymptotic_weight", weight)
    levels, on_torus = np.cumsum([9, 0, *[3, 1] * 6]), np.eye(1, 14) == 0
    monkeypatch.setattr(plateaus, "eigenstates", lambda *_: (levels, None, on_torus))
    claims, strongest = plateaus._models(), 20 * np.arctan(1 / 20)
    assert values(claims, "Sec. IV A") == approx([(200 / 120) ** 0.2])
    assert claims[0].verdict == "differs"  # So small a change shows no failure of that unit.
    assert values(claims, "spacings") == approx([0.5])
    assert values(claims, "its limit") == approx([0.01, 0.4, 0.25, 0.2, 0.2 * strongest])
    assert values(claims, "random matrices to") == approx([0.3])
    assert values(claims, "Sec. IV D") == approx([1, 1], abs=0.002)  # the next terms of the series


def test_the_standard_maps_claims(monkeypatch):
    v_eff, system = np.array([0.01, 0.05, 0.2]), SimpleNamespace(M=1, n_chaotic=26, m_max=3)
    plateau = two_level.asymptotic_weight(v_eff) * [2, 0.4, 0.9]
    law = 4 * np.pi**2 * v_eff**2 * 5 / 27
    stand_ins = {
        "StandardMap": system,
        "rates_by_opening": np.outer([1, 1, 1], 26 * (2 * np.pi * v_eff / 27) ** 2),
        "asymptotic_weights": measured(plateau, 0 * plateau),
        "flooding_curve": SimpleNamespace(flooding=[law * [1, 1.5, 0.8]], error=[0 * law]),
    }
    for name, result in stand_ins.items():
        monkeypatch.setattr(applications, name, lambda *_, result=result, **__: result)
    monkeypatch.setattr(
        standard_map, "across_seas", lambda: [measured(plateau * [1.1, 1, 1], 0 * law)]
    )
    claims = [c for c in applications._standard_map() if c.ours]
    assert [float(c.ours) for c in claims] == approx([3, 1.5, 0.4, 0.9, 1, 1.1])
    assert [c.verdict == "reproduced" for c in claims] == [True, False, False, True, False, False]


def test_the_billiards_claims(monkeypatch):
    def state(v_rate, v_crossings, v_true):
        f = float(two_level.asymptotic_weight(v_true))
        return SimpleNamespace(
            v_rate=v_rate, v_crossings=v_crossings, f_resolved=f, f_resolved_error=0, f_grid=f / 3
        )

    states = [state(0.001, 0.002, 0.001), state(0.01, 0.015, 0.01), state(1, 0.5, 0.5)]
    monkeypatch.setattr(mushroom, "survey", lambda: states)
    claims = applications._mushroom()
    assert values(claims, "scatter of the plateaus")[0] == approx(0)
    assert values(claims, "grid") == approx([np.log(3)])
    assert values(claims, "largest plateau") == approx([np.pi / 4])
    assert values(claims, "Sec. V B") == approx([3, 1.75, 0.25])


def test_complete_floodings_claims(monkeypatch):
    system, rates = flooding.DesignedMap(N=125, M=13), np.array([1e-3, 1e-2])
    solution = master.regular_weights(system, rates, TIMES)
    flooded = flooding.flooding_weights(system, solution)
    flooded[-1] += [0.04, -0.07]
    record = made_up.run(system, flooded, [1, 1], rates=np.outer([0.5, 1, 2], rates))
    made_up.serve(monkeypatch, complete.STUDY, lambda run: record)
    claims = applications._complete()
    gap = np.abs(made_up.regular(system, flooded[-1]) - 13 / 125).max() / solution.max()
    assert values(claims, "gap of the regular") == approx([gap])
    assert values(claims, "gap of the flooding") == approx([0.07])
    assert values(claims, "largest flooding") == approx([1.04])


@pytest.mark.costly
def test_stepping_all_packets_at_once_changes_nothing():
    system = flooding.DesignedMap(N=29, M=3)
    found = time_average.stepped_plateaus(system, 34)
    expected = flooding.asymptotic_weights(system, 34, method="step")
    assert [*found.value, *found.error] == approx([*expected.value, *expected.error], rel=1e-6)


@pytest.fixture(scope="module")
def stored():
    return [*sweep.tori(), *sizes.tori()]


@pytest.fixture(scope="module")
def report(stored):
    return replication.claims(stored)


@pytest.mark.costly
def test_stored_tori_would_show_a_distorted_coupling(stored):
    tori, couplings = central.measurements(stored)
    for name, distortion in DISTORTIONS.items():
        claims = central.claims(tori, couplings * distortion(tori), matrices.model_curve())
        assert joint_verdict(claims) == "differs", name


@pytest.mark.costly
@pytest.mark.parametrize(
    "start, end, verdict, holds",
    [
        ("## What differs", "## What is undecided", "differs", False),
        ("meet their tolerance", "miss it", "undecided", True),
        ("miss it", "## The other claims", "undecided", False),
    ],
)
def test_the_page_explains_what_differs_or_is_undecided(report, start, end, verdict, holds):
    page = " ".join((ROOT / "chapters/replication.md").read_text(encoding="utf-8").split())
    listed = re.findall(r"\*\*(.+?), (.+?)\.\*\*", page.split(start)[1].split(end)[0])
    computed = [
        c for c in report if c.verdict == verdict and c.criterion.holds(float(c.ours)) == holds
    ]
    assert len(listed) == len(computed)
    for claim in computed:
        assert any(place == claim.place and words in claim.quantity for place, words in listed)


@pytest.mark.costly
def test_coinciding_tori_flood_less_as_the_page_says(stored):
    added = [torus for torus in stored if torus.M not in sweep.EFFORT]
    effect, others = (sizes.coincidence_effect([t for t in added if t.M != M]) for M in (0, 31))
    assert effect.value / effect.error < -2 < others.value / others.error
    assert added[sizes.over_ladder(added).argmin()].M in sizes.COINCIDING_CELLS


@pytest.mark.costly
def test_every_earlier_test_is_in_the_table_of_changes(report, stored):
    rows = changes.changes(report, stored)
    for claim in report:
        for _, ours, _ in claim.earlier:
            assert any(plus_minus(ours) in row.first for row in rows), claim.quantity


def test_a_change_says_which_tests_missed():
    tests = ("a", measured(1.3, 0.1), near(1, 0.25)), ("b", measured(0.2), below(0.25))
    one = Claim("Fig. 1", "c", "", "", "", measured(3), above(4), tests)
    row = changes._retested([one], "Fig. 1", "c", "", "")
    assert row.first == "A: 1.30(10), misses “within 25%”. Then b: 0.200, passes “below 0.25”."
    assert row.present == "C: 3, misses “above 4”."


def test_the_rule_on_errors_names_the_verdicts_that_it_changes():
    found = {"A": (1.1, 0.2), "B": (0.9, 0.2), "C": (2, 0.2), "D": (0.5, 0.2)}
    claims = [replace(claim(measured(*x), below(1)), place=name) for name, x in found.items()]
    tori = made_up_sweep()[:3]
    errors, count, plotted = changes._rules(claims, [*tori, replace(tori[0], left_out="noise")])
    assert "differ: A with 1.1(2). These would be reproduced: B with 0.9(2)." in errors.present
    assert count.present.endswith("1 of 4.") and plotted.present.endswith("3 of 4.")


@pytest.mark.costly
def test_the_quoted_commits_exist(report, stored):
    def git(*arguments):
        return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True)

    if not shutil.which("git") or git("rev-parse", "--is-shallow-repository").stdout != b"false\n":
        pytest.skip("needs the repository's history")
    for row in changes.changes(report, stored):
        assert row.commits
        for commit in re.findall(r"(?<![.\w])[0-9a-f]{7}\b", " ".join(row)):
            assert git("merge-base", "--is-ancestor", commit, "HEAD").returncode == 0, commit
