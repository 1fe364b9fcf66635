"""The link between an evolutionary algorithm and the linear structure of its problem.

The algorithm decides who breeds and how far the weights move. The guide carries the moves out, sends a share of
them where the front is least known, and keeps the archive.
"""

import copy
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from exact.front import Status
from exact.lp.first_order.stepper import State
from exact.outcomes.weights import positive
from exact.run import Run
from exact.tolerances import FEASIBILITY
from heurmolp.heuristics.guided.archive import Archive, Point, estimate_unit
from heurmolp.heuristics.guided.moves import STEPS, Child, FirstOrderMove, Request, SimplexMove
from heurmolp.heuristics.guided.prover import Prover
from heurmolp.heuristics.guided.schedule import FIRST_ORDER, SIMPLEX, Schedule
from heurmolp.interop.pymoo_problem import MOLPProblem
from heurmolp.operators.variation import along

_SUITORS = 10
_CHEAP_LP = 0.1  # seconds of work
_OFFSPRING_MEMORY = 3e8  # bytes
_BATCH = 16  # individuals that the first-order kernel advances at once
_WORK_PER_OFFSPRING = 3e-4  # seconds of bookkeeping
# What a checkpoint keeps of each part. All are replaced, never changed in place, so a snapshot can share them.
_SAVED = {
    "archive": ("unit", "F", "witness", "elite", "recent", "essential", "floor", "for_shape", "polished", "points"),
    "schedule": ("accuracy", "tries", "states", "ledger"),
    "simplex": ("sides", "position", "safe_weights", "failure"),
    "prover": ("gap", "targets", "credit", "is_current"),
}


