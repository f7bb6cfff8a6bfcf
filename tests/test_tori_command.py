import io
import sys

import pandas as pd
import pytest

import flooding
from flooding_book import cli
from flooding_book.system_file import read_system

MAP = "import flooding\n# γ\n{} = flooding.DesignedMap(10)\n"


def run(tmp_path, *arguments):
    return cli.main(["tori", *map(str, arguments), "--samples", "64", "--out", str(tmp_path)])


def test_standard_map_gives_its_table_and_plot(tmp_path, standard):
    assert run(tmp_path, "--K", 2.9, "--N", 29) == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        f"tori-K2.9-N29.{suffix}" for suffix in ("csv", "npz", "png")
    ]
    expected = flooding.measure_tori(flooding.VariedSea(standard), 64)
    table = pd.read_csv(tmp_path / "tori-K2.9-N29.csv")
    assert table.weight.tolist() == pytest.approx([torus.weight for torus in expected])


@pytest.mark.parametrize("name, encoding", [("system", "utf-8"), ("mine", "utf-8-sig")])
def test_a_file_gives_its_map(tmp_path, name, encoding):
    (tmp_path / "map.py").write_text(MAP.format(name), encoding=encoding)
    assert run(tmp_path, tmp_path / "map.py", "--bloch") == 0
    [made] = flooding.load(tmp_path / "tori-map-N10-bloch.npz").parameters
    assert (made["map"], made["samples"]) == ("designed", 64) and "ensemble" not in made


@pytest.mark.parametrize(
    "content, cause",
    [
        (None, "no file"),
        (b"x = 1", "defines 0 systems"),
        (b"x = 1\n1 / 0", "line 2: ZeroDivisionError"),
        (b"def f(:", "SyntaxError"),
        (b"def main(): system = 1\nif __name__ == '__main__': main()", "outside any function"),
        (b"raise SystemExit", "SystemExit"),
        (MAP.format("system").encode("utf-16"), "UTF-16"),
    ],
)
def test_a_bad_file_is_named_with_the_cause(tmp_path, capsys, content, cause):
    if content:
        (tmp_path / "map.py").write_bytes(content)
    assert run(tmp_path, tmp_path / "map.py") == 1
    message = capsys.readouterr().err
    assert cause in message and "map.py" in message


def test_a_curve_from_too_few_samples_says_so(tmp_path, capsys):
    assert cli.main(["curve", "--N", "10", "--samples", "2", "--out", str(tmp_path)]) == 0
    assert "fewer than 8 samples" in capsys.readouterr().err


def test_the_standard_map_needs_its_size(tmp_path, capsys):
    assert run(tmp_path, "--K", 2.9) == 1 and "--N" in capsys.readouterr().err


@pytest.mark.parametrize(
    "above, guarded",
    [
        ("", "system = DesignedMap(10)"),
        ("", "mine = DesignedMap(10)"),
        ("other = DesignedMap(20)", "system = DesignedMap(10)"),
        ("system = DesignedMap(10)", "raise RuntimeError('a long run')"),
        ("mine = DesignedMap(10)", "raise RuntimeError('a long run')"),
        ("argparse.ArgumentParser().parse_args()", "system = DesignedMap(10 * len(sys.argv))"),
    ],
)
def test_a_file_has_its_own_arguments_and_main_block(tmp_path, monkeypatch, above, guarded):
    monkeypatch.setattr(sys, "argv", ["flooding", "tori", "--bloch"])
    lines = ["import argparse, sys", "from flooding import DesignedMap", above]
    lines += ["if __name__ == '__main__':", f"    {guarded}"]
    (tmp_path / "map.py").write_text("\n".join(lines), encoding="utf-8")
    assert read_system(tmp_path / "map.py").N == 10 and sys.argv == ["flooding", "tori", "--bloch"]


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_the_commands_print_on_any_console(tmp_path, monkeypatch, encoding):
    console = io.TextIOWrapper(io.BytesIO(), encoding=encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", console), monkeypatch.setattr(sys, "stderr", console)
    for command in ("list", "run", "curve", "tori"):
        with pytest.raises(SystemExit, match="0"):
            cli.main([command, "--help"])
    (tmp_path / "γ.py").write_text(MAP.format("system"), encoding="utf-8")
    assert run(tmp_path, tmp_path / "γ.py") == 0
    assert run(tmp_path, tmp_path / "τ.py") == 1
    assert all(text in console.buffer.getvalue() for text in (b"tori-gamma-N10", b"tau.py"))


@pytest.mark.parametrize("system", ["mine", "flooding.VariedSea(mine)"])
def test_a_file_gives_any_system(tmp_path, system):
    lines = [
        "import flooding",
        "ours = flooding.StandardMap(29, 2.9)",
        "states = flooding.regular_states(ours, 0.3)[:, 0]",
        "opening = abs(ours.positions - 0.5) > 0.35",
        "mine = flooding.Floquet(ours.unitary(0.3), states, opening, name='=γ')",
        f"system = {system}",
    ]
    (tmp_path / "top.py").write_text("\n".join(lines), encoding="utf-8")
    assert run(tmp_path, tmp_path / "top.py") == 0
    tori = flooding.load(tmp_path / "tori-top-N29.npz")
    assert len(tori) == 3 and all(torus.predicted > 0 for torus in tori)
    assert pd.read_csv(tmp_path / "tori-top-N29.csv")["name"].tolist() == ["'=γ"] * 3
    curve = flooding.flooding_curve(read_system(tmp_path / "top.py"), [1], 8)
    curve.save(tmp_path / "curve.npz")
    assert flooding.load(tmp_path / "curve.npz") == curve
