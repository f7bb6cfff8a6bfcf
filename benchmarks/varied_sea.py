"""Time all tori of the standard map in a varied sea, from the construction of the map on.

    python benchmarks/varied_sea.py [CHECKOUT]

With a checkout of another version, that one is timed beside this.
"""

import subprocess
import sys

from timing import fresh, record_tasks

MEASURE = """
tori = flooding.measure_tori(flooding.VariedSea(flooding.StandardMap({N}, 2.9)), progress=False)
errors = [torus.error / torus.weight for torus in tori if torus.v_eff > 5e-9]
rms = (sum(error**2 for error in errors) / len(errors)) ** 0.5
note = f"errors of {{rms:.1%}} (rms), {{max(errors):.1%}} at most"
"""


def task(N: int, aim: float | None, checkout: str | None = None) -> tuple[str, float, float | None]:
    taken, note = fresh(MEASURE.format(N=N), checkout=checkout)
    return f"varied sea, N = {N}{', other version' if checkout else ''}: {note}", taken, aim


def beside_a_busy_core(N: int) -> list[tuple[str, float, float | None]]:
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as busy:
        try:
            one = fresh(MEASURE.format(N=N), OPENBLAS_NUM_THREADS="1")[0]
            default = fresh(MEASURE.format(N=N))[0]
        finally:
            busy.kill()
    name = f"varied sea, N = {N}, beside a busy core"
    return [(f"{name}: one BLAS thread", one, None), (f"{name}: default", default, 1.3 * one)]


if __name__ == "__main__":
    others = [task(400, None, checkout) for checkout in sys.argv[1:]]
    record_tasks("varied_sea", task(150, 5), task(400, 10), *others, *beside_a_busy_core(150))
