"""The multi-objective simplex algorithm of Evans and Steuer (1973), extended as in algorithm 4 of Nyiam (2018).

Accepts any continuous problem with the componentwise order. Phases I and II find a feasible point and positive
weights with an optimum. Phase III walks from that basis to every efficient one: those that are optimal for some
positive weights.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from exact.errors import SolverFailure
from exact.front import Front, Status
from exact.lp.highs import HighsLP, Verdict
from exact.lp.simplex.simplex_oracle import SimplexOracle
from exact.lp.simplex.tableau import AT_LOWER, AT_UPPER, BASIC, FIXED, FREE
from exact.methods.efficient_set.confirmed_facets import spanned_front
from exact.methods.efficient_set.dictionary import Dictionary
from exact.model import MOLP
from exact.outcomes.points import by_first_objective, distinct_rows
from exact.run import Run
from exact.standard import StandardForm
from exact.survey import Survey, unit_of
from exact.tolerances import FEASIBILITY, NEW_VERTEX, ON_PLANE

_CLEARLY = 1000 * NEW_VERTEX


def simplex(problem: MOLP, run: Run, *, all_bases: bool = True) -> Front:
    """Without ``all_bases``, a degenerate point gets only the bases that the walk needs; nothing else changes."""
    form = StandardForm(problem)
    form.compact = form  # a basis names every row of the model
    survey, found, surface = Survey(form), EfficientSet(form), None
    with run.guard():
        oracle = SimplexOracle(form, run)
        if obstacle := survey.take(oracle, run).obstacle:
            return run.front(problem, None, obstacle)
        oracle.minimize(survey.weights)
        _walk(Dictionary(oracle, survey.weights, unit_of(form, survey.X)), found, run, all_bases)
        oracle.restart(found.bases[0])
        surface = spanned_front(survey, oracle, np.array(found.points), np.reshape(found.rays, (-1, len(form.C))))
        if surface.stats["recovered"] or surface.status is not Status.COMPLETE:
            surface = None
            raise SolverFailure("Rounding hid part of the efficient set from the walk; benson may find the front.")
    return found.front(run, None if run.stop_status else surface)


def _walk(dictionary: Dictionary, found: "EfficientSet", run: Run, all_bases: bool) -> None:
    """Phase III."""
    waiting, known = [dictionary.first], {dictionary.first.tobytes()}
    while waiting:
        dictionary.load(waiting.pop())
        efficient = _efficient_moves(dictionary.costs, run)
        if efficient is None:
            continue
        point = found.add_basis(dictionary)
        neighbours = list(_degenerate_neighbours(dictionary)) if all_bases else []
        for index in np.flatnonzero(efficient):
            move = dictionary.moves[index]
            direction = dictionary.direction(move)
            if (far_end := dictionary.neighbour(move, direction)) is None:
                found.add_edge(point, direction, dictionary.costs[index] * dictionary.unit)
            elif all_bases:
                neighbours += [
                    dictionary.exchanged(move[0], i, direction[i] > 0) for i in dictionary.blockers(direction)
                ]
            else:
                neighbours.append(far_end)
        for basis in neighbours:
            if basis.tobytes() not in known:
                known.add(basis.tobytes())
                waiting.append(basis)
        run.report(len(found.points), note=f"{len(found.bases):,} efficient bases")
    if not found.bases:
        raise SolverFailure("The LPs contradict each other on the first efficient basis.")


def _efficient_moves(R: np.ndarray, run: Run) -> np.ndarray | None:
    """Which rows ``r`` of the reduced costs have ``min {r @ w: R w >= 0, w >= 1} = 0``; the dual of Evans and Steuer's
    test. ``None`` if there is no such ``w``, so that the basis itself is not efficient.
    """
    gains, losses = (R < 0).any(axis=1), (R > 0).any(axis=1)
    if (gains & ~losses).any():
        return None
    efficient = np.asarray(~losses)
    if gains.any():
        candidates = np.flatnonzero(gains)[_undominated(R[gains])]
        weights = HighsLP(R[candidates], 0, np.inf, 1, np.inf, run)
        for j in candidates:
            if not efficient[j]:
                weights.set_cost(R[j])
                verdict = weights.solve()
                if verdict is Verdict.INFEASIBLE:
                    return None
                if verdict is Verdict.UNBOUNDED:
                    raise SolverFailure("The LPs contradict each other on an efficient basis.")
                efficient |= gains & (R @ weights.x <= ON_PLANE * (abs(R) @ weights.x))
    return efficient


def _undominated(R: np.ndarray) -> list[int]:
    """The rows that need an LP: one that costs more than another for the same gains cannot be efficient."""
    R = R / -np.minimum(R, 0).sum(axis=1, keepdims=True)
    sums, kept = R.sum(axis=1), []
    left = np.argsort(sums)
    while len(left):
        best, left = left[0], left[1:]
        kept.append(best)
        clearly_worse = sums[left] - sums[best] > _CLEARLY * abs(R[left]).max(axis=1)
        left = left[~(clearly_worse & (R[left] >= R[best]).all(axis=1))]
    return kept


def _degenerate_neighbours(dictionary: Dictionary) -> Iterator[np.ndarray]:
    """The other bases of this point that are one pivot away. Efficient pivots alone can miss some efficient ones."""
    tight = np.flatnonzero((dictionary.tableau.side == BASIC) & (dictionary.at_lower | dictionary.at_upper))
    for move in dictionary.moves if len(tight) else []:
        for leaving in tight[dictionary.direction(move)[tight] != 0]:
            yield dictionary.exchanged(move[0], leaving, dictionary.at_upper[leaving])


class EfficientSet:
    """What the walk has found. A point or edge is known by the bounds that it meets, so none is listed twice."""

    def __init__(self, form: StandardForm) -> None:
        self.form = form
        self.bases: list[np.ndarray] = []
        self.basis_points: list[int] = []
        self.points: list[np.ndarray] = []
        self.rays: list[np.ndarray] = []
        self._numbers: dict[bytes, int] = {}
        self._edges: dict[tuple[int, bytes], np.ndarray] = {}

    def add_basis(self, dictionary: Dictionary) -> int:
        """Returns the number of its point."""
        bounds_met = np.packbits([dictionary.at_lower, dictionary.at_upper]).tobytes()
        number = self._numbers.setdefault(bounds_met, len(self.points))
        if number == len(self.points):
            self.points.append(dictionary.oracle.point)
        self.basis_points.append(number)
        self.bases.append(dictionary.tableau.side.copy())
        return number

    def add_edge(self, point: int, direction: np.ndarray, image: np.ndarray) -> None:
        self._edges[point, np.sign(direction).astype(np.int8).tobytes()] = direction[: len(self.form.lower)]
        self.rays.append(image)

    def front(self, run: Run, surface: Front | None) -> Front:
        """One row for each distinct image. ``surface`` is the front of the vertices alone, if the walk ended."""
        form, problem = self.form, self.form.problem
        points = np.reshape(self.points, (-1, problem.n_variables))
        Y = points @ form.C.T
        # The shift keeps an objective that is zero up to rounding from passing for one with a tiny range.
        Y += unit_of(form, points) - Y.min(axis=0) if len(Y) else 0
        rows = distinct_rows(Y)
        X, fields = form.original(points[rows[by_first_objective(Y[rows])]]), self._fields(points)
        if (problem.violation(fields["extreme_points"]) > FEASIBILITY).any():
            message = "Rounding left some extreme points outside the constraints."
            return run.front(problem, X, Status.NUMERICAL_ERROR, message=message)
        if surface is None:
            return run.front(problem, X, Status.APPROXIMATE, distances=0, **fields)
        F = problem.evaluate(X)
        vertices = KDTree(F / surface.scale).query(surface.F / surface.scale)[1]
        renumbered = np.r_[vertices, len(F) + np.arange(len(surface.rays))]
        incidence = np.c_[surface.incidence[:, 0], renumbered[surface.incidence[:, 1]]]
        return replace(surface, X=X, F=F, incidence=np.unique(incidence, axis=0), distances=np.zeros(len(F)), **fields)

    def _fields(self, points: np.ndarray) -> dict[str, Any]:
        m, n = self.form.A.shape
        sides = np.reshape(self.bases, (-1, n + m))
        upper = np.r_[np.full(n, AT_UPPER), np.full(m, AT_LOWER)]  # a row's variable is minus its activity
        codes = np.select([sides == BASIC, sides == FREE, sides == FIXED, sides == upper], [0, 2, -1, 1], -1)
        directions = np.reshape(list(self._edges.values()), (-1, n)) * self.form.column_scale
        return {
            "extreme_points": self.form.original(points),
            "bases": codes,
            "basis_points": self.basis_points,
            "edge_points": [point for point, _ in self._edges],
            "edge_directions": directions / abs(directions).max(axis=1, keepdims=True) + 0.0,
        }
