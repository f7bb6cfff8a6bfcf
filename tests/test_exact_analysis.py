"""The simulations and the analysis behind the chapter on the exact law."""

from dataclasses import replace
from types import SimpleNamespace

import made_up
import numpy as np
import pytest
from made_up import LATE, TIMES, noisy, regular
from pytest import approx

import flooding
from flooding import Estimate, rmt, storage, theory
from flooding.billiard import StemScan
from flooding.dynamics.spectrum import eigenstates, summed_weights
from flooding_book import studies
from flooding_book.studies import both_ways, exact, matrices, sweep
from flooding_book.studies.exact import comparison, controls, gap, ingredients, simulations

SYSTEM = flooding.DesignedMap(N=125, M=13)  # two tori, N_ch = 99 and τ_H = 112
# The inner torus has f∞ = √(2π) v_eff, which grows with the root of the sea. The outer one is full.
WEAK, COUPLINGS = 1e-8, [1e-8, 1e4]
WEAK_PLATEAU = np.sqrt(2 * np.pi) * WEAK
WITH_OUTER, WITH_DENSITY = np.sqrt((99 + 13) / 99), np.sqrt((1.44 * 99 + 13) / 99)


@pytest.mark.parametrize("symmetry, expected", [("orthogonal", 2 * 12 / 13), ("unitary", 1)])
def test_circular_levels_have_the_mean_square_trace_of_their_ensemble(symmetry, expected):
    rng = np.random.default_rng(0)
    traces = [np.exp(1j * rmt.circular_phases(12, rng, symmetry)).sum() for _ in range(400)]
    assert np.mean(np.abs(traces) ** 2) == approx(expected, rel=4 / np.sqrt(400))


@pytest.mark.costly
def test_every_route_of_the_derivation_gives_the_same():
    checks = ingredients.check(0.25, s=3, samples=200, seed=1)
    plateau, average = theory.plateau(0.25), ingredients.time_average(0.25, 3)
    for found, law in zip(checks[2:], (plateau, plateau, average, average), strict=True):
        # The band's edges cost up to 1%.
        assert found.value == approx(law, abs=4 * found.error + 0.01 * law)
    assert checks.g.mean() == approx(3, abs=4 * np.sqrt(6 / len(checks.g)))


@pytest.mark.parametrize("run, symmetry", [("", "orthogonal"), ("-complex", "unitary")])
def test_stored_matrices_with_one_level_obey_the_law(run, symmetry):
    for one in exact.simulated(f"one-level{run}"):
        law = theory.plateau(one.v_eff, symmetry)
        assert one.weight == approx(law, abs=4 * one.error + 0.01 * law)


@pytest.mark.parametrize("system", [flooding.DesignedMap(29, 2), flooding.DesignedMap(59, 3)])
def test_real_eigenvectors_give_the_weights_of_the_general_method(system):
    starts = flooding.MomentumWindow(*system.sea_momenta), flooding.RandomChaotic()
    found = controls.late_weights(system, 0.3, np.zeros(system.N))
    for start, weights in zip(starts, found, strict=True):
        general = summed_weights(system, start, np.array([0.3]), np.array([1]))[1]
        # The even start takes the regular states as orthonormal, which they nearly are.
        assert weights == approx(general, rel=1e-3)


def test_the_ripple_breaks_the_symmetry_and_keeps_the_island():
    def imaginary_part(system):
        """Of a product of overlaps that no choice of phases can change."""
        vectors = eigenstates(system, 0.3)[1]
        first, second = np.fft.fft(vectors / system.twist(np.array(0.3))[:, None], axis=0)[[3, 8]]
        products = first * second.conj()
        return np.abs(np.sin(np.angle(products / products[0]))).mean()

    plain, lopsided = flooding.DesignedMap(98, 5), simulations.LopsidedMap(98, 5)
    assert imaginary_part(plain) < 1e-6 and imaginary_part(lopsided) > 0.3
    orbits = [system.orbits(0.15, 0.25, 50) for system in (plain, lopsided)]
    assert np.allclose(*orbits, atol=1e-6)


