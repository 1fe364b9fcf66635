"""A first look at a front by a few LPs: does it exist, where is it, and how large is it?"""

from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from exact.errors import SolverFailure
from exact.front import Status
from exact.lp.highs import HighsLP, Verdict
from exact.lp.oracle import Answer, Oracle
from exact.lp.portfolio.dispatch import Portfolio
from exact.lp.portfolio.jobs import Query
from exact.outcomes.ranges import objective_ranges
from exact.presolve.origin import origin_near
from exact.presolve.scaling import typical_costs
from exact.run import Run, Stopped
from exact.standard import StandardForm
from exact.tolerances import FLAT_RANGE, LEAST_UNIT

_MOST_RAYS = 1000
_WORTH_LANES = 0.01  # seconds for the extremes


@dataclass
class Survey:
    """Filled in place, so that a run stopped half-way still has the points found."""

    form: StandardForm
    obstacle: Status | None = None  # why there is no front
    weights: np.ndarray = field(default_factory=lambda: np.empty(0))  # strictly positive, with an optimum
    optima: list[Answer] = field(default_factory=list)  # efficient; after ``take``, the first is of ``weights``
    directions: list[np.ndarray] = field(default_factory=list)  # the weights of each optimum

    @property
    def X(self) -> np.ndarray:
        return np.array([answer.x for answer in self.optima]).reshape(-1, self.form.C.shape[1])

    @property
    def bounds(self) -> np.ndarray:
        """Rows ``(w, b)`` such that ``w @ C x >= b`` for all feasible ``x``."""
        rows = [answer.bound(weights) for weights, answer in zip(self.directions, self.optima, strict=True)]
        bounds = np.reshape(rows, (-1, len(self.form.C) + 1))
        return bounds[np.isfinite(bounds[:, -1])]

    @property
    def unbounded_objectives(self) -> int:
        """How many, once the extremes have been sought."""
        bounded = {weights.argmax() for weights in self.directions if np.count_nonzero(weights) == 1}
        return len(self.form.C) - len(bounded)

    def take(self, oracle: Oracle, run: Run) -> "Survey":
        self.find_centre(oracle, run)
        if self.obstacle is None:
            self.find_extremes(oracle)
        return self

    def take_at_once(self, portfolio: Portfolio, needs_basis: bool = False) -> "Survey":
        """As ``take``, with the extremes side by side where that pays."""
        if len(self.form.cone_rays):
            with portfolio.plain_oracle() if portfolio.prices.is_cheap else nullcontext(portfolio) as oracle:
                return self.take(oracle, portfolio.run)
        if portfolio.prices.is_cheap:
            self._take_centre_first(portfolio, needs_basis)
        else:
            self._take_extremes_first(portfolio, needs_basis)
        return self

    def _take_centre_first(self, portfolio: Portfolio, needs_basis: bool) -> None:
        """The pivots to the first extreme show whether the others are worth several lanes."""
        first, *others = np.eye(len(self.form.C))
        with portfolio.plain_oracle() as oracle:
            self.find_centre(oracle, portfolio.run)
            if self.obstacle:
                return
            self.find_extremes(oracle, [first])
            if len(others) * portfolio.prices.of_pivots(1.0) < _WORTH_LANES:
                self.find_extremes(oracle, others)
                return
        portfolio.safe_weights = self.weights
        self._keep_optimal(portfolio, others, needs_basis)

    def _take_extremes_first(self, portfolio: Portfolio, needs_basis: bool) -> None:
        """If all extremes exist, every positive weight has an optimum, and a dear LP for the centre is saved."""
        q, lanes = len(self.form.C), portfolio.lanes
        self.weights = 1 / portfolio.unit
        has_idle_lane = q > 1 and q % lanes > 0  # which may as well solve the centre
        batch = [*np.eye(q), self.weights] if has_idle_lane else list(np.eye(q))
        # Of many, a few go first to show what the guessed way costs.
        parts = [batch] if len(batch) <= 2 * lanes else [batch[:lanes], batch[lanes:]]
        if not all(self._keep_optimal(portfolio, part, needs_basis) for part in parts) and not self.obstacle:
            self.optima, self.directions = [], []  # their ties were broken by weights that may have no optimum
            self.take(portfolio, portfolio.run)

    def _keep_optimal(self, portfolio: Portfolio, batch: list[np.ndarray], needs_basis: bool) -> bool:
        """Whether all have an optimum."""
        count, solved = len(self.optima), portfolio.solve(list(map(Query, batch)), needs_basis)
        for one in filter(None, solved):
            if one.answer and one.answer.verdict is Verdict.OPTIMAL:
                self.optima.append(one.answer)
                self.directions.append(one.weights)
            elif one.answer and one.answer.verdict is Verdict.INFEASIBLE and not count:
                self.obstacle = Status.INFEASIBLE
        if None in solved:
            raise Stopped(Status.INTERRUPTED if portfolio.run.interrupted else Status.TIME_LIMIT)
        if failures := [one.failure for one in solved if one and one.failure]:
            raise SolverFailure(failures[0])
        return len(self.optima) == count + len(batch)

    def find_extremes(self, oracle: Oracle, axes: Iterable[np.ndarray] | None = None) -> None:
        """An efficient best point of each objective that has one, or of those whose ``axes`` are given."""
        for weights in np.eye(len(self.form.C)) if axes is None else axes:
            if (self.form.cone_rays @ weights >= 0).all():
                answer = oracle.minimize(weights, self.weights)
                if answer.verdict is Verdict.OPTIMAL:
                    self.optima.append(answer)
                    self.directions.append(weights)

    def find_centre(self, oracle: Oracle, run: Run) -> None:
        """An efficient point exists exactly when some strictly positive weights have an optimum."""
        q, cone_rays = len(self.form.C), self.form.cone_rays
        descents: list[np.ndarray] = []
        weights = np.ones(q)
        while len(descents) < _MOST_RAYS:
            if descents or len(cone_rays):
                # Weights of at least 1 that rise along the cone's rays, and fall along no known ray of the outcomes.
                rows = np.vstack([cone_rays, *descents])
                admissible = HighsLP(rows, np.arange(len(rows)) < len(cone_rays), np.inf, 1, np.inf, run)
                admissible.set_cost(1)
                if admissible.solve() is not Verdict.OPTIMAL:
                    self.obstacle = Status.UNBOUNDED
                    return
                weights = admissible.x
            answer = oracle.minimize(weights)
            if answer.verdict is Verdict.INFEASIBLE:
                self.obstacle = Status.INFEASIBLE
                return
            if answer.verdict is Verdict.OPTIMAL:
                self.weights, self.optima, self.directions = weights, [answer], [weights]
                return
            descents.append(answer.y / abs(answer.y).max())
        raise SolverFailure("The LPs did not settle whether an efficient point exists.")


