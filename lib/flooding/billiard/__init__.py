"""The half mushroom billiard, a time-independent system with a sharply divided phase space."""

from .averages import (
    LongStemFlooding,
    StateFlooding,
    long_stem_cases,
    long_stem_flooding,
    state_flooding,
    survey_states,
)
from .classical import Orbit
from .mushroom import Mushroom
from .particular import Eigenfunction, Picture
from .scan import Crossing, Levels, Prediction, StemScan

__all__ = [
    "Crossing",
    "Eigenfunction",
    "Levels",
    "LongStemFlooding",
    "Mushroom",
    "Orbit",
    "Picture",
    "Prediction",
    "StateFlooding",
    "StemScan",
    "long_stem_cases",
    "long_stem_flooding",
    "state_flooding",
    "survey_states",
]
