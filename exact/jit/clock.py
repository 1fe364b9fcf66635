"""The time spent compiling kernels, which is kept off every run's clock. Importing this does not load numba."""

import time
from collections.abc import Callable

announce: Callable[[], None] | None = None  # called when a compilation starts
is_cached = True  # false once a kernel has found no writable folder
_depth, _began, _total = 0, 0.0, 0.0


def begin() -> None:
    global _depth, _began
    _depth += 1
    if _depth == 1:
        _began = time.perf_counter()
        if announce:
            announce()


def end() -> None:
    global _depth, _total
    _depth -= 1
    if _depth == 0:
        _total += time.perf_counter() - _began


def now() -> float:
    """Seconds on a clock that stands still during compilation."""
    return (_began if _depth else time.perf_counter()) - _total
