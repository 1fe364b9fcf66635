"""The progress line on standard error."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from exact.errors import InputError
from exact.jit import clock
from exact.run import Progress

Report = Callable[[Progress], Any]

TERMINAL_DELAY = 1.0  # seconds before the line appears, so that short work shows nothing
TERMINAL_INTERVAL = 0.2
PLAIN_INTERVAL = 10.0  # seconds between lines in a log
COMPILING = "heurmolp: compiling kernels; this happens once, and counts against no time limit"
UNCACHED = "heurmolp: compiling kernels; to do this only once, set NUMBA_CACHE_DIR to a writable folder"


class ProgressLine:
    """The latest report, drawn by a thread so that the clock also runs during a long LP. Compiling stops it."""

    def __init__(self, label: str) -> None:
        self.finished = threading.Event()
        self.update(Progress(label, 0.0, None, 0, None, ""))

    def update(self, progress: Progress) -> None:
        self.latest = progress, clock.now()

    def text(self) -> str:
        latest, received = self.latest
        seconds = f"{latest.seconds + clock.now() - received:.0f}"
        parts = [f"{seconds} s" if latest.time_limit is None else f"{seconds} of {latest.time_limit:g} s"]
        if latest.points:
            parts.append(f"{latest.points:,} point{'' if latest.points == 1 else 's'}")
        if latest.gap is not None:
            parts.append(f"gap {latest.gap:.2g}")
        if latest.note:
            parts.append(latest.note)
        return f"{latest.method}: {', '.join(parts)}"

    def draw(self) -> None:
        with suppress(OSError):  # losing standard error must not cost the result
            self._animate() if sys.stderr.isatty() else self._log()

    def _log(self) -> None:
        while not self.finished.wait(PLAIN_INTERVAL):
            print(self.text(), file=sys.stderr, flush=True)

    def _animate(self) -> None:
        if self.finished.wait(TERMINAL_DELAY):
            return
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner
        from rich.text import Text

        console = Console(file=sys.stderr)
        if console.is_dumb_terminal:
            self._log()
            return
        spinner = Spinner("line" if console.options.ascii_only else "dots")
        with Live(spinner, console=console, transient=True, auto_refresh=False, redirect_stdout=False) as live:
            while not self.finished.is_set():
                spinner.update(text=Text(self.text()))
                live.refresh()
                self.finished.wait(TERMINAL_INTERVAL)


@cache  # so that a process says it once
def _say_compiling() -> None:
    if sys.stderr is not None:
        with suppress(OSError):
            print(COMPILING if clock.is_cached else UNCACHED, file=sys.stderr, flush=True)


@contextmanager
def announcing_compilation() -> Iterator[None]:
    previous = clock.announce
    clock.announce = previous or _say_compiling
    try:
        yield
    finally:
        clock.announce = previous


@contextmanager
def reporter(progress: bool | Report, label: str, notice: str = "") -> Iterator[Report | None]:
    """The callback for a ``progress`` argument: the caller's own, one that draws a line, or none.

    A ``notice`` is said first, and stays.
    """
    if callable(progress):
        if notice:
            progress(Progress(label, 0.0, None, 0, None, notice))
        yield progress
        return
    if progress not in (True, False, None):
        raise InputError(f"progress must be True, False or a function, not {progress!r}")
    if not progress or sys.stderr is None:
        yield None
        return
    if notice:
        with suppress(OSError):
            print(f"{label}: {notice}", file=sys.stderr, flush=True)
    line = ProgressLine(label)
    painter = threading.Thread(target=line.draw, name="heurmolp-progress", daemon=True)
    painter.start()
    try:
        with announcing_compilation():
            yield line.update
    finally:
        line.finished.set()
        painter.join()
