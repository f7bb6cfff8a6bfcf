"""One regular level in a random-matrix sea, solved exactly.

The level couples to every chaotic one by an independent Gaussian element of root mean square
v_eff, in mean spacings. The flooding weight f is 1 minus its mean survival probability. This is
the limit M ≪ N_ch. The symmetry is "orthogonal" if the system has time reversal or another
antiunitary symmetry, so that the couplings are real, and "unitary" if it has none. `ladder`
applies the law to all tori of an island on many cells.
"""

from ._ladder import ladder
from .law import Symmetry, curve, plateau

__all__ = ["Symmetry", "curve", "ladder", "plateau"]
