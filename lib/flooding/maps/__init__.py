"""Systems: kicked maps on the torus, classical and quantum, and any one-step operator."""

from ._floquet import Floquet
from .base import IslandWarning, QuantumMap, require_map
from .designed import DesignedMap
from .kicked import KickedMap
from .standard import StandardMap
from .varied import VariedSea

__all__ = [
    "DesignedMap",
    "Floquet",
    "IslandWarning",
    "KickedMap",
    "QuantumMap",
    "StandardMap",
    "VariedSea",
    "require_map",
]