def test_mushroom_curve_starts_on_the_golden_rule_and_ends_on_its_plateau():
    scan, lengths = StemScan(30, 1, shortest=7.5, longest=8.5), np.linspace(7.5, 8.5, 5)
    late = np.random.default_rng(0).uniform(1e3, 1e4, 1000)
    escaped = scan.escaped(lengths, [0.1, 0.2, *late])
    # Nothing has come back from the end of the stem before t = l/k = 0.22.
    decay = np.log((1 - escaped[:, 0]) / (1 - escaped[:, 1])) / 0.1
    assert decay == approx(scan.escape_rate, rel=0.1)
    errors = escaped[:, 2:].std(axis=1) / np.sqrt(len(late))
    assert (np.abs(escaped[:, 2:].mean(axis=1) - scan.weights(lengths)) < 4 * errors).all()


def test_expected_weights_in_their_limits():
    sizes, rates = SimpleNamespace(M=10, n_chaotic=40), np.array([1e-12, 1e6])
    plain = theory.plateau(flooding.effective_coupling(sizes, rates))
    assert gap.expected(sizes, rates, None, False) == approx(plain, rel=1e-12)
    # A weak plateau grows with the root of the sea, whether by a full torus or by its density.
    for arguments in ((True,), (False, 1.25)):
        grown = gap.expected(sizes, rates, None, *arguments)
        assert grown == approx(plain * [np.sqrt(1.25), 1], rel=1e-4)
    # Levels that have joined the sea count as those that were there, and all tori further out do.
    half = flooding.effective_coupling(sizes, 1) ** -2 * 0.3**2
    inner = gap.expected(sizes, np.array([1e-12, half, 1e6]), None, True)[0]
    joined = 10 + 10 * theory.plateau(0.3 * 60 / 50 * np.sqrt(40 / 50))
    assert inner == approx(plain[0] * np.sqrt(1 + joined / 40), rel=1e-4)
    early = gap.expected(sizes, rates, [10, 30], True)[0]
    assert early == approx(20 * flooding.linear_slope(sizes, rates)[0], rel=1e-4, abs=0)


def test_rigid_plateau_matches_equidistant_levels():
    rng = np.random.default_rng(0)
    gaps = np.arange(-200, 200) + rng.random((5000, 1))
    slopes = np.sum((rng.normal(size=gaps.shape) / gaps) ** 2, axis=1)
    for v_eff in (0.1, 0.5):
        left = 1 - 1 / (1 + v_eff**2 * slopes)
        assert gap.rigid_plateau(v_eff) == approx(left.mean(), abs=4 * left.std() / 70)
    assert gap.rigid_plateau([1e-5, 1e5]) == approx([np.sqrt(2 * np.pi) * 1e-5, 1], rel=1e-6)


def test_misfit_and_nearest_on_made_up_curves():
    times = np.array([0.5, 2])
    laws = {v: theory.curve(v, times) * np.exp([0.1, -0.1]) for v in (0.1, 1)}
    traces = [exact.Trace(1, 1, 0, v, times, f, 0.02 * f) for v, f in laws.items()]
    assert exact.misfit(traces) == approx((0.1, 0.02))
    assert exact.late_ratio(traces[0]).value == approx(np.cosh(0.1))
    assert [exact.nearest(traces, v).v_eff for v in (0.3, 0.4)] == [0.1, 1]  # by their ratio


@pytest.mark.parametrize("symmetry", [(), ("unitary",)])
def test_a_curve_is_set_against_the_law_of_its_symmetry(symmetry):
    times = np.geomspace(0.5, 8, 8)
    law = theory.curve(0.2, times, *symmetry)
    trace = exact.Trace(1, 1, 0, 0.2, times, law * [9, 9, 1.6, 1, 1, 1, 1, 1], 0.03 * law)
    late = exact.late_ratio(trace, *symmetry)
    assert (late.value, late.error) == approx((1.1, 0.03))
    assert exact.misfit([replace(trace, weights=law / np.e)], *symmetry) == approx((1, 0.03 * np.e))
    assert exact.plateau_ratio(0.2, 3 * theory.plateau(0.2, *symmetry), *symmetry) == approx(3)


