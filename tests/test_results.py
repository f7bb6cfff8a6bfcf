"""Results print, plot, save and load as a new user would try."""

import copy
import dataclasses
import json
import operator
import os
import pickle
import zipfile

import matplotlib
import numpy as np
import pandas as pd
import pytest
import xarray
from matplotlib import pyplot
from matplotlib.figure import Figure

import flooding
from flooding import Tori, Torus, storage
from flooding._doubt import Doubt
from flooding_book import cli
from flooding_book.studies import STUDIES

SYSTEM = flooding.DesignedMap(N=10)
matplotlib.use("agg")


@pytest.fixture(scope="module")
def curve():
    return flooding.flooding_curve(SYSTEM, [100, 0, 10], samples=512)


@pytest.fixture
def tori():
    sound = Torus(40, 1, 0, 0.01, 0.002, 0.03, 0.001, 6.0, 0.5, "", 1e-4, 1e-5)
    doubted = Torus(40, 1, 1, 0.2, 0.02, 0.4, 0.01, 0.3, 0.1, "", 1e-2, 1e-3, ("=<b>γ", "two"))
    return Tori([sound, doubted], [{"seed": 3}])


def test_results_cannot_be_changed_through_their_arrays():
    replicas = np.full((2, 1, 2), 0.05)
    curve = flooding.FloodingCurve(np.array([1]), replicas, 1, 8)
    for name in ("flooding", "error", "regular", "regular_error", "times", "replicas"):
        array = getattr(curve, name)
        array += 1
    assert curve.flooding == pytest.approx(9 / 19) and curve.error == pytest.approx(0)
    assert curve.regular == pytest.approx(0.05) and curve.times == 1
    estimate = flooding.Estimate(np.ones(2), np.ones(2))
    estimate.value.fill(0), estimate[:1].error.fill(0), np.asarray(estimate).fill(0)
    assert estimate.value.all() and estimate.error.all()


def test_a_curve_is_saved_whole(curve, tmp_path):
    curve.save(tmp_path / "curve.npz")
    back = flooding.load(tmp_path / "curve.npz")
    for name in ("times", "replicas", "flooding", "error", "M", "n_chaotic"):
        assert np.array_equal(getattr(back, name), getattr(curve, name))
    assert back.parameters == curve.parameters | {"N": 10, "M": 1}


def test_csv_and_xarray_name_their_columns_rightly(curve, tmp_path):
    curve.to_csv(tmp_path / "curve.csv")
    table = pd.read_csv(tmp_path / "curve.csv").set_index(["time", "torus"]).loc[10, 1]
    labelled = curve.to_xarray().sel(time=10, torus=1)
    for column, name in {"flooding_error": "error"}.items() | {
        (name, name) for name in ("flooding", "regular", "regular_error")
    }:
        assert float(labelled[column]) == getattr(curve, name)[2, 1]
        assert table[column] == pytest.approx(getattr(curve, name)[2, 1], rel=1e-5)