class Guide:
    """``by_clock`` lets measured seconds steer the schedule. Otherwise counted work does, and a run is repeatable."""

    # Switches for measuring what each kind of move is worth.
    moves: tuple[str, ...] = (SIMPLEX, FIRST_ORDER)
    varied_share = 0.25
    directed_share = 0.3

    def __init__(self, problem: MOLPProblem, size: int, run: Run, by_clock: bool) -> None:
        self.problem, self.size, self.run, self.by_clock = problem, size, run, by_clock
        self.simplex, self.first_order = SimplexMove(problem, run), FirstOrderMove(problem, run)
        self.archive = Archive(size, problem)
        self.schedule = Schedule(problem.n_obj, min(max(size, 20), 200), self.moves)
        self.prover = Prover(self.archive, run)
        self.most_offspring = max(size, int(_OFFSPRING_MEMORY / (8 * problem.n_var)))
        self.started = False
        self._bounds: list[np.ndarray] = []
        self._work = 0.0  # since the last record

    @property
    def obstacle(self) -> Status | None:
        return self.simplex.obstacle

    def start(self, random: np.random.Generator) -> Population:
        """The first feasible individuals; none if there are none, the solver fails, or the run must stop."""
        self.started = True
        while not len(found := self.improve([], random)):
            if self.obstacle or self.simplex.failure or self.run.interrupted or self.run.remaining <= 0:
                break
        return found

    def improve(self, requests: list[Request], random: np.random.Generator) -> Population:
        """The offspring of one guided move. A slow move serves only some of the requests."""
        move, ration = self.schedule.next_move(has_basis=self.simplex.sides is not None)
        targets = self.prover.take_targets(round(self.directed_share * len(requests)))
        requests = [Request.of(None, weight) for weight in targets] + requests[len(targets) :]
        children: list[Child] = []
        if move == SIMPLEX:
            _ = self.simplex.oracle  # loading its kernels is no part of the race
            if self.by_clock and ration < np.inf:
                ration = min(ration, max(self.run.remaining / 4, 0.05))
        else:
            requests = self._first_order_batch(requests, ration, random)
        seconds, work = self.run.seconds, self.run.work
        if move == SIMPLEX:
            with self.run.ration(ration, self.by_clock):
                self._pivot(requests, children)
        else:
            self.first_order.apply(requests, self.archive.unit, children)
        work = self.run.work - work + _WORK_PER_OFFSPRING * (len(children) + 1)
        self.schedule.record(move, children, self.run.seconds - seconds if self.by_clock else work)
        self._work += work
        self._bounds += [child.bound for child in children if child.bound is not None]
        found = [Individual(X=c.x, weight=c.weight, state=c.state, guided=True) for c in children if c.x is not None]
        return Population.merge(Population.create(*found), self._fill_faces(len(requests), random))

    def _pivot(self, requests: list[Request], children: list[Child]) -> None:
        if not self.schedule.settled:
            requests = self.schedule.unsettled()
        work = self.run.work
        if self.simplex.safe_weights is None:
            self.simplex.apply([], self.archive.unit, children)
        # Where LPs are cheap the extremes come first, to give the other weights their units.
        if not self.archive.points and not self.obstacle and self.run.work - work < _CHEAP_LP:
            self.simplex.apply([r for r in requests if r.weight.max() == 1], self.archive.unit, children)
            if X := [child.x for child in children if child.x is not None]:
                F = self.problem.molp.evaluate(np.array(X)) * self.problem.molp.signs
                self.archive.unit = estimate_unit(F, self.archive.unit)
            requests = [request for request in requests if request.weight.max() < 1]
        if not self.obstacle:
            self.simplex.apply(requests, self.archive.unit, children, retreat=True)

    def _first_order_batch(self, requests: list[Request], ration: float, random: np.random.Generator) -> list[Request]:
        wanted = len(requests) or len(self.schedule.cells)
        each = self.first_order.work_per_request
        if self.by_clock and self.run.counts["first_order_steps"]:
            each = self.schedule.ledger[FIRST_ORDER][0] * STEPS / self.run.counts["first_order_steps"]
            ration = min(ration, 0.8 * self.run.remaining)  # a batch that is cut short yields nothing
        count = min(max(int(ration / each) // _BATCH, 1) * _BATCH, wanted)
        needy = self.schedule.neediest(round(count * self.directed_share) if self.schedule.tries.all() else count)
        bred = [requests[k] for k in random.permutation(len(requests))[: count - len(needy)]]
        return needy + list(map(self.schedule.with_state, bred)) or self.schedule.neediest(1)

    def _fill_faces(self, n_requests: int, random: np.random.Generator) -> Population:
        """Mixtures of points that share a proved face. An LP finds only the corners of the front."""
        children = []
        for corners in self.archive.faces(round(self.varied_share * n_requests), random):
            shares, points = random.dirichlet(np.ones(len(corners))), [self.archive.points[k] for k in corners]
            X, weight = (shares @ np.array([getattr(point, gene) for point in points]) for gene in ("X", "weight"))
            children.append(Individual(X=X, weight=weight))
        return Population.create(*children)

    def adopt(self, X: np.ndarray) -> Population:
        """The user's points as individuals, repaired where they are infeasible and that can be done."""
        X, form = X.copy(), self.problem._form
        faulty = np.flatnonzero(self.problem.molp.violation(X) > FEASIBILITY / 10)
        if len(faulty):
            repaired, feasible = self.first_order.repair(form.scaled(X[faulty]), self.run)
            X[faulty[feasible]] = form.original(repaired[feasible])
        return Population.new(X=X)

    def weights_of(self, population: Population) -> np.ndarray:
        """The individuals' weight vectors. One that came without leans towards the objectives it does well on."""
        q, archive = self.problem.n_obj, self.archive
        weights = np.full((len(population), q), 1 / q)
        for row, individual in zip(weights, population, strict=True):
            if individual.data.get("weight") is not None:
                row[:] = individual.data["weight"]
            elif archive.points and np.isfinite(individual.F).all():
                row[:] = positive(1 / (np.maximum(individual.F - archive.F.min(axis=0), 0) / archive.unit + 0.01))
        return weights

    def reach(self, weights: np.ndarray) -> np.ndarray:
        """The longest sensible move of each weight: small weights matter in proportion to their size."""
        return weights + 1 / weights.shape[1]

    def mates(self, parents: Population, pool: Population, random: np.random.Generator) -> Population:
        """For each parent the nearest of a few random others: the line between neighbours stays near the front."""
        if not len(parents):
            return parents
        suitors = random.integers(len(pool), size=(len(parents), _SUITORS))
        apart = (((pool.get("F")[suitors] - parents.get("F")[:, None]) / self.archive.unit) ** 2).sum(axis=2)
        return pool[suitors[np.arange(len(parents)), np.where(apart > 0, apart, np.inf).argmin(axis=1)]]

    def vary(self, parents: Population, mates: Population, steps: np.ndarray) -> Population:
        """Children on the lines from parents to their mates; feasible when both are."""
        own, other = self.weights_of(parents), self.weights_of(mates)
        children = []
        for k, (parent, mate, step) in enumerate(zip(parents, mates, steps, strict=True)):
            X, weight = (
                along(self.problem.molp, parent.X, mate.X, step),
                own[k] + min(max(step, 0), 1) * (other[k] - own[k]),
            )
            children.append(Individual(X=X, weight=weight, state=(parent if step < 0.5 else mate).data.get("state")))
        return Population.create(*children)

    def record(self, feasible: Population) -> None:
        points = [
            Point(one.X, one.F, one.G, weight, one.data.get("guided", False))
            for one, weight in zip(feasible, self.weights_of(feasible), strict=True)
        ]
        self.archive.add(points, np.array(self._bounds).reshape(-1, self.problem.n_obj + 1), self.schedule.settled)
        self.prover.archive_changed(self._work)
        self._bounds, self._work = [], 0.0

    def has_reached(self, tol: float) -> bool:
        """Whether the best points are proved within ``tol``. If so they are final, since others might not be."""
        self.archive.for_shape = self.size
        reached = self.prover.is_current and self.prover.gap is not None and self.prover.gap <= tol
        self.archive.polished |= reached
        return reached

    def finish(self) -> None:
        """Choose the best points with care, and prove their gap."""
        if not self.archive.polished:
            self.archive.polish(self.schedule.settled)
            self.prover.is_current = False
        self.prover.prove()

    def best(self) -> Population:
        elite = (self.archive.points[index] for index in self.archive.elite)
        return Population.create(*(Individual(**point._asdict(), evaluated={"F", "G", "H"}) for point in elite))

    def snapshot(self) -> dict[str, Any]:
        parts = {part: {name: getattr(getattr(self, part), name) for name in names} for part, names in _SAVED.items()}
        return parts | {
            "started": self.started,
            "obstacle": self.obstacle,
            "bounds": list(self._bounds),
            "work": self._work,
        }

    def restore(self, snapshot: dict[str, Any]) -> None:
        for part, names in _SAVED.items():
            for name in names:
                setattr(getattr(self, part), name, snapshot[part][name])
        self.archive.points = [Point(*point) for point in self.archive.points]
        self.schedule.states = [state and State(*state) for state in self.schedule.states]
        self.simplex.obstacle = snapshot["obstacle"] and Status(snapshot["obstacle"])
        self.started, self._bounds, self._work = snapshot["started"], list(snapshot["bounds"]), snapshot["work"]

    def __getstate__(self) -> tuple[Any, ...]:
        return self.problem, self.size, self.run, self.by_clock, self.snapshot()

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        type(self).__init__(self, *state[:-1])
        self.restore(state[-1])

    def __deepcopy__(self, memo: dict[int, Any]) -> "Guide":
        twin = type(self)(self.problem, self.size, copy.deepcopy(self.run, memo), self.by_clock)
        twin.restore(self.snapshot())
        return twin
