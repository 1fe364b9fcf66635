"""One search spread over workers, each given a region of weight space.

A region is a simplex of weights. With its corners as the objectives of a new model, the weights of that model are
exactly those of the region, its efficient points are efficient for the original, and its bounds hold there too.
"""

from concurrent.futures import Executor
from typing import Any

import numpy as np

from exact import checks
from exact.errors import InputError
from exact.front import Front, Status
from exact.model import MOLP
from exact.outcomes.points import by_first_objective, distinct_rows
from exact.outcomes.weights import even_weights
from exact.run import Run
from heurmolp.heuristics.driver import DEFAULT_SIZE
from heurmolp.heuristics.guided.archive import ON_FRONT, estimate_unit
from heurmolp.heuristics.guided.spread import well_spread
from heurmolp.heuristics.ranking import nondominated
from heurmolp.metrics.bounds import Bounds
from heurmolp.metrics.standing import NO_FRONT
from heurmolp.progress import Report, reporter
from heurmolp.studies.plan import budget
from heurmolp.studies.processes import Outcome
from heurmolp.studies.tasks import warm_solve
from heurmolp.studies.workers import Call, Workers, open_workers

DEFAULT_REGIONS = 4  # fixed, so that a result does not depend on the number of workers
_PILOT_GENERATIONS = 2
_PILOT_SHARE = 0.2  # of the time limit
_DIRECTIONS = 4096
_MOST_CANDIDATES = 5000  # beyond this, a region's share of points is no longer generous
_COUNTS = ("lp_solves", "pivots", "evaluations")


