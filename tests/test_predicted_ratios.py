"""Measurements over the prediction, for made-up runs that lie at known factors from it."""

import made_up
import numpy as np
import pytest
from made_up import LATE, TIMES, noisy, regular
from pytest import approx

from flooding import DesignedMap, storage, theory
from flooding_book.studies import exact, fresh_maps, matrices, predicted, sizes, sweep

COUPLINGS, FACTORS = np.array([0.04, 0.3]), np.array([0.8, 1.1])


def serve(monkeypatch, method, errors=(0.01, 0.01)):
    """One run in `sweep` and one in `sizes`, at FACTORS times the ladder."""

    def record(run):
        system = {"M13": DesignedMap(125, 13), "M5": DesignedMap(48, 5)}[run]
        rates = made_up.run(system, np.zeros((1, 2)), COUPLINGS).arrays["rates"][1]
        curve, plateau = (
            FACTORS * theory.ladder(rates, system.M, system.n_chaotic, t) for t in (TIMES, None)
        )
        limits = {"limits": regular(system, noisy(plateau, np.array(errors)))}
        found = made_up.run(system, curve, COUPLINGS, np.array(errors), **limits)
        found.metadata["parameters"]["method"] = method
        return found

    for module, M in (sweep, 13), (sizes, 5):
        monkeypatch.setattr(module, "SYSTEMS", {f"M{M}": (10, M)})
        made_up.serve(monkeypatch, module.STUDY, record)
    return record("M13")


@pytest.mark.parametrize("method", ["step", "diagonalise"])
def test_plateaus_on_many_cells(monkeypatch, method):
    serve(monkeypatch, method, errors=(1e-4, 2e-4))
    found = predicted.many_cells(13)
    assert found.v_eff == approx(COUPLINGS) and found.predicted == approx(FACTORS, rel=1e-5)
    assert found.noise - 1 == approx([1e-4, 2e-4], rel=0.01)
    late = theory.curve(COUPLINGS, LATE[:, None] / 112).mean(axis=0)
    law = late if method == "step" else theory.plateau(COUPLINGS)
    assert found.one_level == approx([torus.weight for torus in sweep.tori()] / law)


def test_curves_count_from_the_thirtieth_kick(monkeypatch):
    record = serve(monkeypatch, "diagonalise", errors=(0.2, 0))  # The first is not plotted.
    found, times = predicted.many_cells(13, in_time=True), TIMES[TIMES >= 30]
    assert found.v_eff == approx(np.full(len(times), 0.3))
    assert found.predicted == approx(1.1, rel=0.01) and found.noise == approx(1, abs=0.005)
    ladder = theory.ladder(record.arrays["rates"][1], 13, 99, times)[:, 1]
    assert found.one_level / found.predicted == approx(ladder / theory.curve(0.3, times / 112))


def test_tori_are_chosen_by_cells_by_coupling_and_by_coinciding(monkeypatch):
    serve(monkeypatch, "diagonalise")
    assert [len(predicted.many_cells(*x).v_eff) for x in ([5], [5, 5], [6, 13])] == [4, 2, 2]
    # On five cells, the inner torus's levels meet the outer one's.
    apart = predicted.many_cells(5, apart=True)
    assert apart.v_eff == approx([0.04, 0.3, 0.3])
    assert apart.below(apart.v_eff[1:].min()).predicted == approx([0.8], rel=1e-3)


def test_blocks_have_the_ladder_of_their_own_shape(monkeypatch):
    v_eff = np.array([0.1, 0.5])

    def plateaus(M, sea):
        rates = sea * (2 * np.pi * v_eff / (sea + M)) ** 2
        return FACTORS * [theory.ladder(rate, M, sea)[0] for rate in rates]

    def record(run):
        weight = plateaus(*{"ratio4": (64, 256), "ratio16": (20, 320)}[run])
        unused = dict.fromkeys(["times", "weights", "errors"], v_eff)
        return storage.Record({}, {"v_eff": v_eff, "weight": weight, "error": weight / 50} | unused)

    draws = noisy(plateaus(200, 200), 0.02).T
    model = storage.Record({}, {"v_eff": v_eff, "flooding": draws, "escaped": draws})
    made_up.serve(monkeypatch, matrices.STUDY, lambda run: model)
    made_up.serve(monkeypatch, exact.STUDY, record)
    found = predicted.blocks()
    assert found.predicted == approx(np.tile(FACTORS, 3)) and found.noise == approx(1.02)
    assert found.one_level[:2] == approx(plateaus(200, 200) / theory.plateau(v_eff))


def test_random_maps_lose_their_padding_and_nothing_else(tmp_path, monkeypatch):
    # Three maps hold two tori, none and one. Two times come before the plateau.
    v_eff = np.array([[0.1, 2], [0, 0], [0.3, 0]])[:, None] * np.ones((3, 1))
    measured = v_eff * np.array([[1], [2], [3]]) / 10
    laws = {"predicted": v_eff / 10, "one_level": v_eff / 5}
    arrays = {"measured": measured, "error": measured / 4, "v_eff": v_eff} | laws
    (tmp_path / "fresh-maps").mkdir()
    storage.save(fresh_maps.STUDY.path("varied", tmp_path), storage.Record({}, arrays))
    points = fresh_maps.points("varied", tmp_path)
    assert points.maps == 2 and points.v_eff.tolist() == [[0.1, 2, 0.3]] * 3

    made_up.serve(monkeypatch, fresh_maps.STUDY, {"varied": storage.Record({}, arrays)}.get)
    plateaus, curves = predicted.one_cell("varied"), predicted.one_cell("varied", in_time=True)
    assert np.array(plateaus) == approx(np.array([[0.1, 2, 0.3], [1.5] * 3, [3] * 3, [1.25] * 3]))
    assert curves.predicted == approx([1, 1, 1, 2, 2, 2])


def test_off_by_two_counts_both_directions():
    ratios = predicted.Ratios(None, None, np.array([0.49, 0.5, 1, 2, 2.1]), None)
    assert predicted.off_by_two(ratios) == 2
