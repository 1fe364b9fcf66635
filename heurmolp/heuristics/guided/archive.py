"""The feasible nondominated points of a search, each with a proved bound on its distance to the front."""

from typing import NamedTuple

import numpy as np

from exact.outcomes.points import distinct_rows
from exact.outcomes.weights import even_weights, positive
from exact.tolerances import FLAT_RANGE, LEAST_UNIT
from heurmolp.heuristics.guided.spread import well_spread
from heurmolp.heuristics.ranking import nondominated
from heurmolp.interop.pymoo_problem import MOLPProblem

ON_FRONT = 1e-4  # a point proved this close to the front is as good as one on it
_MEMORY = 800e6  # bytes for the points' variables
_POINTS_PER_PLACE = 20
_RECENT_BOUNDS = 2000
_QUICK_DIRECTIONS, _THOROUGH_CELLS = 1024, 3e7


class Point(NamedTuple):
    """A feasible point as pymoo evaluated it, with its genes. Its arrays are shared and never changed."""

    X: np.ndarray
    F: np.ndarray
    G: np.ndarray
    weight: np.ndarray
    guided: bool


class Archive:
    """Objectives are minimised. A bound is a row ``(w, b)`` such that every feasible outcome has ``w @ F >= b``."""

    def __init__(self, size: int, problem: MOLPProblem) -> None:
        q, n_variables = problem.n_obj, problem.n_var + problem.n_ieq_constr
        self.size = size
        self.capacity = int(np.clip(_MEMORY / (8 * n_variables), 2 * size, max(_POINTS_PER_PLACE * size, 200)))
        self.probes = even_weights(q, max(100, q + 1))
        self.unit, self.floor = _first_guesses(problem)  # each objective's range over the front, and a lower bound
        self.points: list[Point] = []
        self.F = np.empty((0, q))
        self.witness = np.empty((0, q + 1))  # for each point, the bound that proves it closest; NaN for none
        self.elite = np.empty(0, int)  # the points that the search would return now
        self.recent = np.empty((0, q + 1))
        self.essential = np.empty((0, q + 1))  # the bounds that the last certificate needed
        self.for_shape = size // 3
        self.polished = False

    @property
    def bounds(self) -> np.ndarray:
        floors = np.c_[np.eye(len(self.floor)), self.floor]
        known = np.vstack([floors, self.recent, self.essential[-_RECENT_BOUNDS:], self.witness[self.elite]])
        return np.unique(known[np.isfinite(known[:, -1])], axis=0)

    @property
    def distances(self) -> np.ndarray:
        """How far each point could improve in all objectives at once, at most, in ranges."""
        w, b = self.witness[:, :-1], self.witness[:, -1]
        return np.nan_to_num(np.maximum((w * self.F).sum(axis=1) - b, 0) / (w @ self.unit), nan=np.inf)

    def add(self, points: list[Point], bounds: np.ndarray, exact: bool) -> None:
        """``exact`` says that points on the front are to be had in every region."""
        n_old, q = self.F.shape
        self.polished = False
        self.recent = np.vstack([self.recent, bounds])[-_RECENT_BOUNDS:]
        for bound in bounds[np.count_nonzero(bounds[:, :-1], axis=1) == 1]:
            self.floor = np.where(bound[:-1] > 0, np.maximum(self.floor, bound[-1] / bound[:-1].max()), self.floor)
        known = self.bounds
        self.points = self.points + points
        self.F = np.vstack([self.F, *(point.F for point in points)])
        if not self.points:
            return
        self.witness = np.vstack([self.witness, np.full((len(points), q + 1), np.nan)])
        self._tighten(np.arange(n_old), bounds)
        self._tighten(np.arange(n_old, len(self.F)), known)
        fresh = np.zeros(len(self.F), bool)
        fresh[self.elite] = fresh[n_old:] = True
        kept = distinct_rows(self.F)
        kept = kept[nondominated(self.F[kept])]
        self._keep(kept)
        self.unit = estimate_unit(self.F[self.winners(positive(self.probes))], self.unit)
        trusted = self._trusted(exact)
        candidates = trusted & fresh[kept] if (trusted & fresh[kept]).sum() >= self.size else trusted
        self._choose(candidates, _QUICK_DIRECTIONS)
        self._shed(trusted)

    def polish(self, exact: bool) -> None:
        """Choose the elite with care, from the whole archive."""
        if self.points:
            trusted = self._trusted(exact)
            # Powers of two, so that few sets of directions are ever made.
            directions = 2 ** int(np.log2(np.clip(_THOROUGH_CELLS / trusted.sum(), 4096, 200 * self.size + 4096)))
            self._choose(trusted, directions)
            self.polished = True

    def winners(self, weights: np.ndarray) -> np.ndarray:
        """The best point for each row of weights on the normalised objectives."""
        return (weights @ self._normalised().T).argmin(axis=1)

    def faces(self, count: int, random: np.random.Generator) -> list[np.ndarray]:
        """Up to ``count`` groups of points that lie on one efficient face, the larger faces more often."""
        q, bounds = len(self.unit), np.vstack([self.recent, self.essential])
        bounds = bounds[(bounds[:, :-1] > 0).all(axis=1)]
        corners = np.flatnonzero([point.guided for point in self.points])
        if not (count and len(bounds) and len(corners)):
            return []
        bounds = bounds[random.permutation(len(bounds))[: 20 * count]]
        slack = (bounds[:, :-1] @ self.F[corners].T - bounds[:, -1:]) / (bounds[:, :-1] @ self.unit)[:, None]
        on_face = slack <= ON_FRONT / 2
        on_face = on_face[on_face.sum(axis=1) > 1]
        if not len(on_face):
            return []
        on_face = on_face[np.unique(on_face @ np.sqrt(2.0 + np.arange(len(corners))), return_index=True)[1]]
        Z, shares = self._normalised()[corners], on_face / on_face.sum(axis=1, keepdims=True)
        spread = np.maximum(shares @ (Z * Z).sum(axis=1) - ((shares @ Z) ** 2).sum(axis=1), 1e-12)
        size = spread * np.minimum(on_face.sum(axis=1) - 1, q - 1) ** 2
        chosen = random.choice(len(on_face), count, p=size / size.sum())
        return [random.permutation(corners[on_face[face]])[:q] for face in chosen]

    def _normalised(self) -> np.ndarray:
        return (self.F - self.F.min(axis=0)) / self.unit

    def _tighten(self, rows: np.ndarray, bounds: np.ndarray) -> None:
        if len(rows) and len(bounds):
            scaled = bounds / (bounds[:, :-1] @ self.unit)[:, None]
            slack = self.F[rows] @ scaled[:, :-1].T - scaled[:, -1]
            better = slack.min(axis=1) < self.distances[rows]
            self.witness[rows[better]] = bounds[slack.argmin(axis=1)[better]]

    def _trusted(self, exact: bool) -> np.ndarray:
        """The points that are about as close to the front as the guided moves have been able to get."""
        distances = self.distances
        if exact and (distances <= ON_FRONT).any():
            return distances <= ON_FRONT
        guided = np.sort(distances[[point.guided for point in self.points]])
        if not np.isfinite(guided).any():
            return np.ones(len(distances), bool)
        # A region of the front that only rough points have reached must not be left empty.
        merit = self.probes @ self._normalised().T + np.minimum(distances, 1)
        needed = 1.5 * distances[merit.argmin(axis=1)].max()
        if needed > ON_FRONT:
            needed = max(needed, guided[: self.size][-1])
        return distances <= max(needed, ON_FRONT)

    def _choose(self, candidates: np.ndarray, directions: int) -> None:
        proved = np.vstack([self.recent, self.essential])[:, :-1] * self.unit
        probes = np.vstack([self.probes, proved / proved.sum(axis=1, keepdims=True)])
        among = np.flatnonzero(candidates)
        self.elite = among[well_spread(self._normalised()[among], self.size, probes, self.for_shape, directions)]

    def _shed(self, trusted: np.ndarray) -> None:
        if len(self.points) > self.capacity:
            rank = trusted.astype(int)
            rank[self.winners(positive(self.probes))] = 2
            rank[self.elite] = 3
            kept = np.sort(np.argsort(rank, kind="stable")[-self.capacity :])  # of equal rank, the newest stay
            self._keep(kept)
            self.elite = np.searchsorted(kept, self.elite)

    def _keep(self, kept: np.ndarray) -> None:
        self.points, self.F, self.witness = [self.points[i] for i in kept], self.F[kept], self.witness[kept]


def _first_guesses(problem: MOLPProblem) -> tuple[np.ndarray, np.ndarray]:
    """The objectives' ranges and lower bounds from the box alone."""
    molp = problem.molp
    C = molp.C * molp.signs[:, None]
    lower, upper = map(problem._form.original, problem._implied)
    floor = (C * np.where(C > 0, lower, np.where(C < 0, upper, 0))).sum(axis=1) + molp.offset * molp.signs
    unit = np.linalg.norm(problem._form.C, axis=1) * abs(np.diag(problem._form.to_user))
    return np.where(unit > 0, unit, 1.0), floor


def estimate_unit(F: np.ndarray, fallback: np.ndarray) -> np.ndarray:
    """The ranges of some efficient outcomes; ``fallback`` for an objective on which they agree."""
    span, size = np.ptp(F, axis=0), abs(F).max(axis=0)
    varies = span > FLAT_RANGE * np.maximum(size, fallback)
    return np.where(varies, np.maximum(span, LEAST_UNIT**2 * size), fallback)
