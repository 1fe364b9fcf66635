"""The simplex method for an LP with a row an objective and a column a point, under several costs in turn."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from exact.errors import SolverFailure
from exact.tolerances import LEAST_PIVOT, REDUCED_COST, ROUNDING_RANGE, TIED

_PATIENCE = 200  # pivots before Bland's rule, which cannot cycle, takes over
_MOST_PIVOTS = 100_000


class OptimumInTurn(NamedTuple):
    x: np.ndarray
    duals: list[np.ndarray]  # for each cost, on the optimal face of the earlier ones; too few if one had no optimum


def minimize_in_turn(A: np.ndarray, b: np.ndarray, basis: np.ndarray, costs: Iterable[np.ndarray]) -> OptimumInTurn:
    """Minimise each cost over the optima of those before it, subject to ``A x = b`` and ``x >= 0``.

    ``basis`` must be feasible.
    """
    x, columns, basis = np.zeros(A.shape[1]), np.arange(A.shape[1]), np.array(basis)
    duals = []
    for cost in costs:
        if (found := _descend(A, b, basis, cost[columns])) is None:
            break
        duals.append(found)
        tied = cost[columns] - found @ A <= TIED
        tied[basis] = True
        A, columns, basis = A[:, tied], columns[tied], np.cumsum(tied)[basis] - 1
    x[columns[basis]] = np.maximum(np.linalg.solve(A[:, basis], b), 0)
    return OptimumInTurn(x, duals)


def _descend(A: np.ndarray, b: np.ndarray, basis: np.ndarray, cost: np.ndarray) -> np.ndarray | None:
    """Pivot ``basis`` to an optimum and return its duals; ``None`` if the cost falls without limit."""
    for pivot in range(_MOST_PIVOTS):
        B = A[:, basis]
        duals = np.linalg.solve(B.T, cost[basis])
        reduced = cost - duals @ A
        reduced[basis] = 0
        improving = reduced < -max(REDUCED_COST, ROUNDING_RANGE * abs(duals).max())
        if not improving.any():
            return duals
        entering = reduced.argmin() if pivot < _PATIENCE else improving.argmax()
        values, direction = np.linalg.solve(B, np.c_[b, A[:, entering]]).T
        blocking = np.flatnonzero(direction > LEAST_PIVOT)
        if not len(blocking):
            return None
        values, direction = np.maximum(values[blocking], 0), direction[blocking]
        first = values / direction <= ((values + ROUNDING_RANGE) / direction).min()
        preference = direction if pivot < _PATIENCE else -basis[blocking]
        basis[blocking[first][preference[first].argmax()]] = entering
    raise SolverFailure("A small LP over the front's points did not end.")
