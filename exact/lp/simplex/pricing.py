"""The compiled primal simplex: from the current basis to the optimum of a weighted sum of the objectives."""

from typing import NamedTuple

import numpy as np

from exact.jit.compile import lean_kernel, lean_routine, signed
from exact.lp.simplex.tableau import (
    AT_LOWER,
    AT_UPPER,
    BASIC,
    DOUBT,
    FREE,
    LISTED,
    MOVED,
    OPTIMAL,
    PAUSED,
    ROW,
    UNBOUNDED,
    UPDATES,
    WORK,
    Tableau,
    is_accurate,
    is_stale,
    rebuild,
    step,
)
from exact.tolerances import NOISE_RAY, REDUCED_COST

_MOST_DEVEX = 1e7


class Pricing(NamedTuple):
    """What choosing the entering variable needs. Only the listed variables can be improving."""

    price: np.ndarray  # the weighted reduced costs
    devex: np.ndarray  # estimates of each edge's squared length (Harris, 1973)
    frozen: np.ndarray  # kept at their bounds while ties are broken
    listed: np.ndarray
    is_listed: np.ndarray
    entering: np.ndarray  # one number: the last variable chosen


def empty_pricing(variables: int) -> Pricing:
    flags = np.zeros(variables, bool)
    return Pricing(
        np.zeros(variables),
        np.ones(variables),
        flags,
        np.empty(variables + 1, np.uint32),
        flags.copy(),
        np.zeros(1, int),
    )


@lean_routine
def gain(side: int, price: float) -> float:
    """How fast the cost falls as a variable leaves its bound."""
    return -price if side == AT_LOWER else price if side == AT_UPPER else abs(price) if side == FREE else 0.0


@lean_routine
def _largest(weights: np.ndarray) -> float:
    largest = 0.0
    for w in weights:
        largest = max(largest, abs(w))
    return largest


@lean_routine
def _price_all(t: Tableau, pricing: Pricing, weights: np.ndarray, tolerance: float, among_ties: bool) -> None:
    price, _, frozen, listed, is_listed, _ = pricing
    reduced, side, count = t.reduced, t.side, 0
    for j in range(len(price)):
        d = 0.0
        for k in range(len(weights)):
            d += weights[k] * reduced[j, k]
        price[j], listed[count] = d, j
        is_listed[j] = (gain(side[j], d) > tolerance) & (not (among_ties & frozen[j]))
        count += is_listed[j]
    t.tally[LISTED] = count
    t.tally[WORK] += 100 + (len(weights) + 2) * len(price)


@lean_routine
def _choose(t: Tableau, pricing: Pricing, tolerance: float) -> int:
    """The steepest improving variable, or -1. Drops from the list those that no longer improve."""
    price, devex, _, listed, is_listed, _ = pricing
    side, best, steepest, count = t.side, -1, 0.0, 0
    for j in listed[: t.tally[LISTED]]:
        slope = gain(side[j], price[j])
        listed[count], is_listed[j] = j, slope > tolerance
        count += slope > tolerance
        if slope * slope > steepest * devex[j] and slope > tolerance:
            best, steepest = signed(j), slope * slope / devex[j]
    t.tally[WORK] += 3 * t.tally[LISTED]
    t.tally[LISTED] = count
    return best


@lean_routine
def _reprice(t: Tableau, pricing: Pricing, entering: int, tolerance: float, among_ties: bool) -> None:
    price, devex, frozen, listed, is_listed, _ = pricing
    packed, variables, side, count = t.row, t.row_variables, t.side, t.tally[LISTED]
    d, length = price[entering], devex[entering]
    if length > _MOST_DEVEX:
        length = 1.0
        for j in range(len(devex)):
            devex[j] = 1
    if t.tally[ROW]:
        devex[variables[t.tally[ROW] - 1]], price[variables[t.tally[ROW] - 1]] = 1, 0
    for p in range(t.tally[ROW]):
        k = variables[p]
        price[k] -= d * packed[p]
        devex[k] = max(devex[k], length * packed[p] * packed[p])
        joins = (gain(side[k], price[k]) > tolerance) & (not is_listed[k]) & (not (among_ties & frozen[k]))
        listed[count] = k
        is_listed[k] |= joins
        count += joins
    t.tally[LISTED] = count


@lean_kernel
def optimise(t: Tableau, pricing: Pricing, weights: np.ndarray, work_limit: int, among_ties: bool) -> int:
    """Minimise ``weights @ C x``. Returns OPTIMAL, UNBOUNDED, DOUBT, or PAUSED at a feasible basis.

    With ``among_ties``, only the variables that ``freeze_ties`` left free may enter.
    """
    size = _largest(weights)
    tolerance = REDUCED_COST * size
    _price_all(t, pricing, weights, tolerance, among_ties)
    while True:
        j = _choose(t, pricing, tolerance)
        if j < 0:
            if is_accurate(t, weights):
                return OPTIMAL
            outcome = DOUBT
        elif t.tally[WORK] > work_limit:
            return PAUSED
        else:
            pricing.entering[0] = j
            outcome = step(t, j, -np.sign(pricing.price[j]))
            if outcome == MOVED:
                _reprice(t, pricing, j, tolerance, among_ties)
                if not is_stale(t):
                    continue
            elif outcome == UNBOUNDED and abs(pricing.price[j]) < NOISE_RAY * size:
                pricing.price[j] = 0
                continue
        # Trouble is believed only when a fresh factorisation shows it too.
        if outcome != MOVED and t.tally[UPDATES] == 0:
            return outcome
        if not rebuild(t):
            return DOUBT
        _price_all(t, pricing, weights, tolerance, among_ties)


@lean_kernel
def freeze_ties(t: Tableau, pricing: Pricing, weights: np.ndarray) -> None:
    """After an optimum under ``weights``: confine the next search to the face of equally good points."""
    tolerance = 10 * REDUCED_COST * _largest(weights)
    for j in range(len(t.x)):
        pricing.frozen[j] = t.side[j] != BASIC and abs(pricing.price[j]) > tolerance


@lean_routine
def outcome_of(t: Tableau, out: np.ndarray) -> None:
    """``out <- C x``."""
    x, costs = t.x, t.costs
    for k in range(len(out)):
        out[k] = 0
    for j in range(len(x) - len(t.basis)):
        if x[j] != 0:
            for k in range(len(out)):
                out[k] += costs[j, k] * x[j]
