"""The best point of each objective of an integer model, by branch and bound with a limited effort."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from exact.errors import SolverFailure
from exact.lp.milp.mixed_form import MixedForm
from exact.model import MOLP
from exact.run import Run

_NODES = 1000  # for each objective; enough for most planning models, and soon spent on a hard one
_TIME_SHARE = 0.6  # of what is left, for all objectives together; a MILP that is easy takes far less


class Extreme(NamedTuple):
    x: np.ndarray | None  # the best point met
    floor: float  # proved, on the minimised objective


def extremes(problem: MOLP, known: list[np.ndarray], run: Run, by_clock: bool) -> Iterator[Extreme]:
    """For each objective in turn. ``known`` holds feasible points, which spare the search some nodes."""
    form = MixedForm(problem)
    milp, starts = form.feasible_set(run), [x - form.origin for x in known]
    seconds = _TIME_SHARE * run.remaining / len(form.C) if by_clock else np.inf
    for k, cost in enumerate(form.C):
        attempt = milp.attempt(cost, starts[int(np.argmin(np.dot(starts, cost)))] if starts else None)
        attempt.nodes = _NODES
        with run.ration(seconds, by_clock=True), suppress(SolverFailure):
            milp.settle(attempt)
        starts += attempt.points[-1:]
        floor = min(attempt.bound, attempt.value) * form.unit[k] + problem.signs[k] * form.constant[k]
        x = None if attempt.best is None else form.original([attempt.best])[0]
        yield Extreme(x, floor if np.isfinite(floor) else -np.inf)
