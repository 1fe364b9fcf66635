"""``diagnose``: the relaxation first, then integrality, then each objective."""

import numpy as np
import scipy.sparse as sp

from exact import checks
from exact.diagnosis.conflicts import MOST_FILTERED, Elastic, filtered
from exact.diagnosis.explanation import Change, Diagnosis
from exact.diagnosis.system import Ending, Presolved, System, feasibility
from exact.errors import SolverFailure
from exact.front import Status
from exact.model import MOLP, direction_sides, require_model
from exact.run import Run
from exact.tolerances import DROPPED

_INTEGER_SECONDS = 20.0  # for a mend or a conflict in whole numbers, once the verdict is known
_STOPS = {Status.TIME_LIMIT: "The time limit ended the search.", Status.INTERRUPTED: "The search was interrupted."}


def diagnose(problem: MOLP, *, time_limit: float | None = None) -> Diagnosis:
    """Explain a model that has no solution, or an objective that has no best value.

    An infeasible model gets an irreducible conflict among its rows and bounds, and the least change that mends it.
    If only integrality is at fault the result says so, with a conflict if the model is small. An unbounded objective
    gets the variables that run away. ``time_limit``, in seconds, or Ctrl-C returns what is known by then.

    >>> diagnose(MOLP([[1, 1]], A_ub=[[-1, -1]], b_ub=[-10], bounds=[(0, 4), (0, 5)], row_names=["demand"]))
    The model is infeasible.
    1 row and 2 bounds cannot all hold, but can without any one of them:
      row   demand <= -10
      bound x1 <= 4
      bound x2 <= 5
    The least change that makes the whole model feasible:
      raise the upper side of row demand from -10 to -9 (by 10%)
    """
    require_model(problem)
    time_limit = checks.time_limit(time_limit)
    run = Run("diagnose", time_limit)
    search = _Examination(problem, run)
    with run.guard():
        search.conduct()
    if run.stop_status is not None:
        search.found.message = _STOPS.get(run.stop_status, run.stop_message)
        search.found.interrupted = run.stop_status is Status.INTERRUPTED
    return search.found


class _Examination:
    """Fills ``found`` as it goes, so that a stop loses nothing."""

    def __init__(self, problem: MOLP, run: Run) -> None:
        self.problem, self.run, self.system, self.found = problem, run, System.of(problem), Diagnosis()
        self.continuous = np.zeros(problem.n_variables, bool)

    def conduct(self) -> None:
        elastic = Elastic(self.system, self.continuous, self.run)
        if elastic.mend():
            self.found.verdict = "infeasible"
            self._explain_relaxation(elastic)
        elif self._has_integer_point():
            self._find_runaways()
            self.found.verdict = "unbounded" if self.found.runaway else "feasible"
            return
        else:
            self.found.verdict = "integer_infeasible"
        if self.problem.integrality.any():
            self._explain_integers()

    def _has_integer_point(self) -> bool:
        if not self.problem.integrality.any():
            return True
        if (ending := feasibility(self.system, self.problem.integrality, self.run)) is Ending.UNDECIDED:
            raise SolverFailure("The relaxation is feasible, but HiGHS could not settle the model itself.")
        return ending is Ending.SOLVED

    def _explain_relaxation(self, elastic: Elastic) -> None:
        if not self.problem.integrality.any():
            self._note_changes(elastic)
        members = np.flatnonzero(multipliers := elastic.conflict())
        if not (
            self.system.is_refuted_by(multipliers)
            or feasibility(self.system.part(members), self.continuous, self.run) is Ending.NO_POINT
        ):
            raise SolverFailure("The conflict is too slight to tell from rounding.")
        self._note_conflict(members, irreducible=True)
        if len(members) <= MOST_FILTERED:  # rounding can give a multiplier to a condition that has none
            self._note_conflict(filtered(self.system, members, self.continuous, self.run)[0], irreducible=True)

    def _explain_integers(self) -> None:
        integrality = self.problem.integrality
        with self.run.ration(_INTEGER_SECONDS, by_clock=True):
            elastic = Elastic(self.system, integrality, self.run)
            elastic.mend()
            self._note_changes(elastic)
        if self.found.verdict == "integer_infeasible" and len(self.system) <= MOST_FILTERED:
            with self.run.ration(_INTEGER_SECONDS, by_clock=True):
                self._note_conflict(*filtered(self.system, np.arange(len(self.system)), integrality, self.run))
        self.run.check()

    def _find_runaways(self) -> None:
        """An extreme direction of the feasible set along which the objective improves, so few variables move."""
        problem, system = self.problem, self.system
        lower, upper = direction_sides(system.lower, system.upper)
        for name, cost in zip(problem.objective_names, problem.C * problem.signs[:, None], strict=True):
            if np.isfinite(problem.lower[cost > 0]).all() and np.isfinite(problem.upper[cost < 0]).all():
                continue
            cost = cost / abs(cost).max()
            G = sp.vstack([system.G, sp.csr_array(cost[None])])
            program = Presolved(G, np.r_[lower, -1], np.r_[upper, np.inf], self.continuous, self.run)
            program.set_columns(np.arange(len(cost)), cost, -np.inf, np.inf)
            program.require_optimum()
            if cost @ (ray := program.x) < -0.5:  # it is -1 or 0
                ray = ray / abs(ray).max()
                moving = [j for j in np.argsort(-abs(ray), kind="stable") if abs(ray[j]) > DROPPED]
                self.found.runaway[name] = {problem.variable_names[j]: float(ray[j]) for j in moving}

    def _named(self, source: int) -> tuple[str, str, float, float]:
        """A condition's kind, name and sides in the model."""
        problem, j = self.problem, source - self.problem.n_rows
        if j < 0:
            return "row", problem.row_names[source], float(problem.row_lower[source]), float(problem.row_upper[source])
        return "bound", problem.variable_names[j], float(problem.lower[j]), float(problem.upper[j])

    def _note_changes(self, elastic: Elastic) -> None:
        moved = np.flatnonzero(elastic.moves)
        for index in moved[np.argsort(-elastic.shares[moved], kind="stable")]:
            condition, outwards = elastic.conditions[index], elastic.outwards[index]
            kind, name, lower, upper = self._named(self.system.source[condition])
            side, old = ("upper", upper) if outwards > 0 else ("lower", lower)
            new = old + float(outwards * elastic.moves[index] * self.system.size[condition])
            self.found.changes.append(Change(kind, name, side, old, new))

    def _note_conflict(self, members: np.ndarray, irreducible: bool) -> None:
        found, system = self.found, self.system
        found.rows, found.bounds, found.irreducible = {}, {}, irreducible
        for member in members[np.argsort(system.source[members], kind="stable")]:
            kind, name, lower, upper = self._named(system.source[member])
            named = found.rows if kind == "row" else found.bounds
            before = named.get(name, (-np.inf, np.inf))
            named[name] = (
                lower if np.isfinite(system.lower[member]) else before[0],
                upper if np.isfinite(system.upper[member]) else before[1],
            )
