"""The ideal point, the payoff table and the nadir point, in the user's own sense and units."""

import numpy as np
import scipy.sparse as sp

from exact.errors import InputError, SolverFailure
from exact.front import Front, Status
from exact.lp.highs import HighsLP, Verdict
from exact.lp.milp.solver import HighsMILP
from exact.model import MOLP, require_continuous
from exact.run import Run
from exact.standard import StandardForm
from exact.tolerances import LP_PRIMAL
from heurmolp.methods import solve
from heurmolp.metrics.inputs import checked_problem, exact_method
from heurmolp.metrics.surface import efficient_rays

_INFEASIBLE = "the problem is infeasible"


def ideal_point(problem: MOLP | Front) -> np.ndarray:
    """The best value of each objective on its own, over a problem or a front; infinite where it is unbounded.

    >>> ideal_point(MOLP(np.eye(2), [[6, 10]], [60], bounds=[(0, 7), (0, 5)], sense="max")).tolist()
    [7.0, 5.0]
    """
    if isinstance(problem, Front):
        return _extreme(problem, -1)
    if checked_problem(problem).integrality.any():
        return _integer_ideal(problem)
    form = StandardForm(problem)
    lp = form.highs(Run())
    ideal = -np.inf * problem.signs
    for k, cost in enumerate(form.C):
        lp.set_cost(cost)
        verdict = lp.solve()
        if verdict is Verdict.INFEASIBLE:
            raise InputError(f"{_INFEASIBLE}, so it has no ideal point")
        if verdict is Verdict.OPTIMAL:
            ideal[k] = problem.evaluate(form.original(lp.x[None]))[0, k]
    return ideal


def payoff_table(problem: MOLP) -> np.ndarray:
    """Row k is the nondominated point that optimises objective k first, and then the others in their order.

    The diagonal is the ideal point. The worst value of a column only estimates the nadir point.

    >>> payoff_table(MOLP(np.eye(2), [[1, 1]], [10], bounds=[(0, 7), (0, 5)], sense="max")).round(6).tolist()
    [[7.0, 3.0], [5.0, 5.0]]
    """
    form = StandardForm(require_continuous(checked_problem(problem), "payoff_table"))
    q, free = problem.n_objectives, np.full(problem.n_objectives, np.inf)
    A = sp.vstack([form.A, sp.csr_array(form.C)])
    lp = HighsLP(A, np.r_[form.row_lower, -free], np.r_[form.row_upper, free], form.lower, form.upper)
    objective_rows = form.A.shape[0] + np.arange(q)
    X = np.empty((q, A.shape[1]))
    for first in range(q):
        lp.set_row_bounds(objective_rows, -free, free)
        for k in (first, *range(first), *range(first + 1, q)):
            lp.set_cost(form.C[k])
            verdict = lp.solve() if k == first else _solve_within(lp, objective_rows)
            if verdict is Verdict.INFEASIBLE:
                raise InputError(f"{_INFEASIBLE}, so it has no payoff table")
            if verdict is Verdict.UNBOUNDED:
                raise InputError(f"objective {problem.objective_names[k]} is unbounded, so there is no payoff table")
            lp.set_row_bounds(objective_rows[k], -np.inf, lp.value)
        X[first] = lp.x
    return problem.evaluate(form.original(X))


def nadir_point(problem: MOLP | Front) -> np.ndarray:
    """The worst value of each objective over the nondominated points; infinite where it is unbounded.

    For a problem this computes the exact front. For a front it describes that front, exact or not.

    >>> nadir_point(MOLP(np.eye(2), [[1, 1]], [10], bounds=[(0, 7), (0, 5)], sense="max")).round(6).tolist()
    [5.0, 3.0]
    """
    if isinstance(problem, Front):
        return _extreme(problem, 1)
    front = solve(problem, exact_method(checked_problem(problem)))
    if front.status is Status.INTERRUPTED:
        raise KeyboardInterrupt
    if front.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        raise InputError(f"the problem is {front.status}, so it has no nadir point. {front.message}".strip())
    if front.status is Status.APPROXIMATE and problem.integrality.any():
        raise InputError(
            "the nadir point needs the whole front, and only part of this model's can be computed; "
            "pass a front instead, or drop integrality with p.relaxed() or --relax"
        )
    if front.status is not Status.COMPLETE:
        raise SolverFailure(f"The nadir point needs the whole front, but its status is {front.status}. {front.message}")
    return _extreme(front, 1)


def nondominated_rows(front: Front) -> np.ndarray:
    from heurmolp.heuristics.ranking import nondominated  # loads moocore

    return nondominated(front.F * front.signs)


def _extreme(front: Front, side: int) -> np.ndarray:
    """The best (``side`` -1) or worst (1) value of each objective over the front's nondominated part."""
    if not len(front):
        raise InputError(f"the front has no points (status {front.status})")
    F = front.F if side < 0 else front.F[nondominated_rows(front)]
    endless = (side * efficient_rays(front) > 0).any(axis=0)
    return np.where(endless, np.inf, (F * front.signs * side).max(axis=0)) * front.signs * side


def _integer_ideal(p: MOLP) -> np.ndarray:
    run, ideal = Run(), -np.inf * p.signs
    milp = HighsMILP(p.A, p.row_lower, p.row_upper, p.lower, p.upper, p.integrality, run)
    with run.guard():
        for k, cost in enumerate(p.C * p.signs[:, None]):
            # HiGHS would take tiny costs for zeros.
            verdict = milp.solve(cost / min(abs(cost).max() or 1.0, 1.0))
            if verdict is Verdict.INFEASIBLE:
                raise InputError(f"{_INFEASIBLE}, so it has no ideal point")
            if verdict is Verdict.OPTIMAL:
                ideal[k] = p.evaluate(milp.x[None])[0, k]
    if run.stop_status:
        raise KeyboardInterrupt if run.stop_status is Status.INTERRUPTED else SolverFailure(run.stop_message)
    return ideal


def _solve_within(lp: HighsLP, held: np.ndarray) -> Verdict:
    """Solve with earlier objectives held at their optima, which rounding can put just out of reach."""
    for slack in LP_PRIMAL * np.array([1, 10, 100, 1000]):
        try:
            verdict = lp.solve()
        except SolverFailure:
            verdict = Verdict.INFEASIBLE
        if verdict is not Verdict.INFEASIBLE:
            return verdict
        limits = lp.row_upper[held]
        lp.set_row_bounds(held, -np.inf, limits + slack * np.maximum(1, abs(limits)))
    raise SolverFailure("HiGHS could not hold an objective at its optimum.")
