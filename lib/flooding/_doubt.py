"""A reason not to trust a result."""

import re

# How the sentences begin in files that hold no codes.
_CODE_OF_BEGINNING = {
    "The error comes from fewer than": "few-samples",
    "Too few samples fall on the narrow": "missed-crossings",
    "The weight is at the floor": "rounding-floor",
    "The rate is rounding noise": "unresolved-rate",
    "Too few crossings:": "few-crossings",
    "The torus's levels in different cells coincide": "no-ladder",
    "The run ends before the plateau": "not-saturated",
    "The rate depends strongly on the opening": "uncertain-rate",
    "The basis state leaks:": "leaking-basis",
    "The saturation time is too short:": "steep-rise",
    "A torus that is coupled more strongly": "shared-level",
    "There is no saturation time:": "no-time",
    "A resonance chain or a ragged border": "chain",
    "A second island of about": "second-island",
    "Only [0-9]+% of phase space outside": "little-chaos",
    "V′ is the same in every cell|The island stays in its cell": "ring",
}


class Doubt(str):
    """A sentence with the cause and the remedy. Programs tell doubts apart by their `code`."""

    code: str

    def __new__(cls, code: str, sentence: str) -> "Doubt":
        doubt = super().__new__(cls, sentence)
        doubt.code = code
        return doubt

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, str(self)

    def __repr__(self) -> str:
        return ascii(str(self))


def stored_code(sentence: str) -> str:
    """The code of a sentence from a file that holds none."""
    found = (code for start, code in _CODE_OF_BEGINNING.items() if re.match(start, sentence))
    return next(found, "other")