def solve_split(
    problem: MOLP,
    method: str = "nsga2",
    *,
    regions: int = DEFAULT_REGIONS,
    size: int = DEFAULT_SIZE,
    seed: int | None = None,
    generations: int | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: bool | Report = False,
) -> Front:
    """Run ``nsga2`` or ``moppa`` on ``regions`` parts of weight space at once, and merge the best ``size`` points.

    A short search of the whole space comes first, to find the objectives' ranges. ``generations`` is for each
    region. ``time_limit`` covers the first search and one region, so it bounds the whole when no region waits for a
    worker. The workers are chosen as in ``study``. A lost region widens the ``gap``, and the message names it.
    """
    if not isinstance(problem, MOLP):
        raise InputError(f"problem must be a MOLP, not {type(problem).__name__}")
    if problem.integrality.any():
        raise InputError("weights do not reach every point of an integer model, so its search cannot be split")
    checks.one_of(method, ("nsga2", "moppa"), "method for a split search")
    corners = split_weights(problem.n_objectives, checks.whole_number(regions, "regions"))
    size = checks.whole_number(size, "size")
    limits = budget({"generations": generations, "time_limit": time_limit})
    if seed is None:
        seed = int(np.random.default_rng().integers(2**31))
    seeds = np.random.SeedSequence(checks.whole_number(seed, "seed", minimum=0)).generate_state(len(corners) + 1)
    share = min(size, max(_MOST_CANDIDATES, 2 * size) // len(corners) + 1)
    with reporter(progress, method) as report, open_workers(workers, executor, scheduler) as opened:
        search = _SplitSearch(problem, Run(method, progress=report), opened)
        try:
            pilot = search.pilot(size, int(seeds[-1]), limits.get("time_limit"))
            if pilot.status in NO_FRONT:
                return search.run.front(problem, None, pilot.status, stats={"seed": seed})
            if "time_limit" in limits:
                limits["time_limit"] = max(limits["time_limit"] - pilot.stats["seconds"], 0.0)
            search.explore([weights * problem.signs / pilot.scale for weights in corners], seeds, limits, share)
        except KeyboardInterrupt:
            search.run.stop_status = Status.INTERRUPTED
    return search.merged(size, {"seed": seed, "regions": len(corners)})


def split_weights(q: int, count: int) -> list[np.ndarray]:
    """Simplices of equal volume that tile the unit simplex, as rows of corners. The longest edge is cut each time.

    >>> [corners[:, 0].tolist() for corners in split_weights(2, 2)]
    [[1.0, 0.5], [0.5, 0.0]]
    """

    def split(corners: np.ndarray, parts: int) -> list[np.ndarray]:
        if parts == 1 or q == 1:
            return [corners]
        i, j = divmod(int(((corners[:, None] - corners) ** 2).sum(axis=2).argmax()), q)
        near, far = corners.copy(), corners.copy()
        near[j] = far[i] = corners[i] + parts // 2 / parts * (corners[j] - corners[i])
        return split(near, parts // 2) + split(far, parts - parts // 2)

    return split(np.eye(q), count)


class _SplitSearch:
    def __init__(self, problem: MOLP, run: Run, workers: Workers) -> None:
        self.problem, self.run, self.workers = problem, run, workers
        # By region, with -1 for the pilot: a front, and the matrix that takes the user's objectives to its own.
        self.parts: dict[int, tuple[Front, np.ndarray]] = {}
        self.losses: dict[int, str] = {}

    def pilot(self, size: int, seed: int, time_limit: float | None) -> Front:
        options: dict[str, Any] = {"size": size, "seed": seed, "generations": _PILOT_GENERATIONS}
        options["time_limit"] = time_limit and _PILOT_SHARE * time_limit
        ((_, outcome),) = self.workers.outcomes([Call(-1, warm_solve, (self.problem, self.run.method, options))])
        if outcome.is_bad_input:
            raise InputError(outcome.message)
        self._keep(-1, outcome, np.eye(self.problem.n_objectives))
        return outcome.value if not outcome.failure else self.run.front(self.problem, None, Status.NONE_FOUND)

    def explore(self, matrices: list[np.ndarray], seeds: np.ndarray, limits: dict[str, Any], size: int) -> None:
        p = self.problem
        models = (p.replace(C=matrix @ p.C, offset=matrix @ p.offset, sense="min") for matrix in matrices)
        calls = (
            Call(k, warm_solve, (model, self.run.method, limits | {"size": size, "seed": int(seeds[k])}))
            for k, model in enumerate(models)
        )
        for done, (k, outcome) in enumerate(self.workers.outcomes(calls), 1):
            self._keep(k, outcome, matrices[k])
            self.run.report(0, note=f"{done} of {len(matrices)} regions")

    def merged(self, size: int, stats: dict[str, Any]) -> Front:
        p, parts = self.problem, [self.parts[k] for k in sorted(self.parts)]
        for front, _ in parts:
            self.run.counts.update({name: front.stats[name] for name in _COUNTS})
        message = " ".join(self.losses[k] for k in sorted(self.losses))
        X = np.vstack([np.empty((0, p.n_variables)), *(front.X for front, _ in parts)])
        if not len(X):
            status = Status.NUMERICAL_ERROR if self.losses else Status.NONE_FOUND
            return self.run.front(p, None, status, message=message or "The search met no feasible point.", stats=stats)
        Y = p.evaluate(X) * p.signs
        kept = distinct_rows(Y)
        kept = kept[nondominated(Y[kept])]
        origin, scale = Y.min(axis=0), estimate_unit(Y[kept], parts[0][0].scale)
        outer = np.vstack([np.c_[front.outer[:, :-1] @ matrix, front.outer[:, -1]] for front, matrix in parts])
        outer = np.unique(outer / abs(outer[:, :-1]).sum(axis=1, keepdims=True), axis=0)
        bounds = Bounds(Front(X[:0], Y[:0], sense=p.sense, outer=outer), origin, scale)
        Z = (Y - origin) / scale
        distances = np.maximum(bounds.slacks(Z), 0)
        kept = kept[_choose(Z[kept], distances[kept], bounds, size)]
        kept = kept[by_first_objective(Y[kept])]
        gap = bounds.gap(Z[kept])
        timed_out = any(front.status is Status.TIME_LIMIT for k, (front, _) in self.parts.items() if k >= 0)
        return self.run.front(
            p,
            X[kept],
            Status.TIME_LIMIT if timed_out else Status.APPROXIMATE,
            message=message,
            stats=stats,
            scale=scale,
            gap=gap if np.isfinite(gap) else None,
            distances=distances[kept],
            outer=outer,
        )

    def _keep(self, region: int, outcome: Outcome, matrix: np.ndarray) -> None:
        name = "The first search" if region < 0 else f"Region {region + 1}"
        if outcome.failure:
            self.losses[region] = f"{name} was lost: {outcome.message}."
            return
        self.parts[region] = outcome.value, matrix
        if outcome.value.status is Status.NUMERICAL_ERROR:
            self.losses[region] = f"{name} met a solver failure: {outcome.value.message}"


def _choose(Z: np.ndarray, distances: np.ndarray, bounds: Bounds, size: int) -> np.ndarray:
    """A well spread few, from the points as close to the front as the best for each weight vector are."""
    probes = even_weights(Z.shape[1], max(100, Z.shape[1] + 1))
    needed = distances[(probes @ Z.T + np.minimum(distances, 1)).argmin(axis=1)].max()
    close = np.flatnonzero(distances <= max(1.5 * needed, ON_FRONT))
    probes = np.vstack([probes, bounds.rows[:: 1 + len(bounds.rows) // _DIRECTIONS, :-1]])
    return close[well_spread(Z[close], size, probes, size // 3, _DIRECTIONS)]