class FirstLook:
    """The survey of a model's presolved form, and the portfolio that solves its LPs.

    A front that turns out to lie far from the origin, for its size, is surveyed again from nearby.
    """

    def __init__(self, form: StandardForm, run: Run) -> None:
        self.problem, self.run = form.problem, run
        self.survey, self.portfolio = Survey(form.reduced), Portfolio(form.reduced, run)

    def take(self, needs_basis: bool = False) -> Survey:
        self.survey = survey = Survey(self.portfolio.form)
        form, X = survey.form, survey.take_at_once(self.portfolio, needs_basis).X
        if len(X) and (np.ptp(X @ form.C.T, axis=0) < LEAST_UNIT * (abs(form.C) @ abs(X[0]))).any():
            origin = origin_near(self.problem, form.original(X[0]))
            if origin is not None:
                portfolio = self._measured_from(origin)
                if not (nearer := Survey(portfolio.form).take_at_once(portfolio, needs_basis)).obstacle:
                    self.survey, self.portfolio = nearer, portfolio
        return self.survey

    def snapshot(self) -> dict[str, Any]:
        return {"origin": self.portfolio.form.origin, "portfolio": self.portfolio.snapshot()}

    def restore(self, snapshot: dict[str, Any]) -> None:
        if not np.array_equal(snapshot["origin"], self.portfolio.form.origin):
            self.portfolio = self._measured_from(snapshot["origin"])
        self.portfolio.restore(snapshot["portfolio"])

    def _measured_from(self, origin: np.ndarray) -> Portfolio:
        return Portfolio(StandardForm(self.problem, origin).reduced, self.run)


def unit_of(form: StandardForm, X: np.ndarray) -> np.ndarray:
    """A unit in which to compute with each objective: its range over some efficient points, unless that is so small
    a share of its magnitude that rounding would rise above the tolerances.
    """
    terms, typical = (abs(X) @ abs(form.C).T).max(axis=0), typical_costs(form.C)
    magnitude = np.where(terms > FLAT_RANGE * typical * abs(X).max(initial=1), terms, typical)
    return np.maximum(objective_ranges(X @ form.C.T, magnitude, flat=magnitude), LEAST_UNIT * magnitude)