def test_traces_start_at_the_thirtieth_kick_and_count_heisenberg_times(monkeypatch):
    curve = made_up.ramp([0.1, 0.5], [1120, 224])
    record = made_up.run(SYSTEM, curve, [0.04, 0.3], error=1e-4)
    monkeypatch.setattr(sweep, "SYSTEMS", {"one": (10, 13), "again": (10, 13)})
    made_up.serve(monkeypatch, sweep.STUDY, {"one": record, "again": record}.get)

    # The map without symmetry stores its replicas alone.
    monkeypatch.setattr(comparison, "LOPSIDED", (10, 13))
    monkeypatch.setattr(comparison, "LOPSIDED_TIMES", TIMES)
    rates = {125: Estimate(record.arrays["rates"][1], 0)}
    monkeypatch.setattr(comparison, "tunneling_rates", lambda system: rates[system.N])
    serve_arrays(monkeypatch, {"lopsided": {"regular": record.arrays["replicas"]}})

    for traces in (exact.sweep_traces()[2:], exact.lopsided_traces()):
        assert [(t.N, t.M, t.m) for t in traces] == [(125, 13, 0), (125, 13, 1)]
        assert [t.v_eff for t in traces] == approx([0.04, 0.3])
        outer = traces[1]
        assert outer.times[:2] == approx([30 / 112, 31 / 112])
        assert outer.weights == approx(np.minimum(outer.times / 4, 0.5), rel=1e-5)
        assert outer.errors == approx(1e-4 * outer.weights, rel=0.01)


def serve_arrays(monkeypatch, runs):
    made_up.serve(monkeypatch, exact.STUDY, lambda run: storage.Record({}, runs[run]))


@pytest.fixture
def with_controls(monkeypatch):
    """Controls at 0.8, 1 and 1.1 times the law, in a sea that is 1.44 times as dense at torus 0."""
    law = np.array([WEAK_PLATEAU * WITH_DENSITY, 1])
    batches = {"N": np.repeat([125, 255], 16)}
    for name, factor in {"strip": 0.8, "even": 1, "scrambled": 1.1}.items():
        own = regular(SYSTEM, noisy(factor * law, 1e-4))
        batches[name] = np.pad(own, [(0, 16), (0, 7)])
    densities = np.pad([[1.44, 1], [0.3, 1], [1, 1], [1, 1], [1.1, 0.8]], [(0, 0), (0, 7)])
    densities[1:4, 2:] = 1
    serve_arrays(monkeypatch, {"controls-M13": batches, "densities": {"ratio": densities}})


def serve_plateaus(monkeypatch, plateaus, stepped=False):
    """The sweep's run for SYSTEM. The second plateau is too noisy to be plotted."""
    errors = np.array([0.02, 0.2])
    curve = made_up.ramp(plateaus, [1120, 224])
    limits = {} if stepped else {"limits": regular(SYSTEM, noisy(np.array(plateaus), errors))}
    record = made_up.run(SYSTEM, curve, COUPLINGS, errors, **limits)
    made_up.serve(monkeypatch, sweep.STUDY, {"h10-M13": record}.get)


def test_controls_are_measured_against_the_corrected_law(monkeypatch, with_controls):
    serve_plateaus(monkeypatch, [0.1, 0.1])
    found = gap.controlled(10, 13)
    assert found.system == SYSTEM and found.v_eff == approx(COUPLINGS)
    assert np.array(found[2:]) == approx(np.outer([0.8, 1, 1.1, 1.25], [1, 1]), rel=1e-5)
    # The three starts share their phases, so their common noise cancels in the ratio.
    assert found.even.error == approx(1e-4, rel=0.01) and max(found.even_over_strip.error) < 1e-7


