"""A batch of weighted sums, made into jobs of the cheapest way."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from exact.errors import SolverFailure
from exact.front import Status
from exact.jit.threads import cores
from exact.lp.highs import Verdict
from exact.lp.oracle import Answer, Oracle
from exact.lp.portfolio.executors import Remote, on_threads
from exact.lp.portfolio.jobs import Job, Query, Report, Solved, Start, Way
from exact.lp.portfolio.lane import Model
from exact.lp.portfolio.prices import Prices
from exact.lp.portfolio.starts import Starts, distances, normalised
from exact.lp.simplex.simplex_oracle import SimplexOracle
from exact.outcomes.weights import tour
from exact.run import Run, Stopped
from exact.standard import StandardForm

_WORTH_A_THREAD, _WORTH_SENDING = 2e-3, 0.05  # seconds in a batch
_BETWEEN_EXTREMES = 2.0  # the greatest distance between weights
_JOB_SECONDS = 0.02  # longer tours are cut up, so that the lanes end together
_MOST_DETOUR = 0.2  # but each part begins at a known basis, which may add this share to the way
_PATIENCE = 2.0  # times the price of an LP from cold, for the pivots of one LP
_CHEAP_PATIENCE = 1.0  # seconds, on a model for which that price is not worth measuring


class Portfolio:
    """Solves weighted sums on a form. The ways are compared by their counted work, and never by the clock, so the
    answers are the same on any machine with as many ``lanes``.
    """

    def __init__(self, form: StandardForm, run: Run) -> None:
        self.form, self.run, self.model = form, run, Model(form)
        self.prices, self.starts = Prices(self.model), Starts()
        # The range of each objective, as the caller comes to know it.
        self.unit = np.where(form.C.any(axis=1), abs(form.C).sum(axis=1), 1.0)
        self.safe_weights: np.ndarray | None = None  # break ties where the front is unbounded
        self._remote = run.workers.executor and Remote(self.model, run.workers.executor)

    @property
    def lanes(self) -> int:
        """How many LPs a batch should have at least. One core works as two do, so that it gets the same answers."""
        return max(self.run.workers.lanes or cores(), 2)

    def price_of_one(self, count: int) -> float:
        """The seconds that each of so many LPs would take, if they were evenly spread."""
        return min(self.prices.cold()[1], self._price_by_pivots(count, count * self._spacing(count)))

    def price(self, count: int) -> float:
        """The seconds until so many, spread over the lanes, are all solved."""
        return self.price_of_one(count) * math.ceil(count / self.lanes) if count else 0.0

    def minimize(self, weights: np.ndarray, tie_weights: np.ndarray | None = None) -> Answer:
        """One LP, as an ``Oracle`` solves it."""
        self.run.check()
        self.safe_weights = self.safe_weights if tie_weights is None else tie_weights
        (solved,) = self.solve([Query(weights)])
        if solved is None:
            raise Stopped(Status.INTERRUPTED if self.run.interrupted else Status.TIME_LIMIT)
        if solved.answer is None:
            raise SolverFailure(solved.failure)
        return solved.answer

    @contextmanager
    def plain_oracle(self) -> Iterator[Oracle]:
        """Pivots on this thread alone, for LPs too cheap to be worth a choice. Their bases become starts."""
        with self.model.borrowed_oracle(self.run) as oracle:
            oracle.restart(self.starts.bases[-1].sides if self.starts.bases else None)
            yield _Remembering(self, oracle)

    def solve(self, queries: list[Query], needs_basis: bool = False) -> list[Solved | None]:
        """What came of each query; ``None`` where the run had to stop first."""
        if not queries:
            return []
        places = normalised(np.array([query.weights for query in queries]), self.unit)
        order = tour(places, places[places[:, 0].argmin()])
        starts, from_start = self._bases_for([queries[index] for index in order], places[order])
        from_last = np.r_[np.inf, distances(places[order][1:], places[order][:-1])]
        steps = np.minimum(from_start, from_last)  # how far, in weights, the pivots of each query would have to go
        by_pivots = len(queries) * self._price_by_pivots(len(queries), steps[np.isfinite(steps)].sum())
        cold, price = self.prices.to_a_basis() if needs_basis else self.prices.cold()
        way = cold
        if self.prices.is_cheap or by_pivots < len(queries) * price:
            way, seconds = Way.PIVOTS, by_pivots
            cold = cold if self.starts.bases else self.prices.to_a_basis()[0]
            parts = self._tours(steps, from_start, seconds)
        else:
            seconds, parts = len(queries) * price, [np.array([turn]) for turn in range(len(queries))]
            starts = [self._interior_start(queries[index]) if way is Way.BARRIER else None for index in order]
        asked = [queries[index]._replace(start=start) for index, start in zip(order, starts, strict=True)]
        nearer = 2 * from_start < from_last  # by enough to be worth loading another basis
        jobs = [self._job(way, cold, [asked[turn] for turn in part], nearer[part]) for part in parts]

        results: list[Solved | None] = [None] * len(queries)
        solved, travelled = [], []
        for part, report in zip(parts, self._reports(jobs, seconds), strict=True):
            self.run.absorb(report.counts, report.work)
            for turn, one in zip(part, report.solved, strict=False):
                step = from_start[turn] if turn == part[0] else steps[turn]
                results[order[turn]] = one
                solved.append(one)
                travelled.append(step if np.isfinite(step) else None)
        self.prices.learn(way, solved, travelled)
        self.starts.add([one.end for one in solved if one.end])
        return results

    def snapshot(self) -> dict[str, Any]:
        """Shares its arrays, which are never changed."""
        return {
            "prices": self.prices.snapshot(),
            "unit": self.unit,
            "safe_weights": self.safe_weights,
            "starts": [start.plain() for start in self.starts.bases + self.starts.interior],
        }

    def restore(self, snapshot: dict[str, Any]) -> None:
        self.prices.restore(snapshot["prices"])
        self.unit, self.safe_weights = snapshot["unit"], snapshot["safe_weights"]
        self.starts = Starts()
        self.starts.add(list(map(Start.from_plain, snapshot["starts"])))

    def _bases_for(self, queries: list[Query], places: np.ndarray) -> tuple[list[Start | None], np.ndarray]:
        """For each query its own basis or the nearest known one, whichever is nearer, and how far that is."""
        known, far = self.starts.nearest_bases(places, self.unit), np.full(len(places), np.inf)
        own = [query.start if query.start and query.start.sides is not None else None for query in queries]
        chosen: list[Start | None] = [None] * len(queries)
        for candidates in (own, known):
            has = np.flatnonzero([start is not None for start in candidates])
            weights = np.reshape([start.weights for start in candidates if start], (-1, len(self.unit)))
            apart = distances(normalised(weights, self.unit), places[has])
            for index in has[apart < far[has]]:
                chosen[index] = candidates[index]
            far[has] = np.minimum(far[has], apart)
        return chosen, far

    def _interior_start(self, query: Query) -> Start | None:
        """A mixture of points that surround the weights saves more steps than any one of them."""
        own = query.start if query.start and query.start.iterate else None
        return self.starts.between(query.weights, self.unit) or own

    def _price_by_pivots(self, count: int, distance: float) -> float:
        first_bases = 0 if self.starts.bases else min(count, self.lanes) * self.prices.to_a_basis()[1]
        return (self.prices.of_pivots(distance, count * self._spacing(count)) + first_bases) / count

    def _spacing(self, count: int) -> float:
        """Between so many weights and those solved before, if they were evenly spread."""
        known = len(self.starts.bases) + len(self.starts.interior)
        return float((count + known + 1) ** (-1 / max(len(self.unit) - 1, 1)))

    def _tours(self, steps: np.ndarray, from_start: np.ndarray, seconds: float) -> list[np.ndarray]:
        """Runs of consecutive queries, one a job."""
        turns = np.arange(len(steps))
        if seconds < _WORTH_A_THREAD or (self.prices.is_cheap and not self.starts.bases):
            return [turns]
        rounds = 1 + int(seconds / _JOB_SECONDS / self.lanes) if self.starts.bases else 1
        while True:
            parts = np.array_split(turns, min(len(turns), self.lanes * rounds))
            firsts = [part[0] for part in parts]
            if rounds == 1 or (from_start[firsts] - steps[firsts]).sum() <= _MOST_DETOUR * steps.sum():
                return parts
            rounds //= 2

    def _job(self, way: Way, cold: Way, queries: list[Query], nearer: np.ndarray) -> Job:
        prices = self.prices
        tie_weights = 1 / self.unit if self.safe_weights is None else self.safe_weights
        patience = _CHEAP_PATIENCE if prices.is_cheap else _PATIENCE * prices.cold((cold,))[1]
        return Job(way, queries, nearer.tolist(), tie_weights, cold, prices.to_a_basis()[0], patience)

    def _reports(self, jobs: list[Job], seconds: float) -> list[Report]:
        if self._remote and seconds > _WORTH_SENDING:
            return self._remote.do(jobs, self.run)
        if self.prices.is_cheap and min(len(jobs), self.run.workers.threads or cores()) == 1:
            return [self.model.do(job, self.run) for job in jobs]
        return on_threads(self.model, jobs, self.run)


class _Remembering(NamedTuple):
    portfolio: Portfolio
    oracle: SimplexOracle

    def minimize(self, weights: np.ndarray, tie_weights: np.ndarray | None = None) -> Answer:
        portfolio, work = self.portfolio, self.oracle.run.work
        portfolio.run.check()
        answer = self.oracle.minimize(weights, tie_weights)
        portfolio.safe_weights = portfolio.safe_weights if tie_weights is None else tie_weights
        if answer.verdict is Verdict.OPTIMAL and self.oracle.ready:
            if portfolio.starts.bases:
                portfolio.prices.add(Way.PIVOTS, self.oracle.run.work - work, _BETWEEN_EXTREMES)
            portfolio.starts.add([Start(weights, self.oracle.sides, outcome=answer.y)])
        return answer
