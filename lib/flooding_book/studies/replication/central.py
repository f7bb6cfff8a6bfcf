"""The central claim: the plateaus follow one curve of v_eff alone, that of the random matrices."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from flooding import two_level
from flooding._types import Integers, Reals
from flooding.estimate import Estimate, jackknife

from .. import sizes, sweep
from ..matrices import ModelCurve
from ..sizes import SENSITIVE as SENSITIVE
from ..tori import WEAK_COUPLING, Torus, column, couplings_by_opening, plotted
from ..verdicts import AGREEMENT, HEIGHT, Claim, Test, below, measured, near, over_openings, scatter

CENTRAL = "scatter of f∞ about the random-matrix curve, relative rms"
SWEEP = "h ≈ 1/10 to 1/40, M = 1 to 17 711"


def measurements() -> tuple[list[Torus], Reals]:
    """The tori that decide the claim, and their v_eff for each opening: the sweep and `sizes`."""
    added = [torus for torus in sizes.tori() if torus.M in sizes.CELLS]
    tori = plotted([*sweep.tori(), *added])
    records = [study.load(run) for study in (sweep.STUDY, sizes.STUDY) for run in study.runs]
    return tori, couplings_by_opening(tori, records)


def claims(tori: Sequence[Torus], couplings: Reals, model: ModelCurve) -> list[Claim]:
    """The four tests. `couplings` has each torus's v_eff for each opening: shape (3, torus)."""
    N, M, weight = (column(tori, name) for name in ("N", "M", "weight"))
    weak, used = couplings[1] < WEAK_COUPLING, couplings[1] < SENSITIVE
    systems = np.unique([N[used], M[used]], axis=1, return_inverse=True)[1].ravel()
    ratios = weight / model_weight(model, couplings)

    def fitted(terms: Callable[[Reals], list[Reals]], index: int) -> Estimate:
        """One coefficient of a fit to ln(ratio)."""
        logs = zip(np.log(couplings[:, used]), np.log(ratios[:, used]), strict=True)
        return over_openings([_least_squares(terms(x), y, systems)[index] for x, y in logs])

    # Each size runs over a range of 1, so its coefficient is the change from end to end.
    scales = [np.log(x[used]) / np.ptp(np.log(x)) for x in (M, M / N)]
    with_M, with_h = (fitted(lambda log_v: [*scales, log_v, log_v**0], n) for n in (0, 1))
    height = fitted(lambda log_v: [log_v**0], 0)
    height = measured(height.value, np.hypot(height.error, _noise(model, couplings[1, used])))
    ours = f"same, {used.sum()} tori with v_eff < {SENSITIVE}"
    found = [
        Claim(
            "Fig. 6", CENTRAL, "one curve", SWEEP,
            f"same, {weak.sum()} tori with v_eff < {WEAK_COUPLING}",
            over_openings([scatter(ratio) for ratio in ratios[:, weak]]), below(AGREEMENT),
            earlier=pooled_tests(ratios[1]),
        ),
        Claim(
            "Fig. 6", "f∞ over the random-matrix curve, geometric mean", "1", SWEEP, ours,
            _exp(height), near(1, HEIGHT),
        ),
        Claim(
            "Fig. 6", "f∞ at the largest M over that at the smallest", "1", SWEEP,
            f"{ours}, fitted at equal v_eff and h", _exp(with_M), near(1, AGREEMENT),
        ),
        Claim(
            "Fig. 6", "f∞ at the largest h over that at the smallest", "1", SWEEP,
            f"{ours}, fitted at equal v_eff and M", _exp(with_h), near(1, AGREEMENT),
        ),
    ]  # fmt: skip
    return [replace(claim, central=True) for claim in found]


def pooled_tests(ratio: Reals) -> tuple[Test, ...]:
    """The tests on all couplings together, which the points near f∞ = 1 dilute."""
    return (
        ("mean ratio, all couplings", jackknife(ratio), near(1, AGREEMENT)),
        ("relative rms, all couplings", scatter(ratio), below(AGREEMENT)),
    )


def model_weight(model: ModelCurve, v_eff: Reals) -> Reals:
    """The random matrices' f∞. Beyond their couplings it keeps its ratio to the 2×2 formula."""
    ratio = model.flooding.value / two_level.asymptotic_weight(model.v_eff)
    between = np.interp(np.log(v_eff), np.log(model.v_eff), ratio)
    return np.asarray(between * two_level.asymptotic_weight(v_eff))


def _noise(model: ModelCurve, v_eff: Reals) -> float:
    """The error of the mean of ln `model_weight`, from the model's independent points."""
    knots = np.log(model.v_eff)
    shares = [np.interp(np.log(v_eff), knots, one).mean() for one in np.eye(len(knots))]
    return float(np.linalg.norm(model.flooding.error / model.flooding.value * shares))


def _least_squares(terms: list[Reals], values: Reals, systems: Integers) -> Estimate:
    """The terms' coefficients. The tori of a system share a sea, so they are left out together."""
    rows = np.transpose([*terms, values])
    moments = np.array([rows[systems == n].T @ rows[systems == n] for n in np.unique(systems)])
    return jackknife(moments, lambda mean: np.linalg.solve(mean[:-1, :-1], mean[:-1, -1]))


def _exp(log: Estimate) -> Estimate:
    return measured(np.exp(log.value), np.exp(log.value) * log.error)
