"""The two guided moves. Each improves individuals under their weights, and proves bounds as it goes."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from exact.errors import SolverFailure
from exact.front import Status
from exact.lp.first_order.repair import Repair
from exact.lp.first_order.stepper import FirstOrder, State
from exact.lp.highs import Verdict
from exact.lp.simplex.simplex_oracle import SimplexOracle
from exact.outcomes.weights import positive, tour
from exact.run import Run
from exact.survey import Survey
from exact.tolerances import WEIGHT_FLOOR
from heurmolp.interop.pymoo_problem import MOLPProblem

STEPS = 200  # of the first-order method, for each individual in a generation
_RETREATS = (0.5, 0.2, 0.05, 0.01)  # the shares kept of weights that have no optimum; safe weights make up the rest


class Request(NamedTuple):
    """Weights on the normalised objectives, the first-order state that the parent hands down, and the parent."""

    weight: np.ndarray
    state: State | None = None
    parent: Any = None

    @classmethod
    def of(cls, parent: Any, weight: np.ndarray) -> "Request":
        """Negative weights become zero, so that the edges of the front get their share."""
        clipped = np.where(weight > WEIGHT_FLOOR, weight, 0) if (weight > WEIGHT_FLOOR).any() else np.ones(len(weight))
        return cls(clipped / clipped.sum(), parent and parent.data.get("state"), parent)


class Child(NamedTuple):
    """What came of a request. ``x`` is feasible, in the user's units."""

    weight: np.ndarray
    x: np.ndarray | None
    bound: np.ndarray | None  # (w, b) with w @ F >= b for all minimised outcomes F
    distance: float  # from x to the bound, in ranges; 0 where there is nothing more to find
    state: State | None = None


class Move:
    """Heavy solver objects are cached properties: they are rebuilt after a copy, and never stored."""

    def __init__(self, problem: MOLPProblem, run: Run) -> None:
        self.problem, self.form, self.run = problem, problem._form, run
        self.objective_scale = abs(np.diag(self.form.to_user))
        self.shift = self.form.shift * problem.molp.signs

    def _bound(self, weight: np.ndarray, unit: np.ndarray, least: float) -> np.ndarray:
        return np.r_[weight / unit, least + (weight / unit) @ self.shift]


class SimplexMove(Move):
    """Pivots from the last basis to the exact optimum, visiting nearby weights in turn."""

    def __init__(self, problem: MOLPProblem, run: Run) -> None:
        super().__init__(problem, run)
        self.sides: np.ndarray | None = None
        self.position = np.eye(problem.n_obj)[-1]
        self.safe_weights: np.ndarray | None = None  # positive and with an optimum, so the front exists
        self.obstacle: Status | None = None
        self.failure = ""

    @cached_property
    def oracle(self) -> SimplexOracle:
        return SimplexOracle(self.form, self.run)

    def apply(self, requests: list[Request], unit: np.ndarray, out: list[Child], retreat: bool = False) -> None:
        """Append to ``out``, which keeps what was done when the run's limit raises ``Stopped``.

        With ``retreat``, weights that have no optimum give way to nearby ones that have.
        """
        self.oracle.restart(self.sides)  # so that a resumed run pivots exactly as an unbroken one
        try:
            if self.safe_weights is None:
                self._survey(unit, out)
            weights = np.array([request.weight for request in requests]).reshape(-1, len(unit))
            for index in tour(weights, self.position) if self.safe_weights is not None else ():
                self.position = weights[index]
                out.append(self._solve(weights[index], unit))
                if retreat and out[-1].x is None and not self.failure:
                    self._retreat(weights[index], unit, out)
        finally:
            self.sides = self.oracle.sides

    def _survey(self, unit: np.ndarray, out: list[Child]) -> None:
        survey = Survey(self.form)
        try:
            survey.find_centre(self.oracle, self.run)
        except SolverFailure as failure:
            self.failure = str(failure)
        self.obstacle = survey.obstacle
        if survey.optima:
            self.safe_weights = survey.weights
            self.position = self._safe_weight(unit)
            out.append(self._solve(self.position, unit))

    def _safe_weight(self, unit: np.ndarray) -> np.ndarray:
        assert self.safe_weights is not None
        weight = self.safe_weights * unit / self.objective_scale
        return weight / weight.sum()

    def _retreat(self, weight: np.ndarray, unit: np.ndarray, out: list[Child]) -> None:
        """On an unbounded front, the weights that have an optimum can be too few to be met by chance."""
        safe = self._safe_weight(unit)
        for share in _RETREATS:
            if (child := self._solve(share * weight + (1 - share) * safe, unit)).x is not None:
                out.append(child)
                return

    def _solve(self, weight: np.ndarray, unit: np.ndarray) -> Child:
        scaled = weight * self.objective_scale / unit
        try:
            answer = self.oracle.minimize(scaled, None if weight.all() else self.safe_weights)
        except SolverFailure as failure:
            self.failure = str(failure)
            return Child(weight, None, None, 0.0)
        if answer.verdict is Verdict.UNBOUNDED:
            self.run.counts["unbounded_lps"] += 1
        if answer.verdict is not Verdict.OPTIMAL:
            return Child(weight, None, None, 0.0)
        return Child(weight, self.form.original(answer.x), self._bound(weight, unit, scaled @ answer.y), 0.0)


class FirstOrderMove(Move):
    """Advances all individuals together by primal-dual steps, then repairs their points."""

    @cached_property
    def stepper(self) -> FirstOrder:
        return FirstOrder(self.form, *self.problem._implied)

    @cached_property
    def repair(self) -> Repair:
        return Repair(self.form, *self.problem._implied)

    @property
    def work_per_request(self) -> float:
        return STEPS * self.stepper.work_per_step + self.stepper.work_per_bound + self.repair.work_per_point

    def apply(self, requests: list[Request], unit: np.ndarray, out: list[Child]) -> None:
        weights = np.array([request.weight for request in requests])
        to_scaled = self.objective_scale / unit
        states = self.stepper.advance(
            positive(weights) * to_scaled, [request.state for request in requests], STEPS, self.run
        )
        X, feasible = self.repair(self.stepper.points(states), self.run)
        least = self.stepper.bounds(weights * to_scaled, states, self.run)
        distances = np.where(feasible, (weights * to_scaled * (X @ self.form.C.T)).sum(axis=1) - least, np.inf)
        self.run.work += len(requests) * self.work_per_request
        self.run.counts["first_order_steps"] += len(requests) * STEPS
        for k, weight in enumerate(weights):
            x = self.form.original(X[k]) if feasible[k] else None
            bound = self._bound(weight, unit, least[k]) if np.isfinite(least[k]) else None
            out.append(Child(weight, x, bound, distances[k], states[k]))
