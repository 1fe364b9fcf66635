"""One efficient solution from one scalarised LP, or a short series of them.

Each accepts any continuous problem. Options are in the user's own sense and units, and the efficiency step follows
wherever ties in a scalarisation could hide a dominated point.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

from exact import checks
from exact.errors import InputError, SolverFailure
from exact.front import Front, Status
from exact.lp.highs import HighsLP, Verdict
from exact.lp.simplex.simplex_oracle import SimplexOracle
from exact.methods.preferred.payoff import Payoff
from exact.methods.preferred.preference import (
    efficient_from_basis,
    minimize_within,
    objective_position,
    one_solution,
    per_objective,
    weights_of,
    with_objective_rows,
)
from exact.model import MOLP
from exact.run import Run
from exact.standard import StandardForm
from exact.survey import Survey
from exact.tolerances import LP_DUAL, WEIGHT_FLOOR

AUGMENTATION = 1e-6
_LEAST_PRICE = 10 * LP_DUAL
_UTOPIAN_MARGIN = 1e-6  # of each range: a reference beyond the ideal keeps every weight in play


class NoOptimum(Exception):
    """The model has efficient points, but the options select none."""

    def __init__(self, message: str, status: Status = Status.NONE_FOUND) -> None:
        super().__init__(message)
        self.status = status


def weighted_optimum(problem: MOLP, run: Run, weights: Any, normalize: bool) -> Front:
    """Minimise ``sum(w_k f_k)``."""
    factors = _factors(problem, weights, normalize)

    def optimum(payoff: Payoff) -> tuple[np.ndarray, str]:
        scaled = factors(payoff)
        answer = payoff.oracle.minimize(scaled)
        if answer.verdict is not Verdict.OPTIMAL:
            raise NoOptimum("The weighted sum improves without limit. Other weights have an optimum.")
        if scaled.min() >= WEIGHT_FLOOR:
            return answer.x, ""
        return efficient_from_basis(*with_objective_rows(payoff.form, run), payoff.form.C, answer.x), ""

    return _solve(problem, run, optimum)


def epsilon_constraint(problem: MOLP, run: Run, *, objective: int | str = 0, epsilon: Any = None) -> Front:
    """Minimise ``f_i`` subject to ``f_k <= epsilon_k``; by default, the values in the middle of the payoff table."""
    main = objective_position(problem, objective, "objective")
    epsilon = epsilon.tolist() if isinstance(epsilon, np.ndarray) else epsilon
    if isinstance(epsilon, list | tuple) and len(epsilon) == problem.n_objectives - 1:
        epsilon = [*epsilon[:main], None, *epsilon[main:]]
    elif isinstance(epsilon, int | float):
        epsilon = [None if k == main else epsilon for k in range(problem.n_objectives)]
    given = None if epsilon is None else per_objective(problem, epsilon, "epsilon", np.inf * problem.signs)

    def optimum(payoff: Payoff) -> tuple[np.ndarray, str]:
        lp, rows = with_objective_rows(payoff.form, run)
        cost = payoff.form.C[main]
        if given is None:
            levels = np.where(np.arange(len(rows)) == main, np.inf, payoff.Y.mean(axis=0))
            verdict = minimize_within(lp, rows, levels, cost)
        else:
            lp.set_cost(cost)
            lp.set_row_bounds(rows, -np.inf, payoff.from_user(given))
            verdict = lp.solve()
        if verdict is Verdict.INFEASIBLE:
            raise NoOptimum("The model is feasible, but no point meets the epsilon limits.", Status.INFEASIBLE)
        if verdict is Verdict.UNBOUNDED:
            raise NoOptimum(f"{problem.objective_names[main]} improves without limit; limit the other objectives.")
        return efficient_from_basis(lp, rows, payoff.form.C, lp.x), ""

    return _solve(problem, run, optimum)


def lexicographic(problem: MOLP, run: Run, *, order: Any = None) -> Front:
    """Minimise each objective in turn, holding the earlier ones at their optima.

    Those that ``order`` leaves out follow in the model's order, except that one with no optimum waits.
    """
    listed = [] if order is None else order if isinstance(order, list | tuple | np.ndarray) else [order]
    first = [objective_position(problem, entry, "order") for entry in listed]
    if len(set(first)) < len(first):
        raise InputError(f"order names an objective twice: {order!r}")
    names = problem.objective_names

    def optimum(payoff: Payoff) -> tuple[np.ndarray, str]:
        lp, done = payoff.form.highs(run), list[int]()
        wanted = first + [k for k in range(len(names)) if k not in first]
        while waiting := [k for k in wanted if k not in done]:
            for k in waiting[:1] if waiting[0] in first else waiting:
                lp.set_cost(payoff.form.C[k])
                if (verdict := lp.solve()) is Verdict.INFEASIBLE:
                    raise SolverFailure("HiGHS called a feasible LP infeasible.")
                if verdict is Verdict.OPTIMAL:
                    _keep_optimal_face(lp)
                    done.append(k)
                    break
            else:
                raise NoOptimum(f"{names[waiting[0]]} improves without limit, so this order has no optimum.")
        taken = ", ".join(names[k] for k in done)
        message = "" if done == wanted else f"Objectives with no optimum had to wait: the order was {taken}."
        return lp.x, message

    return _solve(problem, run, optimum)


def tchebycheff(
    problem: MOLP, run: Run, *, weights: Any = None, normalize: bool = False, rho: float = AUGMENTATION
) -> Front:
    """The least weighted Tchebycheff distance from the ideal point, augmented by ``rho`` times the sum."""
    factors, rho = _factors(problem, weights, normalize), checks.real_number(rho, "rho", allow_zero=True)

    def optimum(payoff: Payoff) -> tuple[np.ndarray, str]:
        utopia = payoff.ideal - _UTOPIAN_MARGIN * payoff.unit
        return minimax(payoff.form, run, utopia, factors(payoff), rho), payoff.caveat

    return _solve(problem, run, optimum)


def reference_point(
    problem: MOLP,
    run: Run,
    *,
    target: Any = None,
    weights: Any = None,
    normalize: bool = False,
    rho: float = AUGMENTATION,
) -> Front:
    """The best achievement of ``target``, which may be attainable or not; by default, the ideal point."""
    factors, rho = _factors(problem, weights, normalize), checks.real_number(rho, "rho", allow_zero=True)
    given = per_objective(problem, {} if target is None else target, "target", np.nan)

    def optimum(payoff: Payoff) -> tuple[np.ndarray, str]:
        reference = np.where(np.isnan(given), payoff.ideal, payoff.from_user(given))
        caveat = payoff.caveat if np.isnan(given[payoff.endless]).any() else ""
        return minimax(payoff.form, run, reference, factors(payoff), rho), caveat

    return _solve(problem, run, optimum)


def minimax(form: StandardForm, run: Run, reference: np.ndarray, weights: np.ndarray, rho: float = 0) -> np.ndarray:
    """An efficient minimiser of ``t + rho * w @ C x`` with ``w_k (C_k x - reference_k) <= t`` where ``w_k > 0``."""
    used = weights > 0
    weights = weights / np.sqrt(weights[used].min() * weights.max())
    slopes = np.divide(-1, weights, out=np.zeros(len(used)), where=used)
    lp = HighsLP(
        sp.block_array([[form.A, None], [sp.csr_array(form.C), sp.csr_array(slopes[:, None])]]),
        np.r_[form.row_lower, np.full(len(used), -np.inf)],
        np.r_[form.row_upper, np.where(used, reference, np.inf)],
        np.r_[form.lower, -np.inf],
        np.r_[form.upper, np.inf],
        run,
    )
    lp.set_cost(np.r_[rho * weights @ form.C, 1])
    verdict = lp.solve()
    if verdict is Verdict.INFEASIBLE:
        raise SolverFailure("HiGHS called a feasible LP infeasible.")
    if verdict is Verdict.UNBOUNDED:
        raise NoOptimum("The achievement improves without limit. Give every objective a weight, or lower rho.")
    return efficient_from_basis(lp, form.A.shape[0] + np.arange(len(used)), form.C, lp.x[:-1])


def _keep_optimal_face(lp: HighsLP) -> None:
    """Fix each row and variable that has a price. A row that held the cost at its optimum would be ill-conditioned."""
    duals, activity = lp.row_duals, lp.A @ lp.x
    columns = np.flatnonzero(abs(lp.cost - lp.A.T @ duals) > _LEAST_PRICE)
    rows = np.flatnonzero(abs(duals) > _LEAST_PRICE)
    sides = np.where(activity - lp.row_lower < lp.row_upper - activity, lp.row_lower, lp.row_upper)[rows]
    lp.set_bounds(columns, lp.x[columns], lp.x[columns])
    lp.set_row_bounds(rows, sides, sides)


def _solve(problem: MOLP, run: Run, optimum: Callable[[Payoff], tuple[np.ndarray, str]]) -> Front:
    """Settle that an efficient point exists, then ask ``optimum`` for the preferred one and a message."""
    form = StandardForm(problem)
    survey, x, message = Survey(form), None, ""
    with run.guard():
        oracle = SimplexOracle(form, run)
        survey.find_centre(oracle, run)
        if survey.obstacle:
            return run.front(problem, None, survey.obstacle)
        run.report(1, note="solving the scalarised LP")
        try:
            x, message = optimum(Payoff(survey, oracle))
        except NoOptimum as reason:
            return run.front(problem, None, reason.status, message=str(reason))
    if x is None and survey.optima:
        x, message = survey.optima[0].x, "This point was found on the way, and does not reflect the options."
    return one_solution(form, run, x, message=message)


def _factors(problem: MOLP, weights: Any, normalize: bool) -> Callable[[Payoff], np.ndarray]:
    """The weights of the scaled objectives, once their ranges can be known. The largest is 1."""
    given = weights_of(problem, weights)
    by_range = checks.truth_value(normalize, "normalize") or weights is None

    def factors(payoff: Payoff) -> np.ndarray:
        scaled = given / payoff.unit if by_range else given * abs(payoff.form.to_user.diagonal())
        return scaled / scaled.max()

    return factors
