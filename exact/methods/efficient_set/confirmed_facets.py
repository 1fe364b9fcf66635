"""The facets of the upper image that a walk's points and rays span, each confirmed by an LP."""

from dataclasses import replace

import numpy as np

from exact.front import Front
from exact.lp.simplex.simplex_oracle import SimplexOracle
from exact.methods.benson.inner import InnerApproximation
from exact.survey import Survey
from exact.tolerances import NEW_VERTEX


def spanned_front(survey: Survey, oracle: SimplexOracle, X: np.ndarray, rays: np.ndarray) -> Front:
    """The front of the vertices among ``X``. Rounding could hide one from a walk: ``stats["recovered"]`` counts the
    points and rays that only the confirming LPs found.
    """
    run, Y = oracle.run, X @ survey.form.C.T
    extremes = X[np.r_[Y.argmin(axis=0), Y.argmax(axis=0)]]
    inner = InnerApproximation(survey, oracle, run, extremes, np.empty((0, Y.shape[1] + 1)))
    for ray in rays[rays.any(axis=1)] / inner.unit:
        inner.hull.cut(np.r_[ray / abs(ray).max(), 0])
    for row in np.random.default_rng(0).permutation(len(X)):
        run.check()
        run.report(len(X), note="deriving the facets")
        if inner.hull.cut(np.r_[inner.outcomes(X[row]), -1]):
            inner.preimages[len(inner.hull.halfspaces) - 1] = X[row]
    walked = len(inner.hull.halfspaces)
    inner.refine(NEW_VERTEX)
    front = inner.front()
    return replace(front, stats=front.stats | {"recovered": len(inner.hull.halfspaces) - walked})
