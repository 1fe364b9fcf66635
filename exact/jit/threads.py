"""Independent jobs spread over the cores, by threads that end with the call."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from exact.run import Run

Job = TypeVar("Job")
Result = TypeVar("Result")

ENTRIES_BETWEEN_CHECKS = 2e7  # matrix entries that a kernel may visit before the clock is read again
_WORTH_THREADS = 1e-3  # seconds


def cores() -> int:
    """How many may be used: ``HEURMOLP_THREADS``, which a study sets for its workers, or else all."""
    if (limit := os.environ.get("HEURMOLP_THREADS", "")).isdecimal() and int(limit):
        return int(limit)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def must_stop(run: Run) -> bool:
    return run.interrupted or run.remaining <= 0


def spread(function: Callable[[Job], Result], jobs: Sequence[Job], seconds: float) -> list[Result]:
    """``function`` of each job, in order. ``seconds`` estimates the whole work."""
    workers = min(cores(), len(jobs))
    if workers < 2 or seconds < _WORTH_THREADS:
        return [function(job) for job in jobs]
    with ThreadPoolExecutor(workers) as pool:
        return list(pool.map(function, jobs))
