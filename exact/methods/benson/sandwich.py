"""From coarse to fine by batches of LPs, each where the points and the bounds lie furthest apart.

The bounds prove most facets without an LP of their own (Rennen, van Dam and den Hertog, 2011), which pays wherever an
LP takes longer than choosing it.
"""

import numpy as np

from exact.lp.highs import Verdict
from exact.lp.portfolio.dispatch import Portfolio
from exact.lp.portfolio.jobs import Query, Solved
from exact.methods.benson.inner import InnerApproximation
from exact.outcomes.targets import next_batch
from exact.tolerances import NEW_VERTEX

_ROUND_WORK, _LP_WORK = 1e-3, 3e-4  # seconds around a batch and around each of its LPs
_FACET_WORK = 2e-6


def sandwich(inner: InnerApproximation, portfolio: Portfolio, tol: float, needs_basis: bool) -> None:
    """Until the gap is at most ``tol``, or LPs have become too cheap to be chosen with care."""
    run, lp_work = inner.run, portfolio.price_of_one(portfolio.lanes)
    asked = [np.vstack(inner.known)[:, :-1]]
    if lp_work < _LP_WORK:
        return
    while True:
        work = _ROUND_WORK + _FACET_WORK * len(inner.hull)
        work += inner.score_by_bounds(most_work=lp_work * len(inner.hull))
        ranges = inner.ranges
        normals, doubts = inner.doubts(ranges)
        inner.note_gap(ranges, doubts)
        run.report(len(inner.preimages), inner.gap)
        targets = next_batch(normals, doubts, np.vstack(asked), portfolio.lanes, tol)
        if len(targets) * (lp_work - _LP_WORK) < work:
            return
        run.check()
        asked.append(targets)
        batch = list(filter(None, portfolio.solve([Query(weights / inner.unit) for weights in targets], needs_basis)))
        for one in batch:
            _take(inner, one)
        lp_work = sum(one.work for one in batch) / len(batch) if batch else lp_work


def _take(inner: InnerApproximation, solved: Solved) -> None:
    """An LP that failed is left to the passes that follow."""
    answer = solved.answer
    if answer and answer.verdict is Verdict.OPTIMAL:
        inner.add_answer(solved.weights, answer)
    elif answer and answer.verdict is Verdict.UNBOUNDED:
        ray, weights = answer.y / inner.unit, solved.weights * inner.unit
        if weights @ ray < -NEW_VERTEX * abs(ray).max():
            inner.add_ray(ray)
