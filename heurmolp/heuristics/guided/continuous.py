"""The guide for continuous models. Each generation makes one move: a batch of LPs, or of first-order steps."""

import math
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from exact.jit.lanes import WIDTH
from exact.optima import WeightedPoint
from exact.outcomes.weights import even_weights
from exact.run import Run
from exact.tolerances import FEASIBILITY
from heurmolp.heuristics.guided.choice import FIRST_ORDER, LPS, BatchPrices, MoveChoice
from heurmolp.heuristics.guided.elite import NEAR_FRONT, EliteRule
from heurmolp.heuristics.guided.face_points import corners_to_mix
from heurmolp.heuristics.guided.first_order_move import FirstOrderMove
from heurmolp.heuristics.guided.guide import Goal, Guide
from heurmolp.heuristics.guided.requests import Request
from heurmolp.interop.pymoo_problem import MOLPProblem, form_of
from heurmolp.operators.variation import along

_LATTICE = (20, 200)  # the least and the most weights of the first generation
_GROWTH = 0.25  # a generation may take this share of the time so far, so that early ones end soon
_RATION = (0.2, 1.0)  # but within these seconds
_SHARE_FOR_TOL = 0.1  # of that, where a gap is wanted: the directed LPs reach it soonest
_THINNING = 0.7  # of the requests, again and again until they fit the ration
_LAST_SHARE = 0.5  # of the time that is left
_WORK_A_CHILD = 3e-4  # seconds of bookkeeping


