"""Compiled branch and bound for small programs in bounded integers with whole data.

A dense dual simplex only suggests multipliers. Each node is discarded on a bound recomputed from the data, less its
rounding error (Neumaier and Shcherbina, 2004), so the answer does not rest on any tolerance.
"""

import numpy as np

from exact.jit.compile import kernel
from exact.tolerances import FEASIBILITY, LEAST_PIVOT, LP_PRIMAL

_EPSILON = float(np.finfo(float).eps)
_PIVOTS_BETWEEN_RESETS = 500
_OPTIMAL, _STALLED = -1, -2  # any other outcome of the simplex is a row that cannot be met


def branch_and_bound(
    A: np.ndarray, lower: np.ndarray, upper: np.ndarray, cost: np.ndarray, start: np.ndarray | None, budget: float
) -> tuple[bool, np.ndarray | None, int]:
    """Minimise over whole ``x`` with ``lower <= (x, A x) <= upper``, all finite, in about ``budget`` operations.

    Returns whether the search ended, the best point known, and the number of pivots.
    """
    m, n = A.shape
    if (lower > upper).any():
        return True, None, 0
    # Powers of two change no digit.
    rows = np.exp2(-np.frexp(abs(A).max(axis=1, initial=0))[1].astype(float))
    unit = float(np.exp2(-np.frexp(abs(cost).max())[1].astype(float)))
    boxes = np.empty((4 * n + 64, 2, n + m))
    boxes[0] = np.array([lower, upper]) * np.r_[np.ones(n), rows]
    best = np.r_[np.zeros(n), np.inf] if start is None else np.r_[start, cost @ start * unit]
    tableau, basis, vectors = np.empty((m + 1, n + m)), np.empty(m, np.int64), np.zeros((4, n + m))
    ended, pivots = _search(A * rows[:, None], cost * unit, unit, boxes, best, tableau, basis, vectors, budget)
    return ended, best[:n] + 0.0 if np.isfinite(best[n]) else None, pivots


@kernel
def _search(
    A: np.ndarray,
    cost: np.ndarray,
    unit: float,
    boxes: np.ndarray,
    best: np.ndarray,
    T: np.ndarray,
    basis: np.ndarray,
    vectors: np.ndarray,
    budget: float,
) -> tuple[bool, int]:
    """Depth first over the stack ``boxes``. ``best`` holds a point and then its cost; costs differ by ``unit``."""
    m, n = A.shape
    z, reduced, spare, x = vectors[0], vectors[1], vectors[2], vectors[3]
    top, nodes, pivots, next_reset = 0, 0, 0, 0
    while top >= 0:
        nodes += 1
        if (nodes + pivots) * (m + 4.0) * (n + m) > budget or top + 1 == len(boxes):
            return False, pivots
        if pivots >= next_reset:
            _reset(A, cost, T, basis)
            next_reset = pivots + _PIVOTS_BETWEEN_RESETS + 20 * m
        lower, upper, cutoff = boxes[top, 0], boxes[top, 1], best[n] - unit
        outcome, steps = _dual_simplex(T, basis, lower, upper, z, spare, cutoff + unit / 2)
        pivots += steps
        if outcome >= 0:
            sign = 1.0 if z[basis[outcome]] > upper[basis[outcome]] else -1.0
            if _safe_bound(A, cost, 0.0, T[outcome], -sign, lower, upper, reduced) > 0:
                top -= 1
                continue
        if outcome != _OPTIMAL:
            next_reset = pivots
        bound = _safe_bound(A, cost, 1.0, T[m], 1.0, lower, upper, reduced)
        if bound > cutoff:
            top -= 1
            continue
        chosen, distance = -1, -1.0
        for j in range(n):
            if upper[j] > lower[j] and abs(reduced[j]) * (upper[j] - lower[j]) > cutoff - bound:
                reach = np.floor((cutoff - bound) / abs(reduced[j]) * (1 + LP_PRIMAL))
                if reduced[j] > 0:
                    upper[j] = min(upper[j], lower[j] + reach)
                else:
                    lower[j] = max(lower[j], upper[j] - reach)
            z[j] = min(z[j], upper[j]) if z[j] > lower[j] else lower[j]
            x[j] = np.floor(z[j] + 0.5)
            if upper[j] > lower[j] and abs(z[j] - x[j]) > distance:
                chosen, distance = j, abs(z[j] - x[j])
        if distance < FEASIBILITY:
            _offer(A, cost, lower, upper, x, best)
        if chosen < 0 or bound > best[n] - unit:
            top -= 1
            continue
        for j in range(n + m):
            boxes[top + 1, 0, j], boxes[top + 1, 1, j] = lower[j], upper[j]
        split = min(np.floor(z[chosen]), upper[chosen] - 1)
        down, up = (top + 1, top) if x[chosen] <= split else (top, top + 1)
        boxes[down, 1, chosen], boxes[up, 0, chosen] = split, split + 1
        top += 1
    return True, pivots


