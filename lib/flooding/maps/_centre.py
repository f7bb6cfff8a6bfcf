"""The stable fixed point near the user's guess, or the reason why there is none."""

import numpy as np

from .functions import TorusFunction
from .island import local_orbits
from .survey import _classical_step

Point = tuple[float, float]

LONGEST_PERIOD = 12
USE_FLOQUET = (
    "For an island of period r use flooding.Floquet(unitary, states, opening), with states of "
    "shape (torus, r, N), or with the r-th power of U."
)


def stable_centre(T: TorusFunction, V: TorusFunction, guess: Point) -> tuple[Point, float]:
    """The fixed point, and the σ for which small tori are circles in (q/σ, pσ) in mid-kick."""
    advice = f"Move `centre` to an island of period 1. {USE_FLOQUET}"
    try:
        q, p = V.resting_point(guess[0]), T.resting_point(guess[1])
    except ValueError as error:
        cause = str(error)
    else:
        stiffness, mobility = V.curvature(q), T.curvature(p)
        trace = 2 - stiffness * mobility
        if abs(trace) <= 2 - 1e-6:
            return (q, p), float((4 * mobility / (stiffness * (2 + trace))) ** 0.25)
        cause = (
            f"no stable island: the fixed point ({q:.4g}, {p:.4g}) is not stable, as the "
            f"trace {trace:.4g} of its linearised map is not between −2 and 2"
        )
        if trace < 0:
            advice = (
                "Kick less hard: a strength K is V = K cos(2πq)/4π², and at T″V″ = 4 the island "
                f"doubles its period. {USE_FLOQUET}"
            )
    if max(map(abs, guess)) > 1:
        advice = "A cell has width 1, so divide a centre in the 2π convention by 2π."
    elif r := period(T, V, guess):
        advice = f"The guess lies on an island of period {r}, not 1. {USE_FLOQUET}"
    raise ValueError(f"{cause}. {advice}")


def period(T: TorusFunction, V: TorusFunction, point: Point) -> int | None:
    """The number of separate islands that the orbit of `point` visits in turn, if several."""
    orbit = local_orbits(_classical_step(T, V), point, np.zeros((2, 1)), 500)[0]
    distances, times = np.hypot(*orbit), np.arange(500)
    for r in range(2, LONGEST_PERIOD + 1):
        if distances[::r].max() + 1e-6 < distances[times % r > 0].min():
            return r
    return None
