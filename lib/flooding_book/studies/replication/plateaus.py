"""Claims about the universal curve and its models (Figs. 6 to 8)."""

from collections.abc import Sequence

import numpy as np

from flooding import rmt, two_level
from flooding.dynamics.spectrum import eigenstates
from flooding.estimate import Estimate, jackknife
from flooding.maps import DesignedMap

from ...findings import over_formula
from ...rounding import number
from .. import matrices, paper, sizes, sweep
from ..tori import WEAK_COUPLING, Torus, column, couplings_by_opening, plotted
from ..verdicts import (
    AGREEMENT,
    SAME,
    Claim,
    above,
    below,
    largest,
    measured,
    near,
    over_openings,
    quotient,
    scatter,
)
from . import central
from .central import CENTRAL as CENTRAL


def claims(tori: Sequence[Torus] | None = None) -> list[Claim]:
    """`tori` are those of `sweep` and `sizes`, if they have been loaded already."""
    tori = [*sweep.tori(), *sizes.tori()] if tori is None else tori
    return [
        *central.on_all_sizes(tori, matrices.model_curve()),
        *_sweep([torus for torus in tori if torus.M in sweep.EFFORT]),
        *_models(),
    ]


def _sweep(everything: Sequence[Torus]) -> list[Claim]:
    tori = plotted(everything)
    coupling, weight, ratio = (column(tori, name) for name in ("v_eff", "weight", "ratio"))
    couplings = couplings_by_opening(tori, map(sweep.STUDY.load, sweep.SYSTEMS))
    weak = coupling < WEAK_COUPLING
    deviations = [
        scatter(weight[weak] / two_level.asymptotic_weight(v)) for v in couplings[:, weak]
    ]
    largest_m = column(everything, "m").max()
    gaussian = weight / two_level.asymptotic_weight(coupling, "gaussian")
    misses = np.log([ratio, gaussian]).T ** 2
    times = column(tori, "time") / two_level.saturation_time(coupling)
    theirs = central.SWEEP
    ours = f"same, {len(tori)} of {len(everything)} tori"
    return [
        Claim(
            "Fig. 6", "scatter of the weak plateaus about the 2×2 formula", "close", theirs,
            f"same, {weak.sum()} tori with v_eff < {WEAK_COUPLING}", over_openings(deviations),
            below(AGREEMENT), central.pooled_tests(ratio),
        ),
        Claim(
            "Fig. 6", "largest m", f"{paper.LARGEST_M}", "h ≈ 1/40", "same, counted from 0",
            measured(largest_m), near(paper.LARGEST_M, 0),
            (("number of tori", measured(largest_m + 1), near(paper.LARGEST_M, 0)),),
        ),
        Claim(
            "Sec. IV D", "scatter about the 2×2 model, fixed over Gaussian coupling", "< 1",
            theirs, ours, jackknife(misses, lambda mean: np.sqrt(mean[0] / mean[1])), below(1),
        ),
        Claim(
            "Fig. 8", "scatter of the saturation times about their formula", "close", theirs, ours,
            scatter(times), below(AGREEMENT),
            (("mean ratio", jackknife(times), near(1, AGREEMENT)),),
        ),
    ]  # fmt: skip


def _models() -> list[Claim]:
    system = DesignedMap(N=255, M=13)
    energies, _, regular = eigenstates(system, 0.3)
    spacings = np.diff(energies[np.sort(np.argsort(regular[0])[-system.M :])])

    def gap(run: str, other: str = "ratio1-N3600") -> Estimate:
        """How far apart two runs are at the strongest coupling."""
        ratio = quotient(*(matrices.model_curve(r).flooding[-1] for r in (run, other)))
        return largest(ratio.value - 1, ratio.error)

    final = matrices.model_curve("ratio5-N10002")
    to_formula = final.flooding.value - two_level.asymptotic_weight(final.v_eff)
    change = gap("ratio5-N3600", "ratio5-N10002"), above(SAME)
    offset = largest(to_formula, final.flooding.error), below(SAME)
    # The same coupling in units of the sea's spacing alone, for equal and for unequal blocks.
    equal, unequal = (
        rmt.asymptotic_weight(0.05 * 240 / sea, 240 - sea, sea, samples=40, seed=0)
        for sea in (120, 200)
    )
    model = matrices.model_curve()
    ratios = over_formula(model.flooding, model.v_eff)
    weak = two_level.asymptotic_weight(1e-3) / two_level.weak_limit(1e-3)
    strong = two_level.missing_weight(10) / (1 - two_level.strong_limit(10))
    return [
        Claim(
            "Sec. IV A", "plateau at N_ch/M = 1 over that at 5, for equal v in units of 2π/N_ch",
            "not 1", "M ≈ N_ch", "random matrices, N = 240, v = 0.05, 40 draws",
            quotient(equal, unequal), above(1 + AGREEMENT),
        ),
        Claim(
            "Fig. 7", "relative scatter of the regular spacings", "0", "a sketch",
            "N = 255, M = 13, m = 0", measured(spacings.std() / spacings.mean()), below(SAME),
        ),
        *(
            Claim(
                "Sec. IV C", f"gap of the plateau to its limit at N = {number(size)}", stated,
                f"N_ch/M = {ratio}", "v_eff = 10; the limit is N = 3600 with equal blocks",
                gap(f"ratio{ratio}-N{size}"), criterion, tuple(earlier),
            )
            for ratio, size, stated, criterion, *earlier in (
                (1, 400, "converged", below(SAME)),
                (5, 3600, "needs more", above(SAME), ("change up to N = 10 002", *change)),
                (5, 10_002, "converged", below(SAME), ("gap to the 2×2 formula", *offset)),
            )
        ),
        Claim(
            "Fig. 6", "largest relative gap of the random matrices to the 2×2 formula",
            "very close", "N = 400", "same", largest(ratios.value - 1, ratios.error),
            below(AGREEMENT),
        ),
        Claim(
            "Sec. IV D", "2×2 formula over πv", "1", "v ≪ 1", "v = 0.001", measured(weak),
            near(1, SAME), arithmetic=True,
        ),
        Claim(
            "Sec. IV D", "1 − 2×2 formula, over 1/12v²", "1", "v ≫ 1", "v = 10", measured(strong),
            near(1, SAME), arithmetic=True,
        ),
    ]  # fmt: skip