@kernel
def _offer(
    A: np.ndarray, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray, x: np.ndarray, best: np.ndarray
) -> None:
    m, n = A.shape
    for i in range(m):
        activity = 0.0
        for j in range(n):
            activity += A[i, j] * x[j]
        if activity < lower[n + i] or activity > upper[n + i]:
            return
    value = 0.0
    for j in range(n):
        value += cost[j] * x[j]
    if value < best[n]:
        for j in range(n):
            best[j] = x[j]
        best[n] = value


@kernel
def _safe_bound(
    A: np.ndarray,
    cost: np.ndarray,
    cost_weight: float,
    row: np.ndarray,
    sign: float,
    lower: np.ndarray,
    upper: np.ndarray,
    reduced: np.ndarray,
) -> float:
    """A lower bound on the weighted cost over a box, valid whatever the multipliers that end ``row`` are."""
    m, n = A.shape
    bound, magnitude = 0.0, 0.0
    for j in range(n):
        reduced[j] = cost_weight * cost[j]
    weight = cost_weight
    for i in range(m):
        y = reduced[n + i] = sign * row[n + i]
        if y != 0:
            weight += abs(y)
            for j in range(n):
                reduced[j] -= y * A[i, j]
    for j in range(n + m):
        bound += min(reduced[j] * lower[j], reduced[j] * upper[j])
        magnitude += max(-lower[j], upper[j]) * (weight if j < n else abs(reduced[j]))  # no entry exceeds 1
    return bound - 2 * (n + 2 * m + 2) * _EPSILON * magnitude


@kernel
def _reset(A: np.ndarray, cost: np.ndarray, T: np.ndarray, basis: np.ndarray) -> None:
    """The tableau of ``s - A x = 0`` with ``s`` basic, above the reduced costs."""
    m, n = A.shape
    for i in range(m + 1):
        for j in range(n):
            T[i, j] = -A[i, j] if i < m else cost[j]
        for j in range(m):
            T[i, n + j] = 1.0 if i == j else 0.0
    for i in range(m):
        basis[i] = n + i


@kernel
def _dual_simplex(
    T: np.ndarray,
    basis: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    z: np.ndarray,
    ratios: np.ndarray,
    cutoff: float,
) -> tuple[int, int]:
    """The outcome and the number of pivots. Every variable is boxed, so any basis is dual feasible."""
    m, width = len(basis), len(z)
    for j in range(width):
        at_upper = T[m, j] < 0 or (T[m, j] == 0 and z[j] >= upper[j])
        z[j] = upper[j] if at_upper else lower[j]
    for step in range(20 * m + 50):
        for i in range(m):
            z[basis[i]] = 0.0
        row, excess, value = -1, LP_PRIMAL, 0.0
        for j in range(width):
            value += T[m, j] * z[j]
        for i in range(m):
            level, k = 0.0, basis[i]
            for j in range(width):
                level -= T[i, j] * z[j]
            z[k] = level
            if max(lower[k] - level, level - upper[k]) > excess:
                row, excess = i, max(lower[k] - level, level - upper[k])
        if row < 0 or value > cutoff:
            return _OPTIMAL, step
        leaving = basis[row]
        sign = 1.0 if z[leaving] > upper[leaving] else -1.0
        for j in range(width):
            slope = sign * T[row, j] * (1.0 if z[j] == lower[j] else -1.0)
            helps = slope > LEAST_PIVOT and upper[j] > lower[j] and j != leaving
            ratios[j] = abs(T[m, j]) / slope if helps else np.inf
        while True:  # flip variables to their other bound for as long as the row stays violated
            entering, least = -1, np.inf
            for j in range(width):
                if ratios[j] < least:
                    entering, least = j, ratios[j]
            if entering < 0:
                return row, step
            excess -= abs(T[row, entering]) * (upper[entering] - lower[entering])
            if excess <= LP_PRIMAL:
                break
            z[entering], ratios[entering] = lower[entering] + upper[entering] - z[entering], np.inf
        z[leaving], basis[row] = upper[leaving] if sign > 0 else lower[leaving], entering
        inverse = 1 / T[row, entering]
        for j in range(width):
            T[row, j] *= inverse
        T[row, entering] = 1.0
        for i in range(m + 1):
            factor = T[i, entering]
            if i != row and factor != 0:
                for j in range(width):
                    T[i, j] -= factor * T[row, j]
    return _STALLED, 20 * m + 50