def test_densities_belong_to_their_systems(with_controls):
    assert gap.local_density(20, 13).tolist() == [0.3, 1, 1, 1]
    assert gap.local_density(20, 144).tolist() == [1, 1, 1, 1]
    assert [gap.lumpiness(13), gap.lumpiness(144)] == approx([0.7, 0.2])


@pytest.mark.parametrize("gain", [1.25, 1])
def test_each_step_of_the_gap_adds_its_own_correction(monkeypatch, with_controls, gain):
    if gain == 1:
        monkeypatch.setattr(gap, "PHASES", {})
    serve_plateaus(monkeypatch, [2 * WEAK_PLATEAU, 1e-3])
    [step] = gap._steps("h10-M13")
    outer = 2 / WITH_OUTER
    known = gap.Step(
        13, WEAK, noise=1.02, two_level=2 * np.sqrt(2 / np.pi), exact=2, timed=2, outer=outer,
        tight=outer / 0.9, wide=outer / 1.1, even=outer * gain, local=2 / WITH_DENSITY * gain,
    )  # fmt: skip
    assert step == approx(known, rel=1e-4)


def test_a_stepped_plateau_is_set_against_the_law_at_its_times(monkeypatch, with_controls):
    # So weak a torus is still on the linear law, which does not depend on the sea.
    linear = (2 * np.pi * WEAK) ** 2 * LATE.mean() / 112
    serve_plateaus(monkeypatch, [linear, 1e-3], stepped=True)
    [step] = gap._steps("h10-M13")
    assert step.exact == approx(linear / WEAK_PLATEAU, rel=1e-4)
    assert step[5:] == approx([1, 1, 1 / 0.81, 1 / 1.21, 1.25, 1.25], rel=1e-4)


def test_the_gap_is_taken_over_weak_tori_on_many_cells(monkeypatch):
    def made_up_steps(run):
        M = sweep.SYSTEMS[run][1]
        return [
            SimpleNamespace(M=M, v_eff=v, exact=x) for v, x in [(0.1, 2), (0.29, 0.5), (0.3, 9)]
        ]

    monkeypatch.setattr(sweep, "SYSTEMS", {"a": (10, 1), "b": (10, 13), "c": (10, 144)})
    monkeypatch.setattr(gap, "_steps", made_up_steps)
    monkeypatch.setattr(gap, "steps", gap.steps.__wrapped__)  # The cache must not keep these.
    groups = gap.weak_steps(1), gap.weak_steps(most=13), gap.weak_steps(fewest=144)
    assert [[step.M for step in some] for some in groups] == [
        [13, 13, 144, 144],
        [13] * 2,
        [144] * 2,
    ]
    assert (gap.size(groups[0], "exact"), gap.bias(groups[0], "exact")) == approx((np.log(2), 0.25))


def test_excesses_are_means_over_the_transition(monkeypatch):
    def run(v_eff, even, errors):
        seas = (Estimate(x * np.array(even), x * np.array(errors)) for x in (1, 2))
        return gap.Controlled(None, np.array(v_eff), None, *seas, None)

    runs = {
        (10, 144): run([0.1, 0.11], [9, 1.1], [9, 0.06]),
        (20, 144): run([1.09, 1.1], [1.3, 9], [0.08, 9]),
    }
    monkeypatch.setattr(gap, "controlled", lambda *key: runs[key])
    own, scrambled = gap.scrambling(144)
    assert (own.value, own.error, scrambled.value, scrambled.error) == approx((0.2, 0.05, 1.4, 0.1))

    v_eff = np.array([1, 0.1, 0.2, 2])
    unused = dict.fromkeys(["times", "weights", "errors", "error"], v_eff)
    arrays = {"v_eff": v_eff, "weight": theory.plateau(v_eff) * [1.1, 9, 1.3, 9]} | unused
    serve_arrays(monkeypatch, {"ratio4": arrays})
    assert gap.block_excess("ratio4") == approx(0.2)


