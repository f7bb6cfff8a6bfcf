"""Time one step of each propagator, beside the textbook step and one pass over memory."""

import subprocess
import sys
from collections.abc import Callable
from functools import partial

import numpy as np
import psutil
from scipy import fft
from timing import record, seconds

import flooding
from flooding.propagation import Propagator
from flooding.propagation.base import WholeVectorPropagator

SYSTEMS = [flooding.DesignedMap.golden(20, M) for M in (1597, 17_711, 196_418)]
PRECISIONS = ("double", "single")


def random_state(size: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal(2 * size).view(complex)


def step_seconds(propagator: Propagator, site_steps: float) -> float:
    psi = random_state(propagator.size).astype(propagator.dtype)
    steps = max(2, round(site_steps / propagator.size))
    propagator.evolve(psi, 1)  # Compiles, or plans the FFT.
    return seconds(partial(propagator.evolve, psi, steps), repeats=3) / steps


def at_fast_length(size: int) -> Propagator:
    """The textbook step's work at the next length with small prime factors only."""
    phases = np.exp(1j * random_state(fft.next_fast_len(size)).real)
    return WholeVectorPropagator(phases, phases, 0.3)


def with_fftw(measure: Callable[[], float]) -> float:
    import pyfftw

    pyfftw.config.PLANNER_EFFORT = "FFTW_MEASURE"
    pyfftw.interfaces.cache.enable()
    pyfftw.interfaces.cache.set_keepalive_time(60)
    fft.set_global_backend(pyfftw.interfaces.scipy_fft)
    try:
        return measure()
    finally:
        fft.set_global_backend("scipy")


def timings(system: flooding.DesignedMap) -> dict[str, float]:
    found = {
        "textbook": step_seconds(system.whole_vector_propagator(0.3), 8e6),
        "textbook, fast length": step_seconds(at_fast_length(system.N), 3e7),
    }
    for precision in PRECISIONS:
        plain = system.propagator(0.3, precision, backend="scipy")
        compiled = system.propagator(0.3, precision, backend="numba")
        psi = random_state(system.N).astype(compiled.dtype)
        found |= {
            f"{precision}: SciPy blocks": step_seconds(plain, 8e7),
            f"{precision}: pyFFTW blocks": with_fftw(partial(step_seconds, plain, 8e7)),
            f"{precision}: Numba": step_seconds(compiled, 4e8),
            f"{precision}: one pass over memory, one core": seconds(
                partial(np.negative, psi.view(psi.real.dtype), psi.view(psi.real.dtype)), 10
            ),
        }
    return {name: float(f"{taken:.4g}") for name, taken in found.items()}


def peak_bytes() -> int:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def peak_megabytes(precision: str) -> int:
    """Measured in a new process, which does nothing else."""
    return int(subprocess.check_output([sys.executable, __file__, precision]))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        SYSTEMS[-1].propagator(0.3, sys.argv[1]).evolve(random_state(SYSTEMS[-1].N), 32)
        print(round(peak_bytes() / 1e6))
    else:
        peaks = {precision: peak_megabytes(precision) for precision in PRECISIONS}
        steps = {system.N: timings(system) for system in SYSTEMS}
        record("propagator", {"seconds": steps, "peak_megabytes": peaks})
