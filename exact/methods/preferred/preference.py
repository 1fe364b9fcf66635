"""What the one-solution methods share: the user's preferences, the efficiency step and the one-point front."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp

from exact import checks
from exact.errors import InputError, SolverFailure
from exact.front import Front, Status
from exact.lp.highs import HighsLP, Verdict
from exact.model import MOLP
from exact.run import Run
from exact.standard import StandardForm
from exact.tolerances import FEASIBILITY, LP_PRIMAL

# A point that is feasible only up to rounding may lie just beyond the front, with no feasible point as good.
_ALLOWANCES = (0.0, LP_PRIMAL, 30 * LP_PRIMAL, FEASIBILITY)


def per_objective(problem: MOLP, value: Any, name: str, missing: Any = None) -> np.ndarray:
    """One number for each objective, from a list or a dict by objective name.

    ``missing``, a number or a vector, stands in for the entries that a dict leaves out or that are ``None``.
    Without it every entry must be given.
    """
    names = problem.objective_names
    if isinstance(value, Mapping):
        for key in value:
            checks.one_of(key, names, f"objective in {name}")
        value = [value.get(key) for key in names]
    if not isinstance(value, list | tuple):
        return checks.vector(value, len(names), name)
    absent = np.array([entry is None for entry in value], bool)
    given = checks.vector([0 if entry is None else entry for entry in value], len(names), name)
    if not absent.any():
        return given
    if missing is None:
        raise InputError(f"{name} has no value for objective {names[absent.argmax()]!r}")
    return np.where(absent, missing, given)


def weights_of(problem: MOLP, weights: Any, *, allow_zero: bool = True) -> np.ndarray:
    """The ``weights=`` option as a vector that sums to 1; equal weights for ``None``."""
    given = per_objective(problem, 1 if weights is None else weights, "weights")
    if (given < 0).any() or not (given.any() if allow_zero else given.all()):
        wanted = "non-negative and not all zero" if allow_zero else "positive"
        raise InputError(f"weights must be {wanted}, whatever each objective's sense, not {given.tolist()}")
    given = given / given.max()
    return given / given.sum()


def with_objective_rows(form: StandardForm, run: Run) -> tuple[HighsLP, np.ndarray]:
    """The feasible set with a free row for each objective, and the numbers of those rows."""
    free = np.full(len(form.C), np.inf)
    A = sp.vstack([form.A, sp.csr_array(form.C)])
    lp = HighsLP(A, np.r_[form.row_lower, -free], np.r_[form.row_upper, free], form.lower, form.upper, run)
    return lp, form.A.shape[0] + np.arange(len(form.C))


def minimize_within(lp: HighsLP, rows: np.ndarray, levels: np.ndarray, cost: np.ndarray) -> Verdict:
    """Minimise ``cost`` with these rows at most ``levels``, which some point is known to attain up to rounding."""
    lp.set_cost(cost)
    size = 1 + abs(np.where(np.isfinite(levels), levels, 0))
    for allowance in _ALLOWANCES:
        lp.set_row_bounds(rows, -np.inf, levels + allowance * size)
        try:
            if (verdict := lp.solve()) is not Verdict.INFEASIBLE:
                return verdict
        except SolverFailure:
            if allowance == _ALLOWANCES[-1]:
                raise
    raise SolverFailure("An LP lost the objective values that an earlier step had reached.")


def efficient_point(
    form: StandardForm, x: np.ndarray, run: Run, weights: np.ndarray | None = None
) -> np.ndarray | None:
    """An efficient point no worse than the feasible ``x`` in any objective; ``None`` if the model has none at all.

    Minimises ``weights @ C x'`` subject to ``C x' <= C x``, in the units of ``form``. The weights must be positive.
    """
    lp, rows = with_objective_rows(form, run)
    cost = (np.ones(len(rows)) if weights is None else weights / weights.max()) @ form.C
    return lp.x if minimize_within(lp, rows, form.C @ x, cost) is Verdict.OPTIMAL else None


def efficient_from_basis(lp: HighsLP, rows: np.ndarray, C: np.ndarray, x: np.ndarray) -> np.ndarray:
    """The efficiency step in an LP whose ``rows`` are ``C``, for a model known to have an efficient point.

    From a basis that ended near ``x`` it takes far fewer pivots than ``efficient_point``. Further columns of the LP
    are held at zero meanwhile.
    """
    extra = np.arange(len(x), len(lp.cost))
    cost, lower, upper = lp.cost, lp.lower[extra], lp.upper[extra]
    lp.set_bounds(extra, 0, 0)
    if minimize_within(lp, rows, C @ x, np.r_[C.sum(axis=0), np.zeros(len(extra))]) is not Verdict.OPTIMAL:
        raise SolverFailure("The LPs disagree on whether an efficient point exists.")
    lp.set_bounds(extra, lower, upper)
    lp.set_cost(cost)
    return lp.x[: len(x)]


def one_solution(
    form: StandardForm,
    run: Run,
    x: np.ndarray | None,
    status: Status = Status.COMPLETE,
    *,
    path: Any = (),
    **fields: Any,
) -> Front:
    """The front of the one point ``x``, or of none. ``x`` and the rows of ``path`` are in the units of ``form``.

    ``COMPLETE`` says that ``x`` is proved efficient; a stop that ``run.guard`` recorded overrides it.
    """
    if len(path):
        fields["path"] = form.original(np.array(path))
    if x is not None and (run.stop_status or status) is Status.COMPLETE:
        fields["distances"] = 0
    return run.front(form.problem, None if x is None else form.original(x[None]), status, **fields)


def objective_position(problem: MOLP, objective: Any, option: str) -> int:
    """An objective given by name, or by its position from 0."""
    names = problem.objective_names
    if isinstance(objective, str):
        return names.index(checks.one_of(objective, names, "objective"))
    if checks.whole_number(objective, option, minimum=0) >= len(names):
        raise InputError(f"{option} takes objective names or positions from 0 to {len(names) - 1}, not {objective}")
    return int(objective)
