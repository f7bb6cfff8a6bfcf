"""Which made-up runs are doubted: cases on either side of each rule."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import made_up
import numpy as np
import pytest
from made_up import TIMES, noisy, ramp, regular
from pytest import approx

import flooding
from flooding import DesignedMap, Estimate, SamplingWarning, scaling, storage
from flooding.dynamics import doubts, saturation
from flooding.results import measure

SYSTEM, TINY = DesignedMap(N=125, M=13), DesignedMap(N=10)  # two tori each; τ_H = 112 and 9
PLATEAUS = np.array([0.1, 0.5])


class Resting(DesignedMap):
    cells_per_kick = 0


def with_error(values, relative):
    return Estimate(np.array(values), np.multiply(values, relative))


def analysed(
    system=SYSTEM, plateaus=PLATEAUS, error=1e-4, v_eff=(0.04, 0.3), arrays=(), **settings
):
    record = made_up.run(system, ramp(plateaus, [1120, 224]), v_eff, error)
    parameters = record.metadata["parameters"] | settings
    record = storage.Record({"parameters": parameters}, record.arrays | dict(arrays))
    return measure.analyse(system, record)


def codes(*arguments, **options):
    return [" ".join(d.code for d in torus.doubts) for torus in analysed(*arguments, **options)]


def limits(plateaus=PLATEAUS, error=1e-4, system=SYSTEM, crossings=None):
    found = {"limits": regular(system, noisy(np.array(plateaus), error))}
    if crossings is not None:
        found |= {"wide_limits": found["limits"], "crossings": noisy(np.array(crossings), 0)}
    return found


def test_noise_is_measured_against_what_has_tunneled():
    weights = Estimate(np.array([0.1, 0.1, 0.9, 0.9, 0]), np.array([19, 21, 19, 21, 0]) / 1000)
    assert doubts.noisier_than(0.2, weights).tolist() == [False, True, False, True, False]


@pytest.mark.parametrize(
    "time, weight, enough",
    [
        (1000, 1e-6, 800),  # A hundredth of the phases are on resonance, for each of two levels.
        (np.inf, 0.002, 400),  # f = 0.01
        (np.inf, 1 - 0.008, 400),  # The same, for a packet that leaves the island.
    ],
)
def test_sixteen_samples_have_to_fall_on_resonance(time, weight, enough):
    def missed(samples, noise=0.05):
        found = Estimate(np.array([weight]), np.array([noise * min(weight, 1 - weight)]))
        return doubts.misses_crossings(SimpleNamespace(M=2, n_chaotic=8), samples, time, found)[0]

    assert missed(enough - 1) and not missed(enough + 1)
    assert not missed(1, noise=0.03)  # So smooth a weight has no narrow peaks.


def test_no_crossing_is_narrow_before_the_heisenberg_time():
    weights = with_error(np.full((3, 1), 1e-6), 0.5)
    found = doubts.misses_crossings(SimpleNamespace(M=2, n_chaotic=8), 1, [0, 10, 11], weights)
    assert found.tolist() == [[False], [False], [True]]


@pytest.mark.parametrize("count, warned, doubted", [(1, 0, 1), (2, 1, 1), (7, 1, 1), (8, 0, 0)])
def test_an_error_needs_eight_replicas(count, warned, doubted):
    assert doubts.few_replicas(np.ones((count, 5, 3))).tolist() == [warned] * 3
    few = {"limits": limits()["limits"][:count]}
    assert codes(arrays=few) == ["few-samples" * doubted] * 2
    found = saturation.limit_doubts(SYSTEM, few, 10**6)
    assert found[doubts.TOO_FEW_SAMPLES].tolist() == [warned] * 2


def test_a_warning_names_the_tori():
    found = {
        doubts.MISSED_CROSSINGS: np.array([False] * 3),
        doubts.AT_FLOOR: np.array([True, False, True]),
        doubts.TOO_FEW_SAMPLES: np.array([True] * 3),
    }
    with pytest.warns(SamplingWarning) as caught:
        doubts.warn(found)
    texts = [f"m = 0, 2: {doubts.AT_FLOOR}", doubts.TOO_FEW_SAMPLES]
    assert [str(one.message) for one in caught] == texts


def test_stepped_and_gridded_plateaus_need_samples_on_resonance():
    weak, errors = np.array([1e-3, 0.5]), np.array([0.05, 1e-4])
    # On resonance are 112/40 000 of a stepped run's phases, and 2 f of a grid's.
    for enough, arrays in (16 / 13 * 40_000 / 112, {}), (16 / 13 / 2e-3, limits(weak, errors)):
        options = {"plateaus": weak, "error": errors, "arrays": arrays}
        assert codes(**options, samples=0.9 * enough) == ["missed-crossings", ""]
        assert codes(**options, samples=1.1 * enough) == ["", ""]


@pytest.mark.parametrize("estimator", ["resolved", "aimed"])
def test_resolved_crossings_are_doubted_only_for_a_large_error(estimator):
    for error, expected in (0.19, ""), (0.21, "missed-crossings"):
        arrays = limits([1e-3, 1e-3], np.array([error, 0.05]), crossings=[99, 99])
        found = codes(arrays=arrays, samples=1, method="diagonalise", plateau=estimator)
        assert found == [expected, ""]


def test_the_rounding_floor_is_higher_for_resolved_crossings():
    def at_floor(weights, *estimator, **others):
        arrays = {"limits": noisy(np.array(weights), 0.25)}
        arrays |= dict.fromkeys(others, arrays["limits"])
        found = saturation.limit_doubts(SYSTEM, arrays, 10**20, *estimator)
        assert (found[doubts.MISSED_CROSSINGS] != found[doubts.AT_FLOOR]).all()
        return found[doubts.AT_FLOOR].tolist()

    assert at_floor([0.5e-14, 1e-13]) == [True, False]
    assert at_floor([1e-13, 2e-12], wide_limits=True) == [True, False]
    assert at_floor([0.5e-14, 1e-13], "aimed", wide_limits=True) == [True, False]


@pytest.mark.parametrize(
    "settings, weight, code",
    [
        ({"method": "step"}, 0.1, ""),
        ({"method": "diagonalise"}, 1e-3, "missed-crossings"),
        ({"method": "diagonalise", "plateau": "aimed"}, 1e-3, ""),
    ],
)
def test_a_runs_parameters_say_how_its_plateau_is_found(settings, weight, code):
    # Only the plateau from a plain grid needs samples on resonance.
    torus = analysed(arrays=limits([1e-3, 0.5], np.array([0.05, 0])), samples=100, **settings)[0]
    assert torus.weight == approx(weight, rel=1e-3)
    assert " ".join(doubt.code for doubt in torus.doubts) == code


def test_bare_arrays_are_analysed_too():
    record = made_up.run(SYSTEM, ramp(PLATEAUS, [1120, 224]), [0.04, 0.3], np.array([0.05, 0]))
    tori = measure.analyse(SYSTEM, storage.Record({}, record.arrays))
    assert [(t.weight, t.doubts) for t in tori] == [(approx(x, rel=1e-3), ()) for x in PLATEAUS]


def test_a_torus_carries_the_doubts_of_its_system():
    class Doubtful(DesignedMap):
        def doubts(self, m):
            return ("A chain.",) * (m == 1)

    assert codes(Doubtful(125, 13)) == ["", "other"]


def test_a_weak_plateau_needs_eight_different_crossings():
    arrays = limits(crossings=[7.9, 8])
    assert codes(v_eff=[0.099, 0.099], arrays=arrays) == ["few-crossings", ""]
    assert codes(v_eff=[0.101, 0.099], arrays=arrays) == ["", ""]
    arrays = limits(crossings=[99, 99])
    assert codes(Resting(125, 13), arrays=arrays) == ["few-crossings", ""]
    assert codes(Resting(125, 13), arrays=limits()) == ["no-ladder", ""]
    assert codes(flooding.VariedSea(Resting(125, 13)), arrays=limits()) == ["", ""]


def test_a_rate_that_is_rounding_noise_is_doubted():
    smallest = flooding.effective_coupling(SYSTEM, measure.SMALLEST_RATE)
    assert codes(v_eff=smallest * np.array([0.99, 1.01])) == ["unresolved-rate", ""]


@pytest.mark.parametrize(
    "error, time, start, reason",
    [
        (0.049, 100, 300, ""),
        (0.05, 100, 300, "error of 10%"),
        (0, 101, 300, "plateau not reached"),
        (0, 0.5, 112, ""),
        (0, 0.5, 111, "plateau not reached"),
        (0, 0, 300, "plateau not reached"),
        (0, np.nan, 300, "plateau not reached"),
        (0, np.nan, np.inf, ""),
    ],
)
def test_a_plateau_starts_after_three_saturation_times_and_one_heisenberg_time(
    error, time, start, reason
):
    assert measure.verdict(Estimate(0.5, error), time, start, heisenberg=112) == reason


def test_an_empty_torus_is_left_out():
    assert measure.verdict(Estimate(0, 0), 1, np.inf, 112) == "no weight"
    assert measure.LARGEST_ERROR == 0.1 and not hasattr(measure, "SMALLEST_ERROR")


@pytest.mark.parametrize("key", ["samples", "curve_samples"])
@pytest.mark.parametrize("samples, last", [(1, 100), (5, 220), (64, 2900)])
def test_the_slope_leaves_out_times_with_too_few_samples_on_resonance(key, samples, last):
    # 32 hits need t ≤ τ_H × samples × M/32. Up to τ_H, every sample is one.
    def time(spoilt):
        curve = ramp(PLATEAUS, [50_000, 50_000]) * np.where(spoilt, 0.5, 1)[:, None]
        arrays = limits() | {"replicas": regular(SYSTEM, noisy(curve, 0))}
        return analysed(arrays=arrays, **{key: samples})[0].time * 112

    assert time(last < TIMES) == approx(50_000, rel=1e-5)
    assert time(last <= TIMES) != approx(50_000, rel=1e-3)


def test_a_stepped_run_lasts_for_the_slowest_torus_asked_for(monkeypatch):
    rates = made_up.run(SYSTEM, ramp(PLATEAUS, [1, 1]), [0.01, 0.5]).arrays["rates"][1]
    monkeypatch.setattr(saturation, "tunneling_rates", {SYSTEM: Estimate(rates, 0)}.get)
    # The 2×2 model saturates after 7.86 and 0.0796 Heisenberg times.
    cases = {(): 9 * 7.857, (0.1,): 6, (0.1, 2, 100): 7.96}
    for arguments, duration in cases.items():
        times = saturation.plateau_times(SYSTEM, *arguments)
        assert times[0] == 1 and times[-1] == approx(duration * 112, rel=0.005)
        assert np.sum(times < times[-1] / 10) > 20  # for the slope
        assert (times[1:] <= 1.2 * times[:-1] + 1).all()  # with no gap before the plateau
        late = np.linspace(2 / 3, 1, saturation.PLATEAU_TIMES) * times[-1]
        assert times[-len(late) :] == approx(late, abs=1.001) and times.dtype.kind == "i"


@pytest.mark.filterwarnings("ignore::flooding.SamplingWarning")
@pytest.mark.parametrize("function", [flooding.asymptotic_weights, flooding.measure_tori])
def test_a_measurement_heeds_its_arguments(function, tmp_path, capsys):
    def weights(*arguments, **options):
        found = function(TINY, 2, *arguments, **options)
        return [getattr(one, "weight", one) + 0 for one in found]

    class Counting(ThreadPoolExecutor):
        def submit(self, *arguments, **options):
            self.used = True
            return super().submit(*arguments, **options)

    plain = weights()
    with Counting(1) as pool:
        assert weights(0, executor=pool, checkpoint=tmp_path / "run", progress=True) == plain
    assert pool.used and (tmp_path / "run").exists() and capsys.readouterr().err
    assert weights(1) != plain
    assert weights(initial=flooding.OnTorus(0))[0] > 1 > plain[0]


def test_a_table_of_tori_has_the_plateaus_and_the_prediction():
    with warnings.catch_warnings(action="ignore", category=SamplingWarning):
        tori, plateaus = flooding.measure_tori(TINY, 16), flooding.asymptotic_weights(TINY, 16)
    assert [(t.weight, t.error) for t in tori] == [(p.value, p.error) for p in plateaus]
    assert [t.predicted for t in tori] == approx(flooding.predict(TINY))
    assert tori.parameters[0]["curve_samples"] == 16
    assert np.isnan(flooding.measure_tori(TINY, 2, initial=flooding.OnTorus(0))[0].predicted)


@pytest.mark.parametrize("system, doubted", [(SYSTEM, 0), (Resting(125, 13), 1)])
def test_plateaus_on_a_plain_grid_warn_of_too_few_samples(monkeypatch, system, doubted):
    found = {"limit": noisy(np.full(system.m_max, 1e-4), 0.05)}
    monkeypatch.setattr(
        saturation, "run_ensemble", lambda *_: [found | {"wide_limit": found["limit"]}]
    )
    with warnings.catch_warnings(record=True, action="always") as caught:
        flooding.asymptotic_weights(system, 16)
    assert sum(doubts.MISSED_CROSSINGS in str(one.message) for one in caught) == doubted


def test_a_stepped_plateau_is_the_mean_over_its_late_times(monkeypatch):
    def run(system, batch, *_):
        asked.update(batch.parameters)
        swing = 1 + np.linspace(-0.1, 0.1, len(asked["times"]))
        replicas = np.outer(swing, regular(system, PLATEAUS)) * noisy(1.0, 1e-4)[:4, None, None]
        return [{"weights": replicas}]

    asked = {}
    monkeypatch.setattr(saturation, "run_ensemble", run)
    with pytest.warns(SamplingWarning, match="fewer than 8"):
        found = flooding.asymptotic_weights(TINY, 4, method="step", precision="single")
    assert found.value == approx(PLATEAUS)
    assert (asked["method"], asked["precision"]) == ("step", "single")
    assert asked["times"] == saturation.plateau_times(TINY)[-saturation.PLATEAU_TIMES :].tolist()


@pytest.mark.filterwarnings("ignore::flooding.SamplingWarning")
def test_the_slope_gets_all_times_that_are_well_sampled():
    [parameters] = flooding.measure_tori(TINY, 4096).parameters
    latest = scaling.heisenberg_time(TINY) * parameters["curve_samples"] / 32
    assert parameters["curve_samples"] == 4096 / 8
    assert latest / 1.3 < parameters["times"][-1] <= latest


@pytest.mark.parametrize("varied, largest", [(False, TINY.N), (True, 0)])
def test_small_systems_and_varied_seas_are_never_stepped(monkeypatch, varied, largest):
    monkeypatch.setattr(saturation, "ALWAYS_DIAGONALISED", largest)
    monkeypatch.setattr(saturation, "choose_method", lambda *_: "step")
    system = flooding.VariedSea(TINY) if varied else TINY
    with warnings.catch_warnings(action="ignore"):
        found = [flooding.asymptotic_weights(system, 2, method=m) for m in ("auto", "diagonalise")]
    assert found[0] == found[1]
