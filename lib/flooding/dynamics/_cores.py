"""Shares the cores among matrices, not within one: threads of BLAS stall if a core is busy."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from threadpoolctl import threadpool_limits

from .. import _checks
from .._system import System
from ..propagation.base import thread_count
from .spectrum import memory

Result = TypeVar("Result")
# A lone matrix beyond this size is left to the threads of BLAS.
SMALL = 600


@contextmanager
def shared(system: System, tasks: int) -> Iterator[Executor | None]:
    """Threads for so many dense `tasks`, or None if they run one by one."""
    workers = int(min(thread_count(), tasks, _checks.memory_limit() / 2 / memory(system)))
    with threadpool_limits(1 if workers > 1 or system.N <= SMALL else None, "blas"):
        if workers > 1:
            with ThreadPoolExecutor(workers) as threads:
                yield threads
        else:
            yield None


def each(system: System, work: Callable[[float], Result], phases: Sequence[float]) -> list[Result]:
    with shared(system, len(phases)) as threads:
        return list(threads.map(work, phases) if threads else map(work, phases))
