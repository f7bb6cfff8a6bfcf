"""Points on the universal curve."""

import html
import json
import math
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, SupportsIndex

import numpy as np

from .. import storage, tables, theory, two_level
from .._aliases import LeftOut
from .._doubt import Doubt, stored_code
from .._labels import as_array, as_json, dataset, labels_of
from .._text import in_ascii
from .._version import __version__
from ..estimate import with_error

if TYPE_CHECKING:
    import xarray
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Torus:
    """Torus `m` of a system with `N` states on `M` cells.

    Attributes
    ----------
    rate, rate_error, v_eff, v_error
        γ_m per kick and the effective coupling, with their spread over three openings.
    rate_low, rate_high, v_low, v_high
        The lowest and the highest rate and v_eff of the three openings.
    weight, error
        The plateau f∞ and its standard error.
    predicted
        The plateau that `predict` gives.
    time, time_error
        The saturation time in Heisenberg times, and its standard error.
    doubts
        Each reason not to trust the point, as a sentence with its remedy and a short `code`.
        None looks at the law.
    left_out
        Why the book's rule for plotting would leave it out, or an empty string.
    source
        The system and the settings, as JSON. It alone does not count for equality.
    """

    N: int
    M: int
    m: int
    v_eff: float
    v_error: float
    weight: float
    error: float
    time: float
    time_error: float
    left_out: LeftOut = LeftOut()  # noqa: RUF009 (a descriptor)
    rate: float = math.nan
    rate_error: float = math.nan
    doubts: tuple[Any, ...] = ()  # Sentences go in, and each comes out as a `Doubt`.
    predicted: float = math.nan
    rate_low: float = math.nan
    rate_high: float = math.nan
    v_low: float = math.nan
    v_high: float = math.nan
    source: str = field(default="", repr=False, compare=False)

    def __post_init__(self) -> None:
        coded = tuple(Doubt(getattr(doubt, "code", "other"), doubt) for doubt in self.doubts)
        object.__setattr__(self, "doubts", coded)

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Torus) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[object, ...]:
        """The fields, with NaN equal to NaN."""
        values = (getattr(self, one.name) for one in fields(self) if one.compare)
        return tuple(value if value == value else None for value in values)

    @property
    def ratio(self) -> float:
        """f∞ over the 2×2 formula."""
        return self.weight / float(two_level.asymptotic_weight(self.v_eff))


FIELDS = [one.name for one in fields(Torus)]
HEADER = ["N", "M", "m", "rate/kick", "v_eff", "plateau", "predicted", "t_sat/τ_H", "doubts"]


def _with_range(torus: Torus) -> str:
    """v_eff, and the factors by which the openings change it."""
    if not torus.v_eff or not torus.v_low < torus.v_high:
        return with_error(torus.v_eff, torus.v_error) if torus.v_error else f"{torus.v_eff:.3g}"
    return f"{torus.v_eff:.2g} ×{torus.v_low / torus.v_eff:.2g}–{torus.v_high / torus.v_eff:.2g}"


def _with_source(torus: Torus, parts: list[dict[str, Any]]) -> Torus:
    """`torus`, which learns its source if just one of `parts` has its size."""
    size = torus.N, torus.M
    fitting = {as_json(p) for p in parts if (p.get("N", torus.N), p.get("M", torus.M)) == size}
    if torus.source or len(fitting) != 1:
        return torus
    return replace(torus, source=fitting.pop(), left_out=vars(torus)["left_out"])  # Still unasked.


