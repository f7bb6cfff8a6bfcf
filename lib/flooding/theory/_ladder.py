"""An island on many cells: each torus is a ladder of M levels, and floods in a sea that grows."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .. import _checks
from .._types import Reals
from .law import Symmetry, curve, plateau


def ladder(
    rates: ArrayLike,
    M: int,
    n_chaotic: int,
    times: ArrayLike | None = None,
    symmetry: Symmetry = "orthogonal",
) -> Reals:
    """The plateau of each torus, shape (torus,), or f at `times` in kicks, shape (time, torus).

    Each torus obeys the one-level law, in a sea that is larger than `n_chaotic` for two reasons.
    The flooded share of every torus with a larger rate has joined it. And the torus's own M copies
    mix among themselves once γM is of order 1, so that the share coth(γM/2) − 2/γM of them acts
    as sea. The law is heuristic, and nothing in it is fitted.

    Examples
    --------
    >>> ladder([1.4e-5, 3.4e-4, 3.1e-3, 1.5e-2], M=144, n_chaotic=2249).round(2)
    array([0.08, 0.34, 0.71, 0.91])
    """
    gammas = np.atleast_1d(_checks.non_negative("rates", rates))
    if gammas.ndim != 1:
        raise ValueError(f"rates must hold one number for each torus, got shape {gammas.shape}")
    M, n_chaotic = _checks.integer("M", M), _checks.integer("n_chaotic", n_chaotic)
    kicks = None if times is None else np.atleast_1d(_checks.non_negative("times", times))
    flooding = np.empty(np.shape(kicks) + gammas.shape)  # type: ignore[arg-type]
    outside = float(n_chaotic)
    for m in np.argsort(-gammas, kind="stable"):
        x = gammas[m] * M / 2
        mixed = 1 / np.tanh(x) - 1 / x if x > 1e-4 else x / 3
        sea = outside + M * mixed
        v_eff = np.sqrt(gammas[m] * sea) / (2 * np.pi)
        lost = joined = plateau(v_eff, symmetry)
        if kicks is not None:
            lost = curve(v_eff, kicks / sea, symmetry)
            mixed = mixed * (1 - 1 / special.exprel(gammas[m] * kicks))
        # What one copy gains from one state of the sea, and then the normalisation of f.
        gain = lost / (outside + M * mixed)
        shared = n_chaotic + M * gain * (outside - n_chaotic)
        flooding[..., m] = gain * outside * (n_chaotic + M) / shared
        outside += M * float(joined)
    return flooding
