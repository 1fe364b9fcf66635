"""Independent jobs spread over the cores, by threads that end with the call."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cached_property
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

Job = TypeVar("Job")
Result = TypeVar("Result")

ENTRIES_BETWEEN_CHECKS = 2e7  # matrix entries that a kernel may visit before the clock is read again
_WORTH_THREADS, _GLANCE = 1e-3, 0.1  # seconds


def cores() -> int:
    """How many may be used: ``HEURMOLP_THREADS``, which a study sets for its workers, or else all."""
    if (limit := os.environ.get("HEURMOLP_THREADS", "")).isdecimal() and int(limit):
        return int(limit)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _OneBlasThread:
    """BLAS's own threads would compete with ours, and round a long sum differently on each number of cores."""

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0

    @cached_property
    def _libraries(self) -> Any:
        return ThreadpoolController().select(user_api="blas")

    def __enter__(self) -> None:
        with self._lock:
            self._users += 1
            if self._users == 1:
                self._limits = self._libraries.limit(limits=1)

    def __exit__(self, *_: Any) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limits.restore_original_limits()


one_blas_thread = _OneBlasThread()


def spread(
    function: Callable[[Job], Result],
    jobs: Sequence[Job],
    seconds: float,
    lanes: int | None = None,
    meanwhile: Callable[[], None] | None = None,
) -> list[Result]:
    """``function`` of each job, in order. ``seconds`` estimates the whole work.

    ``meanwhile`` is called now and then on the caller's thread.
    """
    workers = min(lanes or cores(), len(jobs))
    if (workers < 2 and meanwhile is None) or seconds < _WORTH_THREADS:
        return [function(job) for job in jobs]
    with ThreadPoolExecutor(max(workers, 1)) as pool:
        futures = [pool.submit(function, job) for job in jobs]
        while meanwhile and wait(futures, _GLANCE).not_done:
            meanwhile()
        return [future.result() for future in futures]
