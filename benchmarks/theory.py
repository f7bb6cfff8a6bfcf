"""Time the one-level curve, as a slider calls it."""

from functools import partial

import numpy as np
from timing import record_tasks, seconds

from flooding import theory

TIMES = np.geomspace(1e-3, 1e2, 1000)

if __name__ == "__main__":
    # The first call tabulates the sea's law, which serves every coupling from then on.
    first = seconds(lambda: theory.curve(0.1, TIMES))
    later = [seconds(partial(theory.curve, v, TIMES)) for v in np.geomspace(0.01, 10, 21)]
    record_tasks(
        "theory",
        ("one-level curve: 1000 times at a new coupling", float(np.median(later)), 0.01),
        ("one-level curve: the first call", first, None),
    )
