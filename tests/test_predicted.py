"""The stored tests of the prediction: their goals, and the analysis on data with a known answer."""

import numpy as np
import pytest

from flooding import DesignedMap, theory
from flooding.storage import Record
from flooding_book.studies import flood_map, fresh_maps, predicted
from flooding_book.studies.running import Study


@pytest.mark.parametrize("in_time", [False, True])
def test_fresh_maps_meet_their_goals(in_time):
    ratios, (scatter, share) = predicted.one_cell("varied", in_time), fresh_maps._GOALS
    assert len(ratios.v_eff) >= 200 and predicted.factors(ratios.predicted)[0] < scatter
    assert predicted.off_by_two(ratios) <= share * len(ratios.v_eff)


@pytest.mark.parametrize("run", ["designed", "designed-fresh"])
def test_the_designed_map_on_one_cell_is_predicted_no_worse_than_by_one_level(run):
    ratios = predicted.one_cell(run)
    assert predicted.factors(ratios.predicted)[0] <= predicted.factors(ratios.one_level)[0]


@pytest.mark.parametrize("in_time, goal", [(False, 0.02), (True, 0.03)])
def test_large_systems_meet_their_goals(in_time, goal):
    ratios = predicted.many_cells(144, in_time=in_time)
    assert np.log(predicted.factors(ratios.predicted)[0]) < goal


def test_padding_is_dropped_and_plateaus_are_told_from_curves(monkeypatch):
    held = np.array([[1, 1, 0], [0, 0, 0], [1, 0, 0]])[:, None] * np.ones((3, 3, 1))
    by_time = np.array([1, 2, 4])[:, None]
    arrays = {
        "measured": 0.1 * held * by_time,
        "error": 0.01 * held,
        "predicted": 0.1 * held,
        "one_level": 0.8 * held,
        "v_eff": held * [[[0.1]], [[0.2]], [[0.3]]],
    }
    monkeypatch.setattr(Study, "load", lambda *_: Record({}, arrays))
    plateaus, curves = predicted.one_cell("varied"), predicted.one_cell("varied", in_time=True)
    assert fresh_maps.points("varied").maps == 2
    assert np.array(plateaus) == pytest.approx(
        np.array([[0.1, 0.1, 0.3], [0.5] * 3, [4] * 3, [1.025] * 3])
    )
    assert curves.predicted == pytest.approx([1, 1, 1, 2, 2, 2])
    assert (predicted.off_by_two(plateaus), predicted.off_by_two(curves)) == (3, 0)
    assert len(plateaus.below(0.3).noise) == 2


def test_the_flood_map_is_the_ladder_and_the_measured_systems_lie_on_it():
    arrays, measured = flood_map.STUDY.load("ladder").arrays, flood_map.measured()
    column = flood_map.INVERSE_H.tolist().index(20)
    rates, sea = arrays["rates"][column, 1, :4], DesignedMap(20).n_chaotic
    expected = theory.ladder(rates, 1000, 1000 * sea, [100]).mean()
    assert arrays["flooded"][column, 1, 15] == pytest.approx(expected)
    # Rates at 1/19.6 are a fifth larger than at 1/20, which moves f by at most 0.2/e.
    near = abs(measured.inverse_h - 19.618) < 0.01
    assert near.sum() > 4
    for M, flooded in zip(measured.M[near], measured.flooded[near], strict=True):
        on_map = [np.interp(M, flood_map.CELLS, row) for row in arrays["flooded"][column]]
        assert np.nanmax(abs(flooded - on_map)) < 0.075
