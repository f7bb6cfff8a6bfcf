"""The plateau and the whole curve.

With λ = π v_eff, the mean of f over time with the weight s e^(−st) is

    F(s) = ⟨λ / √((λ + s/4λ)² + g)⟩,

where g has the law of `reflection`. The plateau is F(0), and the curve is the inverse Laplace
transform of F(s)/s. The chapter "The one-level law" derives both.
"""

from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .. import _checks
from .._types import Complexes, Integers, Reals
from .reflection import inverse_root, share_above

Symmetry = Literal["orthogonal", "unitary"]
DYSON_INDEX = {"orthogonal": 1, "unitary": 2}
# Keeps every square within the range of a double.
LARGEST = 1e50

# The transform is inverted by a Fourier series along Re s = 7/t, which leaves an error of e⁻¹⁴.
# The series alternates, so its last partial sums are averaged with binomial weights (Euler).
_TERMS = np.arange(20)
_RATES = 7 + 1j * np.pi * _TERMS
_SERIES = (
    np.exp(7) * (-1.0) ** _TERMS * special.bdtrc(np.maximum(_TERMS - 10, -1), 10, 0.5) / _RATES
)
_SERIES[0] /= 2
# The mean over g runs along a ray that leans away from the branch point of the root.
_RAYS = np.exp(np.arange(-11, 4.6, 0.4) + 0.5j * np.angle(_RATES)[:, None])
# That is done at the times 2^(n/PER_OCTAVE), and ln f is interpolated through the six nearest.
PER_OCTAVE = 4
_STENCIL = np.arange(-2, 4)
_LAGRANGE = np.linalg.inv(np.vander(_STENCIL))
# Beyond this n, in either direction, the law of g has reached its limit.
_SETTLED = 10 * PER_OCTAVE


def plateau(v_eff: ArrayLike, symmetry: Symmetry = "orthogonal") -> Reals:
    """f∞ = ⟨λ/√(λ² + g)⟩ with λ = π v_eff, where βg is χ² with β + 2 degrees of freedom.

    β is 1 for orthogonal and 2 for unitary symmetry. The relative error is below 1e-12.

    Examples
    --------
    >>> plateau([0.01, 0.3, 10]).round(5)
    array([0.02502, 0.54476, 0.99849])
    """
    v, beta = _checks.non_negative("v_eff", v_eff), dyson_index(symmetry)
    # The closed forms cancel at strong coupling. The trapezoidal rule in ln g has no such loss.
    g = np.exp(np.arange(-32, 4.6, 0.25))
    weights = g ** (beta / 2 + 1) * np.exp(-beta * g / 2)
    pairs = zip(np.sqrt(g) / np.pi, weights, strict=True)
    return np.asarray(sum(w * (v / np.hypot(v, root)) for root, w in pairs) / sum(weights))


def curve(v_eff: ArrayLike, time: ArrayLike, symmetry: Symmetry = "orthogonal") -> Reals:
    """f at `time`, which counts Heisenberg times and broadcasts against `v_eff`.

    It rises as 4π² v_eff² × time, overshoots, and settles on `plateau`. The integral is exact at
    every coupling, and is evaluated to a relative error below 1e-3.

    Examples
    --------
    >>> curve(0.1, [0, 0.1, 1.5, 100]).round(3)
    array([0.   , 0.039, 0.27 , 0.232])
    """
    v, t = _checks.non_negative("v_eff", v_eff), _checks.non_negative("time", time)
    beta = dyson_index(symmetry)
    if max(v.max(initial=0), t.max(initial=0)) > LARGEST:
        raise ValueError(f"v_eff and time must not exceed {LARGEST:g}")
    try:
        v, t = np.broadcast_arrays(v, t)
    except ValueError:
        raise ValueError(
            f"v_eff with shape {v.shape} and time with shape {t.shape} do not broadcast; "
            "for every pair, pass v_eff[:, None]"
        ) from None
    result = np.array((2 * np.pi * v) ** 2 * t)
    bent = result * (1 + t) > 1e-8
    below, fraction = np.divmod(PER_OCTAVE * np.log2(t[bent]), 1)
    # A complex number serves as the pair (v_eff, n), which `unique` sorts fastest that way.
    pairs, where = np.unique((v[bent] + 1j * below)[:, None] + 1j * _STENCIL, return_inverse=True)
    exact = np.empty(len(pairs))
    for start in range(0, len(pairs), 32):
        some = pairs[start : start + 32]
        exact[start : start + 32] = _invert(some.real, some.imag.astype(int), beta)
    known = np.log(exact)[where].reshape(-1, len(_STENCIL))
    result[bent] = np.exp(np.sum(np.vander(fraction, len(_STENCIL)) @ _LAGRANGE * known, axis=1))
    return np.minimum(result, 1, out=result)


def dyson_index(symmetry: Symmetry) -> int:
    _checks.choice("symmetry", symmetry, DYSON_INDEX)
    return DYSON_INDEX[symmetry]


def _invert(v_eff: Reals, nodes: Integers, beta: int) -> Reals:
    """f at each pair of a coupling and the time 2^(node/PER_OCTAVE)."""
    lam = np.pi * v_eff[:, None]
    shifted = lam + _RATES / 2 ** (nodes[:, None] / PER_OCTAVE) / (4 * lam)
    weights = np.array([_weights(n, beta) for n in nodes.clip(-_SETTLED, _SETTLED).tolist()])
    transform = lam * np.sum(weights * inverse_root(shifted[..., None] ** 2 + _RAYS), axis=-1)
    return np.asarray((transform @ _SERIES).real)


@cache
def _weights(node: int, beta: int) -> Complexes:
    """The probability of each g on `_RAYS`. It does not depend on the coupling."""
    rates = _RATES[:, None] / 2 ** (node / PER_OCTAVE)
    density = share_above(_RAYS * 0.9995, rates, beta) - share_above(_RAYS / 0.9995, rates, beta)
    return np.asarray(density / density.sum(axis=1, keepdims=True))
