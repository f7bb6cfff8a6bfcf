"""Stored measurements over the one-level law and over the prediction."""

from collections.abc import Iterable
from itertools import compress
from typing import NamedTuple

import numpy as np

from flooding import scaling, storage, theory
from flooding._types import Reals
from flooding.dynamics.saturation import PLATEAU_TIMES

from . import fresh_maps, matrices, sizes, sweep
from .curves import stored_curve
from .exact import simulated
from .exact.comparison import FIRST_KICK as FIRST_KICK
from .exact.stored import JOBS
from .own_maps import factors as factors
from .tori import column, plotted, stored_tori


class Ratios(NamedTuple):
    """One entry for each point. `noise` is 1 plus the measurement's relative error."""

    v_eff: Reals
    one_level: Reals
    predicted: Reals
    noise: Reals

    @classmethod
    def _joined(cls, parts: Iterable["Ratios"]) -> "Ratios":
        return cls(
            *(np.concatenate([np.ravel(x) for x in one]) for one in zip(*parts, strict=True))
        )

    def below(self, v_eff: float) -> "Ratios":
        return Ratios(*(one[self.v_eff < v_eff] for one in self))


def off_by_two(ratios: Ratios) -> int:
    return int(np.sum(abs(np.log2(ratios.predicted)) > 1))


def _ratios(v_eff: Reals, values: Reals, errors: Reals, one_level: Reals, law: Reals) -> Ratios:
    return Ratios(v_eff + 0 * values, values / one_level, values / law, 1 + errors / values)


def _of_record(record: storage.Record, in_time: bool, apart: bool) -> Ratios:
    curve, tori = stored_curve(record), stored_tori(record)
    tori = plotted(compress(tori, ~sizes.coincides(tori)) if apart else tori)
    rates, shown = record.arrays["rates"][1], np.array([torus.m for torus in tori], int)
    v_eff, times = column(tori, "v_eff"), curve.times[curve.times >= FIRST_KICK]
    stepped = record.metadata["parameters"]["method"] == "step"
    if not (in_time or stepped):
        laws = theory.plateau(v_eff), theory.ladder(rates, curve.M, curve.n_chaotic)[shown]
        return _ratios(v_eff, column(tori, "weight"), column(tori, "error"), *laws)
    # A stepped plateau is a mean over the last times, so the laws are averaged over the same.
    times = times if in_time else times[-PLATEAU_TIMES:]
    one_level = theory.curve(v_eff, times[:, None] / scaling.heisenberg_time(curve))
    ladder = theory.ladder(rates, curve.M, curve.n_chaotic, times)[:, shown]
    if in_time:
        late = slice(-len(times), None), shown
        return _ratios(v_eff, curve.flooding[late], curve.error[late], one_level, ladder)
    laws = one_level.mean(axis=0), ladder.mean(axis=0)
    return _ratios(v_eff, column(tori, "weight"), column(tori, "error"), *laws)


def many_cells(
    fewest: int, most: float = np.inf, in_time: bool = False, apart: bool = False
) -> Ratios:
    """The plotted tori of all stored designed maps with so many cells, against the ladder.

    These are their plateaus, or `in_time` their curves from `FIRST_KICK` on. With `apart`, tori
    whose ladders coincide with a neighbour's are left out.
    """
    return Ratios._joined(
        _of_record(module.STUDY.load(run), in_time, apart)
        for module in (sweep, sizes)
        for run, (_, M) in module.SYSTEMS.items()
        if fewest <= M <= most
    )


def blocks() -> Ratios:
    """The plateaus of the paper's matrices with N_ch/M = 1, 4 and 16, against the ladder."""
    model = matrices.model_curve()
    sets = [(model.v_eff, model.flooding.value, model.flooding.error)]
    shapes = [(model.size - model.model.n_chaotic, model.model.n_chaotic)]
    for run in ("ratio4", "ratio16"):
        v_eff, weight, error = (column(simulated(run), x) for x in ("v_eff", "weight", "error"))
        sets.append((v_eff, weight, error))
        shapes.append((int(JOBS[run][0].arguments[1]), int(JOBS[run][0].arguments[2])))
    parts = []
    for (v_eff, weight, error), (M, sea) in zip(sets, shapes, strict=True):
        rates = sea * (2 * np.pi * v_eff / (sea + M)) ** 2
        ladder = np.concatenate([theory.ladder(rate, M, sea) for rate in rates])
        parts.append(_ratios(v_eff, weight, error, theory.plateau(v_eff), ladder))
    return Ratios._joined(parts)


def one_cell(run: str, in_time: bool = False) -> Ratios:
    """Every torus of a run of `fresh_maps`: its plateau, or `in_time` its curve from kick 1 on."""
    found, rows = fresh_maps.points(run), slice(None, -1) if in_time else slice(-1, None)
    columns = found.v_eff, found.measured, found.error, found.one_level, found.predicted
    return Ratios._joined([_ratios(*(one[rows] for one in columns))])
