"""Every figure and quantitative claim of the paper, set against this package's results."""

from collections.abc import Sequence

from ...rounding import plus_minus
from ..tori import Torus
from ..verdicts import Claim
from . import applications, plateaus, rise
from .central import CENTRAL

__all__ = ["CENTRAL", "claims", "row", "small_print"]


def claims(tori: Sequence[Torus] | None = None) -> list[Claim]:
    """`tori` are those of `sweep` and `sizes`, if they have been loaded already."""
    return [*rise.claims(), *plateaus.claims(tori), *applications.claims()]


def row(claim: Claim) -> list[str]:
    """The place, the quantity, the paper's value, ours and the verdict."""
    place = claim.place.replace(" ", "\N{NO-BREAK SPACE}")
    ours = plus_minus(claim.ours) if claim.ours else "–"
    return [place, claim.quantity, claim.paper, ours, claim.verdict]


def small_print(claim: Claim) -> str:
    test = claim.criterion.text if claim.criterion else "none"
    return f"Test: {test}. Paper: {claim.paper_parameters}. Ours: {claim.our_parameters}."