class Tori(list[Torus]):
    """A list of `Torus` that shows as a table, and that `pandas.DataFrame` takes.

    Join those of several systems with ``+``. `parameters` says how each part was made. Each torus
    carries its own, so ``Tori(sorted(tori, key=...))`` or ``Tori(filter(...))`` loses nothing.
    """

    def __init__(
        self, tori: Iterable[Torus] = (), parameters: Iterable[dict[str, Any]] = ()
    ) -> None:
        parts = list(parameters)
        super().__init__(_with_source(torus, parts) for torus in tori)
        sources = dict.fromkeys(torus.source for torus in self if torus.source)
        self.parameters = parts or list(getattr(tori, "parameters", map(json.loads, sources)))

    def _holding(self, tori: Iterable[Torus]) -> "Tori":
        made = Tori(tori)
        made.parameters = list(self.parameters)
        return made

    def copy(self) -> "Tori":
        return self._holding(self)

    def __add__(self, other: list[Torus]) -> "Tori":  # type: ignore[override]
        return self.copy().__iadd__(other)

    def __iadd__(self, other: Iterable[Torus]) -> "Tori":  # type: ignore[override]
        other = Tori(other)
        self.parameters = self.parameters + other.parameters
        return super().__iadd__(other)

    def __mul__(self, count: SupportsIndex) -> "Tori":
        return self._holding(super().__mul__(count))

    __rmul__ = __mul__

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return self._holding(found) if isinstance(index, slice) else found

    def plot(
        self,
        ax: "Axes | None" = None,
        label: str = "measured",
        symmetry: theory.Symmetry = "orthogonal",
        predicted: bool = False,
    ) -> "Axes":
        """Draw the plateaus and the one-level law on `ax`, or on a new figure, and return the axes.

        Points with doubts are hollow. Horizontal bars span the three openings, and a bar that would
        reach zero stops at a tenth of its value. `predicted` adds a cross for each prediction.
        """
        from .. import plotting

        names = "v_eff", "weight", "error", "v_error", "v_low", "v_high", "predicted"
        rows = np.array([[getattr(t, name) for t in self] for name in names], float)
        doubted = np.array([bool(t.doubts) for t in self])
        law = partial(theory.plateau, symmetry=symmetry), f"one-level law, {symmetry}"
        crosses = rows[6] if predicted else None
        return plotting.plateaus(ax, rows[:4], doubted, label, *law, rows[4:6], crosses)

    def to_csv(self, path: str | Path) -> None:
        """Write one row for each torus: its attributes, and a column for each parameter."""
        columns = self._columns(" ") | self._labels()
        table = [columns, *zip(*columns.values(), strict=True)]
        safe = [[tables.inert(x) if isinstance(x, str) else x for x in row] for row in table]
        tables.write_csv(path, safe[0], safe[1:])

    def to_xarray(self) -> "xarray.Dataset":
        """The columns of `to_csv` along torus, with the parameters as coordinates. Needs xarray."""
        columns, labels = self._columns(" "), self._labels()
        data = {name: ("torus", as_array(column)) for name, column in (columns | labels).items()}
        found = dataset(data).set_coords(["N", "M", "m", *labels])
        found["time"].attrs["units"], found["rate"].attrs["units"] = "Heisenberg times", "1/kick"
        return found

    def save(self, path: str | Path) -> None:
        """Write a file that `flooding.load` opens."""
        columns = self._columns("\n") | {"source": [torus.source for torus in self]}
        arrays = {name: np.array(column) for name, column in columns.items()}
        metadata = {"parameters": {"parts": self.parameters}, "code_version": __version__}
        storage.save(path, storage.Record(metadata, arrays))

    @classmethod
    def _from_record(cls, record: storage.Record) -> "Tori":
        columns = {name: array.tolist() for name, array in record.arrays.items()}
        tori = []
        for values in zip(*columns.values(), strict=True):
            row = dict(zip(columns, values, strict=True))
            sentences = [line.replace("\v", "\n") for line in row["doubts"].split("\n") if line]
            codes = row.pop("doubt_codes", "").splitlines() or map(stored_code, sentences)
            row["doubts"] = tuple(map(Doubt, codes, sentences))
            tori.append(Torus(**row))
        found = cls(tori, record.metadata["parameters"]["parts"])
        return found._holding(tori) if "source" in columns else found

    def _columns(self, between: str) -> dict[str, list[Any]]:
        """Numbers and plain text. A line break within a doubt becomes a vertical tab."""
        return {name: [getattr(t, name) for t in self] for name in FIELDS if name != "source"} | {
            "doubts": [between.join(d.replace("\n", "\v") for d in t.doubts) for t in self],
            "doubt_codes": [between.join(d.code for d in t.doubts) for t in self],
        }

    def _labels(self) -> dict[str, list[Any]]:
        found = labels_of([json.loads(torus.source or "{}") for torus in self])
        return {name: column for name, column in found.items() if name not in FIELDS}

    def _telling_apart(self) -> dict[str, list[Any]]:
        """A few parameters, numbers if possible, that tell parts of one size apart."""
        chosen: dict[str, list[Any]] = {}
        sizes, labels = [(torus.N, torus.M) for torus in self], self._labels()
        for name in sorted(labels, key=lambda x: (type(labels[x][0]) is str, -len({*labels[x]}))):
            known = list(zip(sizes, *chosen.values(), strict=True))
            if len(set(zip(known, labels[name], strict=True))) > len(set(known)):
                chosen[name] = labels[name]
        return chosen

    def _table(self) -> tuple[list[list[str]], list[str]]:
        """The header and the rows, which give doubts by code, and the doubts."""
        doubts = dict.fromkeys(doubt for torus in self for doubt in torus.doubts)
        labels = self._telling_apart()
        rows = [
            [
                *(str(column[row])[:12] for column in labels.values()),
                *map(str, (t.N, t.M, t.m)),
                f"{t.rate:.1e}",
                _with_range(t),
                with_error(t.weight, t.error),
                f"{t.predicted:.3g}",
                with_error(t.time, t.time_error),
                ", ".join(doubt.code for doubt in t.doubts) or "none",
            ]
            for row, t in enumerate(self)
        ]
        return [[*labels, *HEADER], *rows], [f"{doubt.code}: {doubt}" for doubt in doubts]

    def __repr__(self) -> str:
        rows, doubts = self._table()
        rows = [list(map(in_ascii, row)) for row in rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return in_ascii("\n".join(lines + doubts))

    def _repr_html_(self) -> str:
        def tagged(tag: str, texts: list[str]) -> str:
            return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

        (header, *rows), doubts = self._table()
        body = "".join(f"<tr>{tagged('td', row)}</tr>" for row in rows)
        return (
            f'<div class="results" style="overflow-x:auto;white-space:nowrap"><table><thead><tr>'
            f"{tagged('th', header)}</tr></thead><tbody>{body}</tbody></table></div>"
            f"{tagged('p', doubts)}"
        )
