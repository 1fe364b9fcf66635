"""An inner approximation of the upper image, grown until LPs confirm all its facets."""

import numpy as np

from exact.front import Front, Status
from exact.jit.compile import kernel, signed
from exact.lp.simplex.pricing import Pricing, freeze_ties, optimise, outcome_of
from exact.lp.simplex.simplex_oracle import SLICE, SimplexOracle
from exact.lp.simplex.tableau import OPTIMAL, UNBOUNDED, WORK, Tableau
from exact.methods.benson.frame import Frame
from exact.methods.benson.sweep import BUFFER_VALUES
from exact.outcomes.certificate import least_values
from exact.polyhedra.graph import WANT_LINKS, WANT_TIGHT, Graph, close_top, cut, next_open
from exact.polyhedra.hull import UpperHull
from exact.run import Run
from exact.survey import Survey
from exact.tolerances import NEW_VERTEX

_CERTIFIED_CELLS = 2e9  # operations spent on the gap of a run that stopped in its first pass


class InnerApproximation(Frame):
    """The hull, in coordinates where the front spans about 1. A facet's score is how far outcomes lie beyond it,
    as a share of ``ranges``. Those only grow, so an old score is still a bound.

    It starts from the survey's points and the rows of ``X``. ``bounds`` are those of a two-objective sweep.
    """

    def __init__(self, survey: Survey, oracle: SimplexOracle, run: Run, X: np.ndarray, bounds: np.ndarray) -> None:
        X = np.vstack([survey.X, X])
        super().__init__(survey, X)
        self.oracle, self.run = oracle, run
        # Generic weights break every tie, so that each point found is a vertex.
        self.tie_weights = self.safe_weights * np.random.default_rng(0).uniform(1, 1.01, len(self.unit))
        self.ranges = np.ones(len(self.unit))
        self.gap: float | None = None
        self.outer = self.bounds(np.vstack([survey.bounds, bounds]))
        self.hull = UpperHull(self.outcomes(X[0]))
        self.preimages = {len(self.unit): X[0]}  # by the index of the hull's halfspace
        for ray in self.cone_rays():
            self.hull.cut(ray)
        for x, halfspace in zip(X, np.c_[self.outcomes(X), -np.ones(len(X))], strict=True):
            self._add(x, halfspace)
        if len(bounds):
            self._score_by_interpolation()

    def refine(self, threshold: float) -> None:
        """Grow the hull until no outcome lies more than ``threshold`` beyond any facet."""
        self.hull.reopen(threshold)
        while self.hull.next_open() is not None:
            self.run.check()
            points = self.hull.halfspaces[self.hull.halfspaces[:, -1] < 0, :-1]
            self.ranges = np.maximum(self.ranges, np.ptp(points, axis=0))
            if not (self.oracle.ready and self._test_many(threshold)):
                self._test_one(threshold)
            self.run.report(len(self.preimages), self.gap, f"{len(self.hull) - 1:,} facets")
        facets, scores = self.hull.facets()
        self.gap = float(scores.max())
        self.outer = np.c_[facets[:, :-1], facets[:, -1] - scores * (facets[:, :-1] @ self.ranges)]

    def _score_by_interpolation(self) -> None:
        """The least weighted sum is concave in the weights, so it lies above the line between two known values."""
        known, facets = self.outer[np.argsort(self.outer[:, 0])], self.hull.generators
        floors = np.interp(facets[:, 0], known[:, 0], known[:, -1], left=-np.inf, right=-np.inf)
        self.hull.scores = np.minimum(self.hull.scores, np.maximum(facets[:, -1] - floors, 0))

    def _test_many(self, threshold: float) -> bool:
        """Test facets in compiled code for a while. False if the next one needs more care than that code takes."""
        form, oracle, first = self.form, self.oracle, len(self.hull.halfspaces)
        X = np.empty((BUFFER_VALUES // len(form.lower) + 2, len(form.lower)))
        frame = np.array([self.origin, self.unit, self.ranges, self.tie_weights])
        solved, outcome = _test_facets(
            oracle.tableau, oracle.pricing, self.hull.graph, frame, threshold, self.hull.tolerance, X
        )
        found = np.clip(X[: len(self.hull.halfspaces) - first], form.lower, form.upper)
        self.preimages.update(enumerate(found, first))
        self.run.counts["lp_solves"] += solved
        oracle.settle_accounts(outcome)
        return outcome == OPTIMAL

    def _test_one(self, threshold: float) -> None:
        facet = self.hull.next_open()
        generator = self.hull.graph.coordinates[facet]
        x, halfspace = self.probe(self.oracle, generator[:-1], self.tie_weights)
        excess = -(generator @ halfspace) / (generator[:-1] @ self.ranges)
        if x is None or excess > threshold:
            self._add(x, halfspace, facet)
        else:
            self.hull.close(max(excess, 0.0))

    def _add(self, x: np.ndarray | None, halfspace: np.ndarray, violated: int | None = None) -> None:
        if self.hull.cut(halfspace, violated) and x is not None:
            self.preimages[len(self.hull.halfspaces) - 1] = x

    def front(self) -> Front:
        form, hull = self.form, self.hull
        vertices, rays, incidence = hull.vertices_and_rays()
        facets, scores = hull.facets()
        complete = bool(scores.max() <= NEW_VERTEX)
        if complete:
            self.run.stop_status = None
        return self.run.front(
            form.problem,
            form.original(np.array([self.preimages[index] for index in vertices])),
            Status.COMPLETE if complete else Status.APPROXIMATE,
            rays=form.user_rays(rays * self.unit),
            facets=self.user_halfspaces(facets),
            incidence=incidence,
            outer=self.user_halfspaces(self.outer),
            distances=0,
            scale=form.user_scale(self.ranges * self.unit),
            gap=0.0 if complete else self._gap(facets, scores),
        )

    def _gap(self, facets: np.ndarray, scores: np.ndarray) -> float | None:
        """Untested facets are bounded by the last whole pass, which still holds, or by the bounds known."""
        untested = np.flatnonzero(np.isinf(scores))
        if self.gap is not None:
            scores[untested] = self.gap
        elif len(untested) * len(self.outer) * len(self.unit) ** 2 < _CERTIFIED_CELLS:
            normals = facets[untested, :-1]
            scores[untested] = (facets[untested, -1] - least_values(self.outer, normals)[0]) / (normals @ self.ranges)
        gap = float(scores.max())
        return max(gap, 0.0) if np.isfinite(gap) else None


@kernel
def _test_facets(
    t: Tableau, pricing: Pricing, graph: Graph, frame: np.ndarray, threshold: float, on_plane: float, X: np.ndarray
) -> tuple[int, int]:
    """Confirm or cut off open facets, putting the preimages of new vertices in ``X``.

    Returns the number of LPs solved, and OPTIMAL unless it stopped at a facet that it could not settle.
    """
    origin, unit, ranges, tie_weights = frame[0], frame[1], frame[2], frame[3]
    q, solved, found = len(unit), 0, 0
    weights, y, normal = np.empty(q), np.empty(q), np.full(q + 1, -1.0)
    while found < len(X) and t.tally[WORK] < SLICE:
        facet = next_open(graph)
        if facet < 0:
            break
        excess, span = np.inf, 0.0
        for k in range(q):
            weights[k] = graph.coordinates[facet, k] / unit[k]
            span += graph.coordinates[facet, k] * ranges[k]
        for phase in range(2):
            among_ties = phase == 1
            if excess > threshold:
                if among_ties:
                    freeze_ties(t, pricing, weights)
                outcome = optimise(t, pricing, tie_weights if among_ties else weights, signed(2 * SLICE), among_ties)
                if outcome != OPTIMAL:
                    return solved, outcome
                outcome_of(t, y)
                excess = graph.coordinates[facet, q]
                for k in range(q):
                    normal[k] = (y[k] - origin[k]) / unit[k]
                    excess -= graph.coordinates[facet, k] * normal[k]
                excess /= span
        if excess <= threshold:
            close_top(graph, max(excess, 0.0))
        elif cut(graph, normal, facet, on_plane):
            for j in range(X.shape[1]):
                X[found, j] = t.x[j]
            found += 1
            t.tally[WORK] += 100 * (graph.used[WANT_LINKS] + graph.used[WANT_TIGHT])
        else:
            return solved, UNBOUNDED
        solved += 1
    return solved, OPTIMAL
