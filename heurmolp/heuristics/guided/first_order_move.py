"""The rough move: many individuals advance together by primal-dual steps, and their points are then repaired."""

from functools import cached_property
from typing import Any

import numpy as np

from exact.jit.lanes import WIDTH
from exact.lp.first_order.repair import Repair
from exact.lp.first_order.stepper import FirstOrder, State, work_per_step
from exact.optima import WeightedPoint
from exact.outcomes.weights import even_weights, positive
from exact.presolve.implied_bounds import implied_bounds
from exact.run import Run
from exact.standard import StandardForm
from heurmolp.heuristics.guided.requests import Request

STEPS = 200  # for each individual in a generation
_OVERHEAD = 2.0  # repair and bounds take about as long as the steps
_UNPROVED_ERROR = 0.5  # credited to a feasible point that has no bound
_EXTREME_NEED = 10.0  # the objectives' own optima fix the ranges and the gap, so their errors count this much more
_ANCHOR_MEMORY = 0.9  # the share of the anchor that a generation's feasible points leave as it was


class FirstOrderMove:
    """Steps converge only over many generations, so a lattice of weights keeps the latest state of each.

    Those serve requests whose parent has no state, and a share of each batch goes on where the error is largest.
    """

    def __init__(self, form: StandardForm, lattice_size: int, run: Run) -> None:
        self.form, self.run = form, run
        self.lattice = even_weights(len(form.C), lattice_size)
        self.states: list[State | None] = [None] * len(self.lattice)
        self.errors = np.ones(len(self.lattice))  # the least proved near each weight vector, in ranges
        self.tries = np.zeros(len(self.lattice))
        self.anchor: np.ndarray | None = None  # a mixture of the feasible points met, for the repair

    @cached_property
    def _solvers(self) -> tuple[FirstOrder, Repair]:
        box = implied_bounds(self.form)
        return FirstOrder(self.form, *box), Repair(self.form, *box)

    @property
    def block_work(self) -> float:
        """The seconds for the least batch."""
        return _OVERHEAD * WIDTH * STEPS * work_per_step(self.form)

    def apply(
        self, requests: list[Request], count: int, directed_share: float, unit: np.ndarray
    ) -> list[WeightedPoint]:
        """About ``count`` individuals, in whole blocks. Those that cannot be repaired yet come back as they are."""
        count = min(max(count // WIDTH, 1) * WIDTH, len(requests) or len(self.lattice))
        is_laid_out = bool(self.tries.all() and requests)
        places = self._neediest(round(count * directed_share) if is_laid_out else count)
        requests = requests[: count - len(places)]
        weights = np.reshape([*self.lattice[places], *(request.weight for request in requests)], (-1, len(unit)))
        states = [self.states[place] for place in places] + list(map(self._start_for, requests))
        points, errors = self._advance(weights, states, unit)
        self._note(places, points, errors)
        return points

    def know(self, X: np.ndarray) -> None:
        """Take in feasible points of the user's model."""
        if len(X):
            mean = self.form.scaled(X.mean(axis=0))
            self.anchor = mean if self.anchor is None else _ANCHOR_MEMORY * self.anchor + (1 - _ANCHOR_MEMORY) * mean

    def repaired(self, X: np.ndarray) -> np.ndarray:
        """The user's points, each moved to a nearby feasible one where that can be done."""
        moved, is_feasible = self._solvers[1](self.form.scaled(X), self.run, self.anchor)
        return np.where(is_feasible[:, None], self.form.original(moved), X)

    def snapshot(self) -> dict[str, Any]:
        return {"states": self.states, "errors": self.errors, "tries": self.tries, "anchor": self.anchor}

    def restore(self, snapshot: dict[str, Any]) -> None:
        self.states = [state and State(*state) for state in snapshot["states"]]
        self.errors, self.tries, self.anchor = snapshot["errors"], snapshot["tries"], snapshot["anchor"]

    def _advance(
        self, weights: np.ndarray, starts: list[State | None], unit: np.ndarray
    ) -> tuple[list[WeightedPoint], np.ndarray]:
        (stepper, repair), form, run = self._solvers, self.form, self.run
        to_form = form.objective_scale / unit
        states = stepper.advance(positive(weights) * to_form, starts, STEPS, run)
        iterates = stepper.points(states)
        X, is_feasible = repair(iterates, run, self.anchor, gives_up=True)
        X[~is_feasible] = iterates[~is_feasible]
        least = stepper.bounds(weights * to_form, states, run)
        errors = np.minimum((weights * to_form * (X @ form.C.T)).sum(axis=1) - least, _UNPROVED_ERROR)
        run.work += len(weights) * (STEPS * stepper.work_per_step + stepper.work_per_bound)
        run.counts["first_order_steps"] += len(weights) * STEPS
        bounds = form.minimised_bounds(np.c_[weights * to_form, least])
        points = list(map(WeightedPoint, weights, map(form.original, X), bounds, states, is_feasible.tolist()))
        return points, np.where(is_feasible, errors, np.inf)

    def _neediest(self, count: int) -> np.ndarray:
        """Places in the lattice. Each try lowers a place's need, so that one that never improves cannot take all."""
        need = self.errors * np.where(self.lattice.max(axis=1) == 1, _EXTREME_NEED, 1) / np.sqrt(1 + self.tries)
        return np.argsort(-need, kind="stable")[:count]

    def _note(self, places: np.ndarray, points: list[WeightedPoint], errors: np.ndarray) -> None:
        self.tries = self.tries + np.isin(np.arange(len(self.tries)), places)
        self.errors, self.states = self.errors.copy(), list(self.states)
        for place, point in zip(places, points, strict=False):
            self.states[place] = point.state
        for point, error in zip(points, errors, strict=True):
            place = self._nearest(point.weight)
            if self.lattice[place].max() < 1 or point.weight.max() == 1:  # an extreme needs its own weights
                self.errors[place] = min(self.errors[place], max(error, 0))

    def _start_for(self, request: Request) -> State | None:
        return request.state if isinstance(request.state, State) else self.states[self._nearest(request.weight)]

    def _nearest(self, weight: np.ndarray) -> int:
        return int(((self.lattice - weight) ** 2).sum(axis=1).argmin())