def test_tori_go_through_files_and_pandas(tori, tmp_path):
    for some in (tori, tori[:0], tori + tori[1:]):
        some.save(tmp_path / "tori.npz")
        back = flooding.load(tmp_path / "tori.npz")
        assert back == some and back.parameters == some.parameters
    assert pd.DataFrame(tori).rate.tolist() == [1e-4, 1e-2]
    tori.to_csv(tmp_path / "tori.csv")
    assert (tmp_path / "tori.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    row = pd.read_csv(tmp_path / "tori.csv").iloc[1].to_dict()
    assert row.pop("doubts") == "'=<b>γ two" and np.isnan(row.pop("left_out"))
    assert row.pop("doubt_codes") == "other other"
    assert row.pop("seed") == 3
    given = {name: value for name, value in row.items() if value == value}
    assert len(given) == 11 and given.items() <= dataclasses.asdict(tori[1]).items()


def test_summaries_are_short_and_keep_text_as_text(curve, tori):
    assert len(repr(curve)) < 200 and "N = 10" in repr(curve)
    assert "0.0300(10)" in repr(tori) and "other: two" in repr(tori)
    assert "&lt;b&gt;" in tori._repr_html_() and "<b>" not in tori._repr_html_()


def test_plots_use_the_given_axes_and_style(curve, tori):
    with matplotlib.style.context("dark_background"):
        before, figures = dict(matplotlib.rcParams), pyplot.get_fignums()
        left, right = Figure().subplots(1, 2)
        assert curve.plot(left) is left and tori[:1].plot(right) is tori[1:].plot(right)
        assert dict(matplotlib.rcParams) == before and pyplot.get_fignums() == figures
    assert left.lines[1].get_ydata() == pytest.approx(curve.flooding[[1, 2, 0], 1])
    sound, doubted, law = right.lines
    assert (sound.get_fillstyle(), doubted.get_fillstyle()) == ("full", "none")
    assert (doubted.get_xdata()[0], doubted.get_ydata()[0]) == (0.2, 0.4)
    assert law.get_color() == "white" and law.get_xdata()[0] < 0.01 < 0.2 < law.get_xdata()[-1]


def test_rates_go_on_as_they_come():
    rates = flooding.tunneling_rates(SYSTEM)
    for function in (
        flooding.effective_coupling,
        flooding.linear_slope,
        flooding.master.rate_matrix,
        lambda system, rates: flooding.master.regular_weights(system, rates, [5]),
    ):
        assert np.array_equal(function(SYSTEM, rates), function(SYSTEM, rates.value))


@pytest.mark.parametrize("header", [None, '{"mine": 1}', "[1]", "3", "not json"])
@pytest.mark.parametrize(
    "use", [flooding.load, lambda path: flooding.flooding_curve(SYSTEM, [1], 8, checkpoint=path)]
)
def test_a_users_own_file_is_not_called_damaged(use, header, tmp_path):
    path = tmp_path / "mine.npz"
    np.savez(path, data=np.arange(3))
    if header:
        with zipfile.ZipFile(path, "a") as archive:
            archive.writestr("header.json", header)
    before = path.read_bytes()
    with pytest.raises(flooding.StorageError, match="not written by this package") as refusal:
        use(path)
    assert "delete" not in str(refusal.value) and path.read_bytes() == before


def test_load_names_a_file_that_is_no_result(tmp_path):
    storage.save(tmp_path / "other.npz", storage.Record({}, {"done": np.zeros(1)}))
    with pytest.raises(flooding.StorageError, match="neither a curve nor tori"):
        flooding.load(tmp_path / "other.npz")


def test_a_doubt_is_its_sentence_and_keeps_its_code(tmp_path):
    doubt = Doubt("mine", "Two\nlines.")
    tori = Tori([Torus(40, 1, 0, 1, 0, 1, 0, 1, 0, doubts=(doubt, "Plain."))])
    tori.save(tmp_path / "tori.npz")
    loaded = flooding.load(tmp_path / "tori.npz")
    for [torus] in (tori, copy.deepcopy(tori), pickle.loads(pickle.dumps(tori)), loaded):
        assert torus.doubts == ("Two\nlines.", "Plain.")
        assert [doubt.code for doubt in torus.doubts] == ["mine", "other"]


@pytest.mark.parametrize(
    "weight, error, given, expected",
    [
        (1, 0.09, {}, ""),
        (1, 0.11, {}, "error of 11%"),
        (0, 0, {}, "no weight"),
        (1, 0.11, {"doubts": (Doubt("not-saturated", "Short."),)}, "plateau not reached"),
        (1, 0.11, {"left_out": ""}, ""),
    ],
)
def test_left_out_is_what_was_given_or_else_the_books_rule(weight, error, given, expected):
    torus = Torus(40, 1, 0, 1, 0, weight, error, 1, 0, **given)
    assert torus.left_out == pd.DataFrame([torus]).left_out[0] == expected


@pytest.fixture
def sweep(tori):
    """Two kick strengths at one size, and a system that has none."""
    bare = [dataclasses.replace(torus, source="") for torus in tori]
    parts = [{"N": 40, "K": K, "centre": (0.5, 0), "seed": 2**70, "times": [1]} for K in (2.9, 3.1)]
    parts.append({"N": 40, "map": "=mine", "seed": 1})
    return sum((Tori(bare, [part]) for part in parts), Tori())


def test_results_with_the_same_numbers_are_equal(curve, tori, tmp_path):
    unknown = Tori([Torus(40, 1, 0, 1, 0, 1, float("nan"), float("nan"), 0)])
    for result in (curve, tori, unknown):
        result.save(tmp_path / "result.npz")
        for same in (flooding.load(tmp_path / "result.npz"), pickle.loads(pickle.dumps(result))):
            assert same == result and (same != result) is False
    assert len({curve, copy.deepcopy(curve), *unknown, *pickle.loads(pickle.dumps(unknown))}) == 2
    assert curve != dataclasses.replace(curve, replicas=curve.replicas / 2) and curve != tori
    assert tori[0] != dataclasses.replace(tori[0], predicted=0.1)


@pytest.mark.parametrize(
    "change",
    [
        Tori,
        Tori.copy,
        copy.copy,
        copy.deepcopy,
        lambda tori: pickle.loads(pickle.dumps(tori)),
        lambda tori: tori[::-1],
        lambda tori: tori * 2,
        lambda tori: 2 * tori,
        lambda tori: operator.imul(tori, 2),
        lambda tori: operator.add(tori, []),
        lambda tori: Tori() + list(tori),
        lambda tori: tori.sort(key=lambda torus: -torus.weight) or tori,
        lambda tori: Tori(sorted(tori, key=lambda torus: -torus.weight)),
        lambda tori: Tori(torus for torus in tori if torus.m),
    ],
)
def test_tori_keep_their_type_and_parameters(tori, change):
    changed = change(tori)
    assert type(changed) is Tori and changed.parameters == [{"seed": 3}]


def test_every_row_says_where_it_came_from(sweep, tmp_path):
    Tori(sorted(sweep, key=lambda torus: -torus.m))[1:4].save(tmp_path / "some.npz")
    some, expected = flooding.load(tmp_path / "some.npz"), pytest.approx([3.1, 0, 2.9])
    some.to_csv(tmp_path / "some.csv")
    table = pd.read_csv(tmp_path / "some.csv")
    assert table.K.fillna(0).tolist() == expected and table["map"][1] == "'=mine"
    assert some.to_xarray().K.fillna(0).values == expected
    assert [json.loads(text).get("K", 0) for text in pd.DataFrame(some).source] == expected
    assert [line[:3] for line in repr(some).splitlines()[:4]] == ["K  ", "3.1", "   ", "2.9"]


def test_a_foreign_torus_takes_no_source_from_its_neighbours(tori, tmp_path):
    operator.add(tori, [Torus(40, 1, 0, 1, 0, 1, 0, 1, 0)])[:].save(tmp_path / "tori.npz")
    assert flooding.load(tmp_path / "tori.npz")[-1].source == ""


def test_a_curves_rows_say_where_they_came_from(curve, tmp_path):
    curve.to_csv(tmp_path / "curve.csv")
    for table in (pd.read_csv(tmp_path / "curve.csv"), curve.to_xarray().to_dataframe()):
        assert table[["map", "N", "samples"]].values.tolist() == [["designed", 10, 512]] * 6


def test_results_go_through_netcdf(curve, sweep, tmp_path):
    table = sweep.to_xarray().to_dataframe()
    for data in (curve.to_xarray(), sweep.to_xarray(), sweep[:1].to_xarray(), table.to_xarray()):
        data.to_netcdf(tmp_path / "data.nc")
        assert xarray.load_dataset(tmp_path / "data.nc").identical(data)
    assert table.doubts[1] == "=<b>γ two" and table.seed[0] == str(2**70)


def test_a_tilde_means_home(curve, tori, home):
    for result in (curve, tori):
        result.save("~/result.npz"), result.to_csv("~/result.csv")
        assert flooding.load("~/result.npz") == result
    tori.to_csv("~nobody-of-this-name.csv")
    flooding.flooding_curve(SYSTEM, [1], 8, checkpoint="~/run")
    with pytest.raises(flooding.StorageError, match="other parameters"):
        flooding.flooding_curve(SYSTEM, [2], 8, checkpoint="~/run")
    assert cli.main(["curve", "--N=10", "--samples=8", "--points=2", "--out=~/out"]) == 0
    (home / "map.py").write_text("import flooding\nx = flooding.DesignedMap(10)", encoding="utf-8")
    assert cli.main(["tori", "~/map.py", "--samples=8", "--out=~/out"]) == 0
    assert STUDIES["sweep"].path("h10-M1", "~") == home / "sweep" / "h10-M1.npz"
    assert {"result.csv", "result.npz", "run"} < set(os.listdir(home))
    assert pd.read_csv(home / "out" / "curve-N10-M1.csv").samples[0] == 8
    assert os.listdir() == ["~nobody-of-this-name.csv"]


@pytest.fixture
def home(tmp_path_factory, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = tmp_path_factory.mktemp("home")
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(folder))
    return folder


def test_bars_span_the_openings_and_stay_on_the_axes():
    ranged = Torus(40, 1, 0, 0.01, 0.03, 0.1, 0.01, 1, 0, v_low=1e-4, v_high=0.06, predicted=0.2)
    released = Torus(40, 1, 1, 0.2, 0.3, 0.4, 0.5, 1, 0)
    empty = Torus(40, 1, 2, 0, 0, 0, 0, 1, 0)
    ax = Tori([ranged, released, empty]).plot(Figure().subplots(), predicted=True)
    across, upright = (np.array(bars.get_segments()) for bars in ax.collections)
    assert across[..., 0] == pytest.approx(np.array([[1e-4, 0.06], [0.02, 0.5]]))
    assert upright[..., 1] == pytest.approx(np.array([[0.09, 0.11], [0.04, 0.9]]))
    assert ax.get_xlim()[0] < 1e-4 and ax.get_ylim()[0] < 0.04
    [crosses] = [line for line in ax.lines if line.get_label() == "predicted"]
    assert crosses.get_xydata().tolist() == [[0.01, 0.2]]
    with pytest.raises(ValueError, match="no tori to plot"):
        Tori().plot()


def test_a_curve_shows_a_prediction(curve):
    predicted = np.arange(6).reshape(3, 2)
    ax = curve.plot(Figure().subplots(), predicted=predicted)
    points, line = ax.lines[2:4]
    assert line.get_xydata().tolist() == [[0, 3], [10, 5], [100, 1]]
    assert line.get_color() == points.get_color() and "kicks" in ax.get_xlabel()
    with pytest.raises(ValueError, match=r"shape \(3, 2\)"):
        curve.plot(predicted=predicted[0])


def test_results_print_on_any_console(tori):
    many = flooding.FloodingCurve(np.array([1]), np.full((2, 1, 12), 0.01), 1, 50)
    for result in (tori, tori[1], tori[1].doubts, many, flooding.Estimate(np.ones(20), 0.1)):
        assert f"{result} {result!r}".isascii()
    assert "t_sat/tau_H" in repr(tori) and "<b>gamma" in repr(tori) and "τ_H" in tori._repr_html_()
