"""The supported extreme points of a mixed model: the vertices of the convex hull of its outcomes."""

import numpy as np

from exact.errors import SolverFailure
from exact.front import Front, Status
from exact.lp.highs import Verdict
from exact.lp.milp.solver import HighsMILP
from exact.methods.integer.integer_form import MixedForm
from exact.methods.integer.milp_oracle import unbounded_status
from exact.model import MOLP
from exact.polyhedra.hull import UpperHull
from exact.run import Run
from exact.tolerances import FEASIBILITY, LEAST_UNIT

_MEANING = (
    "The objectives hold continuous variables, so these are supported extreme points: each is the only optimum of "
    "some weighted sum. Other nondominated points and segments may lie between them."
)
_COST_RANGE = 1e4  # HiGHS's tolerances are absolute, so each cost is made to span about this much
_SMALL_WEIGHT = 1e-2  # under a smaller weight, an optimum may be dominated unnoticed


def supported_points(problem: MOLP, run: Run) -> Front:
    """One weighted-sum MILP for each facet of the hull either confirms it or finds a point beyond it."""
    form = MixedForm(problem)
    milp, C = form.feasible_set(run), problem.signs[:, None] * problem.C
    hull, preimages = None, {}
    with run.guard():
        extremes = []
        for k, cost in enumerate(C):
            verdict = milp.solve(cost / (abs(cost).max() or 1) * _COST_RANGE)
            if verdict is not Verdict.OPTIMAL:
                infeasible = verdict is Verdict.INFEASIBLE
                return run.front(problem, None, Status.INFEASIBLE if infeasible else unbounded_status(problem, k, run))
            extremes.append(milp.x)
        Y = np.array(extremes) @ C.T
        ranges = np.maximum(np.ptp(Y, axis=0), LEAST_UNIT * np.maximum(abs(Y).max(axis=0), abs(C).max(axis=1)))
        ranges[ranges == 0] = 1
        C, origin = C / ranges[:, None], Y.min(axis=0) / ranges
        x = preimages[len(C)] = _undominated(milp, C, extremes[0])
        hull = UpperHull(C @ x - origin)
        while (facet := hull.next_open()) is not None:
            weights, level = hull.graph.coordinates[facet, :-1], hull.graph.coordinates[facet, -1]
            x = _optimum(milp, weights @ C, min(preimages.values(), key=lambda known: weights @ (C @ known)))
            if weights @ (C @ x - origin) >= level - FEASIBILITY:
                hull.close(0.0)
                continue
            x = _undominated(milp, C, x) if weights.min() < _SMALL_WEIGHT else x
            if hull.cut(np.r_[C @ x - origin, -1], facet):
                preimages[len(hull.halfspaces) - 1] = x
            run.report(len(preimages))
    if hull is None:
        return run.front(problem, None, Status.APPROXIMATE)
    X = np.array([preimages[index] for index in hull.vertices_and_rays()[0]])
    message = "These are supported nondominated points; there may be more." if run.stop_status else _MEANING
    return run.front(problem, form.original(X), Status.APPROXIMATE, message=message, distances=0)


def _optimum(milp: HighsMILP, cost: np.ndarray, start: np.ndarray) -> np.ndarray:
    if milp.solve(_COST_RANGE * cost, start) is not Verdict.OPTIMAL:
        raise SolverFailure("HiGHS found no optimum of a feasible, bounded MILP.")
    return milp.x


def _undominated(milp: HighsMILP, C: np.ndarray, x: np.ndarray) -> np.ndarray:
    """``x``, or a nondominated point that is clearly better."""
    below = milp.copy()
    below.add_rows(_COST_RANGE * C, -np.inf, _COST_RANGE * C @ x)
    better = _optimum(below, C.sum(axis=0), x)
    return better if (C @ (x - better)).sum() > FEASIBILITY else x
