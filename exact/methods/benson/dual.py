"""The dual variant of Benson's algorithm (Ehrgott, Löhne and Shao, 2012).

Accepts any continuous problem. It keeps the hull of the outcomes found. One weighted-sum LP for each facet either
confirms that facet or yields a point or ray beyond it, which joins the hull.
"""

from exact import checks
from exact.front import Front, Status
from exact.lp.simplex.simplex_oracle import SimplexOracle
from exact.methods.benson.frame import passes
from exact.methods.benson.inner import InnerApproximation
from exact.methods.benson.sweep import Sweep
from exact.model import MOLP
from exact.run import Run
from exact.standard import StandardForm
from exact.survey import Survey


def benson(problem: MOLP, run: Run, *, tol: float = 0.0) -> Front:
    """The quickest way: a sweep for the whole front of two objectives, and otherwise the dual variant."""
    tol = checks.real_number(tol, "tol", allow_zero=True)
    return _solve(problem, run, tol, sweep=problem.n_objectives == 2 and tol == 0)


def benson_dual(problem: MOLP, run: Run, *, tol: float = 0.0) -> Front:
    return _solve(problem, run, checks.real_number(tol, "tol", allow_zero=True), sweep=False)


def _solve(problem: MOLP, run: Run, tol: float, sweep: bool) -> Front:
    form = StandardForm(problem)
    survey, swept = Survey(form), Sweep(form, run)
    with run.guard():
        oracle = SimplexOracle(form, run)
        survey.find_centre(oracle, run)
        if survey.obstacle:
            return run.front(problem, None, survey.obstacle)
        centre = oracle.sides
        if not sweep or run.time_limit is not None:  # a sweep cut short needs the extremes to prove a gap
            survey.find_extremes(oracle)
        if sweep and centre is not None:
            swept.run_from(centre)
    if not survey.optima:
        return run.front(problem, None, Status.APPROXIMATE)
    hull = InnerApproximation(survey, oracle, run, swept.X, swept.bounds)
    if not run.stop_status:
        with run.guard():
            for threshold in passes(tol):
                hull.refine(threshold)
    return hull.front()
