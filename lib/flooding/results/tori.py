"""Points on the universal curve."""

import html
import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import storage, tables, theory, two_level
from .._aliases import LeftOut
from .._doubt import Doubt, stored_code
from .._version import __version__
from ..estimate import with_error

if TYPE_CHECKING:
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

    def __post_init__(self) -> None:
        coded = tuple(Doubt(getattr(doubt, "code", "other"), doubt) for doubt in self.doubts)
        object.__setattr__(self, "doubts", coded)

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Torus) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[object, ...]:
        """The fields, with NaN equal to NaN."""
        values = (getattr(self, field.name) for field in fields(self) if field.compare)
        return tuple(value if value == value else None for value in values)

    @property
    def ratio(self) -> float:
        """f∞ over the 2×2 formula."""
        return self.weight / float(two_level.asymptotic_weight(self.v_eff))


FIELDS = [field.name for field in fields(Torus)]
HEADER = ["N", "M", "m", "rate", "v_eff", "plateau", "predicted", "t_sat/τ_H", "doubts"]


class Tori(list[Torus]):
    """A list of `Torus` that shows as a table, and that `pandas.DataFrame` takes.

    Join those of several systems with ``+``. `parameters` says how each part was made.
    """

    def __init__(
        self, tori: Iterable[Torus] = (), parameters: Iterable[dict[str, Any]] = ()
    ) -> None:
        super().__init__(tori)
        self.parameters = list(parameters)

    def __add__(self, other: list[Torus]) -> "Tori":  # type: ignore[override]
        return Tori([*self, *other], self.parameters + getattr(other, "parameters", []))

    def __iadd__(self, other: Iterable[Torus]) -> "Tori":  # type: ignore[override]
        self.parameters = self.parameters + getattr(other, "parameters", [])
        return super().__iadd__(other)

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return Tori(found, self.parameters) if isinstance(index, slice) else found

    def plot(
        self,
        ax: "Axes | None" = None,
        label: str = "measured",
        symmetry: theory.Symmetry = "orthogonal",
    ) -> "Axes":
        """Draw the points and `theory.plateau` on `ax`, or on a new figure, and return the axes.

        Points with doubts are hollow.
        """
        from .. import plotting

        if not self:
            raise ValueError("there are no tori to plot")
        points = np.array([[t.v_eff, t.weight, t.error, t.v_error] for t in self]).T
        doubted = np.array([bool(t.doubts) for t in self])
        law = partial(theory.plateau, symmetry=symmetry)
        return plotting.plateaus(ax, points, doubted, label, law, f"theory, {symmetry}")

    def to_csv(self, path: str | Path) -> None:
        """Write one row for each torus, with the attributes of `Torus` as columns."""
        columns = self._columns(" ")
        rows = zip(*columns.values(), strict=True)
        safe = ([tables.inert(x) if isinstance(x, str) else x for x in row] for row in rows)
        tables.write_csv(path, list(columns), safe)

    def save(self, path: str | Path) -> None:
        """Write a file that `flooding.load` opens."""
        arrays = {name: np.array(column) for name, column in self._columns("\n").items()}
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
        return cls(tori, record.metadata["parameters"]["parts"])

    def _columns(self, between: str) -> dict[str, list[Any]]:
        """Numbers and plain text. A line break within a doubt becomes a vertical tab."""
        return {name: [getattr(t, name) for t in self] for name in FIELDS} | {
            "doubts": [between.join(d.replace("\n", "\v") for d in t.doubts) for t in self],
            "doubt_codes": [between.join(d.code for d in t.doubts) for t in self],
        }

    def _table(self) -> tuple[list[list[str]], list[str]]:
        """The rows, which give doubts by code, and the doubts."""
        doubts = list(dict.fromkeys(doubt for torus in self for doubt in torus.doubts))
        rows = [
            [
                *map(str, (t.N, t.M, t.m)),
                with_error(t.rate, t.rate_error),
                with_error(t.v_eff, t.v_error),
                with_error(t.weight, t.error),
                f"{t.predicted:.3g}",
                with_error(t.time, t.time_error),
                ", ".join(doubt.code for doubt in t.doubts) or "none",
            ]
            for t in self
        ]
        return rows, [f"{doubt.code}: {doubt}" for doubt in doubts]

    def __repr__(self) -> str:
        rows, doubts = self._table()
        widths = [max(map(len, column)) for column in zip(HEADER, *rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in (HEADER, *rows)]
        return "\n".join(lines + doubts)

    def _repr_html_(self) -> str:
        def tagged(tag: str, texts: list[str]) -> str:
            return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

        rows, doubts = self._table()
        body = "".join(f"<tr>{tagged('td', row)}</tr>" for row in rows)
        return (
            f'<div class="results" style="overflow-x:auto"><table><thead><tr>{tagged("th", HEADER)}'
            f"</tr></thead><tbody>{body}</tbody></table></div>{tagged('p', doubts)}"
        )