class ContinuousGuide(Guide):
    # Switches for measuring what each part is worth.
    moves: tuple[str, ...] = (LPS, FIRST_ORDER)
    keeps_infeasible = True

    def __init__(self, problem: MOLPProblem, size: int, run: Run, goal: Goal) -> None:
        super().__init__(problem, size, run, goal)
        q = problem.n_obj
        self.lattice_size = max(int(np.clip(size, *_LATTICE)), q + 1)
        self.first_order = FirstOrderMove(form_of(problem).reduced, self.lattice_size, run)
        self.choice = MoveChoice(q)
        self.paces = dict.fromkeys((LPS, FIRST_ORDER), 1.0)  # seconds taken for each one foreseen
        self.last_move, self.lps_keep_up = LPS, False

    @property
    def rule(self) -> EliteRule:
        for_shape = self.size // 3 if self.goal.tol is None else self.size
        return EliteRule(self.size, for_shape, lps_keep_up=self.lps_keep_up)

    def start(self, random: np.random.Generator) -> Population:
        self.started = True
        while True:
            points = self._move([], random)
            is_over = self.obstacle or self.failure or self.run.must_stop or self.moves == (FIRST_ORDER,)
            if is_over or any(point.is_feasible for point in points):
                return self._offspring(points)

    def improve(self, requests: list[Request], random: np.random.Generator) -> Population:
        offspring = self._offspring(self._move([requests[k] for k in random.permutation(len(requests))], random))
        planes, mixtures = self.archive.known.found, []
        if not self.lps_keep_up:
            planes = np.vstack([planes, self.prover.near_facets(NEAR_FRONT)])
        for corners in corners_to_mix(self.archive, planes, round(self.varied_share * len(requests)), random):
            shares, points = random.dirichlet(np.ones(len(corners))), [self.archive.points[k] for k in corners]
            X, weights = np.array([point.X for point in points]), np.array([point.weight for point in points])
            mixtures.append(Individual(X=shares @ X, weight=shares @ weights))
        return Population.merge(offspring, Population.create(*mixtures))

    def vary(self, parents: Population, mates: Population, steps: np.ndarray) -> Population:
        """Feasible when both parents are."""
        own, other = self.weights_of(parents), self.weights_of(mates)
        children = []
        for k, (parent, mate, step) in enumerate(zip(parents, mates, steps, strict=True)):
            X = along(self.problem.molp, parent.X, mate.X, step)
            weight = own[k] + min(max(step, 0), 1) * (other[k] - own[k])
            children.append(Individual(X=X, weight=weight, state=(parent if step < 0.5 else mate).data.get("state")))
        return Population.create(*children)

    def adopt(self, X: np.ndarray) -> Population:
        X, is_faulty = X.copy(), self.problem.molp.violation(X) > FEASIBILITY / 10
        self.first_order.know(X[~is_faulty])
        if is_faulty.any():
            X[is_faulty] = self.first_order.repaired(X[is_faulty])
        return Population.new(X=X)

    def record(self, feasible: Population) -> None:
        super().record(feasible)
        if not self.lps_keep_up:
            self.choice = self.choice.after(self.last_move, self.prover.typical_doubt())

    def _move(self, requests: list[Request], random: np.random.Generator) -> list[WeightedPoint]:
        """With no requests, the first generation."""
        run, ration, wanted = self.run, self._ration(), len(requests) or self.lattice_size
        move = self.last_move = self._next_move(wanted, ration)
        seconds, run.work = run.seconds, 0.0  # so that rounding in a sum cannot tell a resumed run from an unbroken one
        if move == LPS:
            points, foreseen = self._solve_lps(requests, ration / self.paces[LPS])
        else:
            ration = min(ration, self.choice.first_order_seconds)  # a move that may be useless starts small
            count = int(WIDTH * ration / (self.paces[move] * self.first_order.block_work))
            points = self.first_order.apply(requests, count, self.directed_share, self.archive.unit)
            foreseen = self.first_order.block_work * math.ceil(len(points) / WIDTH)
        work = run.work + _WORK_A_CHILD * (len(points) + 1)
        seconds = run.seconds - seconds if self.goal.by_clock else work / self._lanes_used(move, len(points))
        if foreseen:  # a new dict, since a snapshot shares the old one
            self.paces = self.paces | {move: (self.paces[move] + seconds / foreseen) / 2}
        self.choice, self.new_work = self.choice.charged(move, seconds), self.new_work + work
        self.new_bounds += [point.bound for point in points]
        if not self.lps_keep_up and any(point.is_feasible for point in points):
            self.first_order.know(np.array([point.x for point in points if point.is_feasible]))
        return points

    def _ration(self) -> float:
        ration = float(np.clip(_GROWTH * self.choice.seconds, *_RATION))
        ration *= 1 if self.goal.tol is None else _SHARE_FOR_TOL
        return min(ration, _LAST_SHARE * self.run.remaining) if self.goal.by_clock else ration

    def _lanes_used(self, move: str, points: int) -> int:
        return max(min(self.optima.lanes, points if move == LPS else points // WIDTH), 1)

    def _next_move(self, wanted: int, ration: float) -> str:
        if len(self.moves) == 1:
            return self.moves[0]
        lanes, pace = self.optima.lanes, self.paces[LPS]
        if pace * self.optima.price(wanted) <= max(ration, _RATION[0]):
            return LPS
        first = lanes if self.optima.is_surveyed else max(lanes, self.problem.n_obj)
        prices = BatchPrices(
            pace * self.optima.price(first), first, self.paces[FIRST_ORDER] * self.first_order.block_work
        )
        remaining = self.run.remaining if self.goal.by_clock else np.inf
        return self.choice.next_move(prices, bool(self.archive.points), remaining)

    def _solve_lps(self, requests: list[Request], ration: float) -> tuple[list[WeightedPoint], float]:
        """The points, and the seconds of work that they were expected to take."""
        optima, points = self.optima, []
        if not optima.is_surveyed:
            points = optima.survey()
            self.obstacle, self.failure = optima.obstacle, optima.failure
            if optima.ranges is not None and not self.archive.points:
                self.archive.unit = optima.ranges
            lattice = even_weights(self.problem.n_obj, self.lattice_size)
            requests = [Request(weight) for weight in lattice if weight.max() < 1]
            if optima.price(len(requests)) > ration:
                return points, 0.0
        if optima.safe_weights is None or not optima.is_surveyed:
            return points, 0.0
        affordable = len(requests)
        while affordable and optima.price(affordable) > ration:
            affordable = int(_THINNING * affordable)
        self.lps_keep_up = affordable >= len(requests)
        if self.archive.points and self.directed_share:
            targets = self.prover.targets(optima.lanes, round(self.directed_share * affordable), self.goal.tol or 0.0)
            requests = [*map(Request, targets), *requests]
            affordable = max(affordable, min(len(targets), len(requests) - len(targets)))
        rounds = max(math.ceil(affordable / optima.lanes), 1)  # so that no lane is idle
        requests = requests[: rounds * optima.lanes]
        foreseen = 0.0 if points else optima.price(len(requests))
        weights = np.reshape([request.weight for request in requests], (-1, self.problem.n_obj))
        points += optima.solve_near(weights, self.archive.unit, [request.state for request in requests])
        self.failure = optima.failure
        return points, foreseen

    def _offspring(self, points: list[WeightedPoint]) -> Population:
        """A point that is not feasible stays, under the penalty: its children go on from its state."""
        kept = [point for point in points if point.is_feasible or self.keeps_infeasible]
        return Population.create(*(Individual(X=p.x, weight=p.weight, state=p.state, guided=True) for p in kept))

    def snapshot(self) -> dict[str, Any]:
        own = {"paces": self.paces, "last_move": self.last_move, "lps_keep_up": self.lps_keep_up}
        return super().snapshot() | own | {"first_order": self.first_order.snapshot(), "choice": self.choice.snapshot()}

    def restore(self, snapshot: dict[str, Any]) -> None:
        super().restore(snapshot)
        self.paces, self.last_move, self.lps_keep_up = snapshot["paces"], snapshot["last_move"], snapshot["lps_keep_up"]
        self.first_order.restore(snapshot["first_order"])
        self.choice = MoveChoice(**snapshot["choice"])