def test_the_ingredients_of_a_sea_with_one_level(monkeypatch):
    v, detuning, s = 0.2, 0.3, 5

    def hamiltonian(v_eff, n_regular, n_chaotic, rng):
        assert (n_regular, n_chaotic) == (1, 2) and isinstance(rng, np.random.Generator)
        # The other level of the sea is too far away to matter.
        matrix = np.array([[1 + detuning, v_eff, 0], [v_eff, 1, 0], [0, 0, 1e9]])
        order = [0, *rng.permutation([1, 2])]
        return matrix[np.ix_(order, order)]

    monkeypatch.setattr(rmt, "hamiltonian", hamiltonian)
    checks = ingredients.check(v, s, samples=10, n_chaotic=2)
    # Rabi's formula, and its mean with the weight s exp(−sτ).
    splitting = np.hypot(detuning, 2 * v)
    plateau = 2 * (v / splitting) ** 2
    assert checks.plateau_from_states.value == approx(plateau)
    assert checks.average_from_states.value == approx(
        plateau / (1 + (s / 2 / np.pi / splitting) ** 2)
    )
    # Σ = V²/gap has one pole, so its value and its slope give back the gap and the coupling.
    slopes = (np.pi * v) ** 2 * (1 + checks.x**2) / checks.g
    gaps = np.pi * v**2 * checks.x / slopes
    squares = slopes * gaps**2
    assert np.median(gaps.reshape(10, -1), axis=0) == approx(ingredients.PROBES + detuning)
    assert squares.mean() == approx(v**2, rel=4 * np.sqrt(2 / len(squares)))
    for found, width in (checks.plateau_from_sigma, 0), (checks.average_from_sigma, s / 4 / np.pi):
        assert found.value == approx(np.mean(squares / (squares + gaps**2 + width**2)))
    same, other = (ingredients.check(v, s, 10, 2, seed).x for seed in (0, 1))
    assert np.array_equal(checks.x, same) and not np.array_equal(checks.x, other)


def test_the_time_average_in_its_limits():
    # The curve starts as 4π² v² τ, and the mean τ is 1/s.
    assert ingredients.time_average(0.1, 1e6) == approx((0.2 * np.pi) ** 2 / 1e6, rel=1e-3)
    assert ingredients.time_average(0.1, 1e-6) == approx(theory.plateau(0.1), rel=1e-3)


@pytest.mark.parametrize("v_eff, symmetry", [(1e-3, ()), (0.1, ("unitary",)), (0.5, ())])
def test_the_overshoot_is_that_of_a_search_over_all_times(v_eff, symmetry):
    curve = theory.curve(v_eff, np.geomspace(0.03, 300, 4000), *symmetry)
    peak = curve.max() / theory.plateau(v_eff, *symmetry)
    assert ingredients.overshoot(v_eff, *symmetry) == approx(peak - 1, abs=1e-4)


@pytest.mark.costly
def test_the_stored_gap_leaves_no_torus_out():
    tori = sweep.tori()
    assert [(t.N, t.m) for t in exact.sweep_traces()] == [(t.N, t.m) for t in tori]
    chosen = [t for t in studies.plotted(tori) if t.M >= 13]
    ratios = [t.weight / theory.plateau(t.v_eff) for t in chosen]
    assert studies.column(gap.steps(), "exact") == approx(ratios)


def test_the_models_escape_is_over_the_seas_fair_share():
    escaped = Estimate(np.array([0.15, 0.33]), np.array([0.03, 0.06]))
    model = matrices.ModelCurve(matrices.Model(10, 30, 1), None, Estimate(0.4, 0), escaped)
    found = both_ways.model_escape(model)
    assert [*found.value, *found.error] == approx([0.2, 0.44, 0.04, 0.08])
    assert both_ways.model_mismatch(model) == approx(0.5)


def test_mirror_ratios_pair_the_same_torus():
    def torus(N, m, weight):
        return studies.Torus(N, 1, m, 1, 0, weight, 0, 0, 0, "")

    outwards, inwards = [torus(20, 1, 0.3), torus(30, 0, 1)], [torus(20, 0, 1), torus(20, 1, 0.6)]
    assert both_ways.mirror_ratios(outwards, inwards).tolist() == [0.5]
