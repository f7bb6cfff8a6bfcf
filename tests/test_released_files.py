"""Files that commit 3a9d029 wrote open whole. Beside each lies the CSV that it wrote too."""

import csv
from pathlib import Path

import numpy as np
import pytest

import flooding

FIXTURES = Path(__file__).parent / "fixtures"


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*.npz")), ids=lambda path: path.stem)
def test_a_released_file_gives_the_columns_that_its_release_wrote(path, tmp_path):
    flooding.load(path).to_csv(tmp_path / "again.csv")
    released = rows(path.with_suffix(".csv"))
    assert [row[: len(released[0])] for row in rows(tmp_path / "again.csv")] == released


def test_every_released_sentence_gets_its_code(tmp_path):
    tori = flooding.load(FIXTURES / "released-doubts.npz")
    codes = """few-samples missed-crossings missed-crossings rounding-floor unresolved-rate
        few-crossings no-ladder not-saturated uncertain-rate leaking-basis steep-rise shared-level
        no-time chain second-island little-chaos ring ring other"""
    tori.save(tmp_path / "again.npz")
    for [torus] in (tori, flooding.load(tmp_path / "again.npz")):
        assert [doubt.code for doubt in torus.doubts] == codes.split()
        assert torus.left_out == "as given"
        assert np.isnan([torus.predicted, torus.rate_low, torus.v_high]).all()


def test_released_rows_find_their_part_by_its_size():
    labelled = flooding.load(FIXTURES / "released-tori.npz").to_xarray()
    assert labelled.samples.values.tolist() == [4, 4, 4, 16, 16]
