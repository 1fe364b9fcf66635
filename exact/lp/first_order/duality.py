"""Lower bounds on a weighted sum from approximate row multipliers, by Lagrangian duality over the box."""

import numpy as np

from exact.jit.compile import vector_kernel
from exact.lp.first_order.projection import Projection, compressed
from exact.run import Run
from exact.standard import StandardForm
from exact.tolerances import BOUND_ROUNDING, VANISHED_COST

_BISECTIONS = 18


class DualBound:
    """For any ``y``, ``min (c + A'y) @ x`` over the box, less ``max y @ s`` over the row ranges, bounds ``c @ x``."""

    def __init__(self, form: StandardForm, lower: np.ndarray, upper: np.ndarray) -> None:
        self.form, self.lower, self.upper = form, lower, upper
        self.columns = compressed(form.A.T)
        self.y_lower = np.where(np.isfinite(form.row_lower), -np.inf, 0)
        self.y_upper = np.where(np.isfinite(form.row_upper), np.inf, 0)
        # A variable with an open side leaves the bound finite only if its reduced cost has the right sign.
        self.open = np.flatnonzero(np.isinf(lower) | np.isinf(upper))
        self.least = np.where(np.isinf(upper[self.open]), 0, -np.inf)
        self.most = np.where(np.isinf(lower[self.open]), 0, np.inf)
        self.project = Projection(form.A[:, self.open].T, self.y_lower, self.y_upper)

    def __call__(self, weight: np.ndarray, y: np.ndarray, run: Run) -> float:
        """A lower bound on ``weight @ C x``, or -inf."""
        form = self.form
        cost = np.einsum("k,kj->j", weight, form.C)
        zero = VANISHED_COST * max(cost.max(), -cost.min())
        y = np.clip(y, self.y_lower, self.y_upper) if zero > 0 else np.zeros(len(y))
        if len(self.open):
            open_cost = cost[self.open]
            self.project(y, self.least - open_cost, self.most - open_cost, np.full(len(self.open), zero / 2), run)
        arrays = (*self.columns, form.row_lower, form.row_upper, self.lower, self.upper, cost)
        prices = np.empty(len(cost))
        value, row_value = _lagrangian(*arrays, y, zero, prices)
        multiple = _best_multiple(cost, prices, self.lower, self.upper, row_value)
        other, _ = _lagrangian(*arrays, multiple * y, zero, prices)
        return max(filter(np.isfinite, (value, other)), default=-np.inf)


@vector_kernel
def _best_multiple(
    cost: np.ndarray, prices: np.ndarray, lower: np.ndarray, upper: np.ndarray, row_value: float
) -> float:
    """The factor on ``y`` that gives the highest bound, by bisection on the slope."""
    low, high = 0.0, 2.0
    for _ in range(_BISECTIONS):
        middle, slope = (low + high) / 2, row_value
        for j in range(len(cost)):
            price, least, most = prices[j], lower[j], upper[j]
            term = price * (least if cost[j] + middle * price > 0 else most)
            slope += term if price != 0 else 0.0
        if slope > 0:
            low = middle
        else:
            high = middle
    return (low + high) / 2


@vector_kernel
def _lagrangian(
    starts: np.ndarray,
    rows: np.ndarray,
    values: np.ndarray,
    row_lower: np.ndarray,
    row_upper: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    cost: np.ndarray,
    y: np.ndarray,
    zero: float,
    prices: np.ndarray,
) -> tuple[float, float]:
    """The bound and the rows' part of it. ``prices`` gets ``A'y``."""
    total = size = 0.0
    for i in range(len(y)):
        if y[i] != 0:
            term = y[i] * (row_upper[i] if y[i] > 0 else row_lower[i])
            total -= term
            size += abs(term)
    row_value = total
    for j in range(len(cost)):
        reduced, terms = cost[j], abs(cost[j])
        for p in range(starts[j], starts[j + 1]):
            term = values[p] * y[rows[p]]
            reduced += term
            terms += abs(term)
        prices[j] = reduced - cost[j]
        side = lower[j] if reduced > 0 else upper[j]
        if abs(side) == np.inf and abs(reduced) <= zero:
            side = min(max(0.0, lower[j]), upper[j])
        total += reduced * side
        size += terms * abs(side)
    return total - BOUND_ROUNDING * size, row_value
