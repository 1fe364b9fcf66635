"""The time lost to missing compiled code, which is kept off every run's clock. Importing this does not load numba."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

announce: Callable[[], None] | None = None  # called when a compilation starts
is_cached = True  # false once a kernel has found no writable folder
_lock = threading.RLock()
_depth, _began, _total = 0, 0.0, 0.0


def begin(is_compiling: bool = True) -> None:
    global _depth, _began
    with _lock:
        if not _depth:
            _began = time.perf_counter()
        _depth += 1
    if is_compiling and announce:
        announce()


def end() -> None:
    global _depth, _total
    with _lock:
        _depth -= 1
        if not _depth:
            _total += time.perf_counter() - _began


@contextmanager
def stopped(when: bool = True) -> Iterator[None]:
    if when:
        begin(is_compiling=False)
    try:
        yield
    finally:
        if when:
            end()


def now() -> float:
    """Seconds on a clock that stands still while kernels are compiled or interpreted."""
    with _lock:
        return (_began if _depth else time.perf_counter()) - _total
