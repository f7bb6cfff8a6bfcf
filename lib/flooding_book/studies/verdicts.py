"""A claim of the paper, our number for it, and the test that decides between them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from flooding._types import Reals
from flooding.dynamics.rates import from_openings
from flooding.estimate import Estimate, jackknife

ROUNDED = 0.05  # a number that the paper gives to two digits or fewer
RATE = 0.15  # a tunneling rate, which depends on the opening
AGREEMENT = 0.25  # "good agreement" on logarithmic axes
LINEAR_AXES = 0.05  # "good agreement" on linear axes from 0 to 1
SAME = 0.02  # "converged" or "indistinguishable"
HEIGHT = 0.10  # the mean height of many points: narrow enough to notice a quarter more or less

VERDICTS = ("reproduced", "depends on the test", "undecided", "not tested", "differs")


@dataclass(frozen=True)
class Criterion:
    text: str
    holds: Callable[[float], bool]
    limits: tuple[float, ...] = ()  # where `holds` changes

    def judge(self, ours: Estimate) -> str:
        value = float(ours.value)
        if np.isnan(value) or any(abs(value - limit) < ours.error for limit in self.limits):
            return "undecided"
        return "reproduced" if self.holds(value) else "differs"


def near(target: float, tolerance: float) -> Criterion:
    text = f"within {tolerance:.0%}" if tolerance else f"exactly {target:g}"
    gap = tolerance * abs(target)
    return Criterion(text, lambda value: abs(value - target) <= gap, (target - gap, target + gap))


def below(limit: float) -> Criterion:
    return Criterion(f"below {limit:g}", lambda value: value < limit, (limit,))


def above(limit: float) -> Criterion:
    return Criterion(f"above {limit:g}", lambda value: value > limit, (limit,))


Test = tuple[str, Estimate, Criterion]  # a quantity, our value for it, and what is asked of that


@dataclass(frozen=True)
class Claim:
    place: str
    quantity: str
    paper: str
    paper_parameters: str
    our_parameters: str = "same"
    ours: Estimate | None = None
    criterion: Criterion | None = None
    earlier: tuple[Test, ...] = ()  # the tests that this one replaced
    # Arithmetic, or a formula set against itself, which replicates nothing.
    arithmetic: bool = False
    central: bool = False  # one of the tests of the paper's central claim

    @property
    def verdict(self) -> str:
        """A later test can take a success away, but it cannot undo a failure."""
        if self.ours is None or self.criterion is None:
            return "not tested"
        verdict = self.criterion.judge(self.ours)
        failed = any(not test.holds(float(ours.value)) for _, ours, test in self.earlier)
        return "depends on the test" if failed and verdict == "reproduced" else verdict


def joint_verdict(claims: Iterable[Claim]) -> str:
    """The verdict on a statement that needs all of `claims`: the least favourable of theirs."""
    return max((claim.verdict for claim in claims), key=VERDICTS.index)


def measured(value: Any, error: Any = 0.0) -> Estimate:
    return Estimate(np.asarray(value), np.asarray(error))


def quotient(top: Estimate, bottom: Estimate) -> Estimate:
    ratio: Estimate = top / bottom
    return ratio


def largest(values: Any, errors: Any) -> Estimate:
    """The largest absolute value, with the error of that entry."""
    at = np.abs(values).argmax()
    return measured(np.abs(values).flat[at], np.ravel(errors)[at])


def worst(ratios: Estimate, criterion: Criterion | None = None) -> Estimate:
    """The entry that is furthest from 1, among those that fare worst under `criterion`."""
    ranks = [VERDICTS.index(criterion.judge(one)) if criterion else 0 for one in ratios]
    return ratios[int(np.lexsort([np.abs(ratios.value - 1), np.array(ranks)])[-1])]


def over_openings(results: Sequence[Estimate]) -> Estimate:
    """The result for the middle opening, with the spread of the three added to its error."""
    spread = from_openings(np.array([result.value for result in results])).error
    return measured(results[1].value, np.hypot(results[1].error, spread))


def scatter(ratio: ArrayLike) -> Estimate:
    """The root mean square of ln(ratio), over all entries."""
    return jackknife(np.log(np.ravel(ratio)) ** 2, np.sqrt)


def over_systems(terms: Reals, systems: ArrayLike, statistic: Callable[[Reals], Reals]) -> Estimate:
    """A `statistic` of the sum of `terms`, which must not depend on that sum's scale.

    `systems` has a label, or a row of labels, for each term. The tori of a system share a sea, so
    the error leaves them out together.
    """
    group = np.unique(np.asarray(systems), axis=0, return_inverse=True)[1].ravel()
    return jackknife(np.array([terms[group == n].sum(axis=0) for n in np.unique(group)]), statistic)
