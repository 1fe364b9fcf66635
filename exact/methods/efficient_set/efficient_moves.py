"""Evans and Steuer's (1973) test of a basis and its moves, in its dual form: small LPs over the weights.

With ``R`` the costs of the moves, a basis is efficient if some ``w >= 1`` has ``R w >= 0``, and a move is efficient if
one such ``w`` prices it at zero. A corner of that set is held as ``q`` tight rows of ``[I; R]`` and their inverse.
"""

import numpy as np

from exact.errors import SolverFailure
from exact.jit.compile import kernel, lean_routine
from exact.tolerances import ON_PLANE, SINGULAR

_EFFICIENT, _DOMINATED, _CIRCLING = range(3)
_OPEN, _YES, _NO = range(3)  # what is known of a row
_PIVOTS_PER_ROW = 100  # Bland's rule needs far fewer, unless rounding defeats it


def efficient_moves(R: np.ndarray) -> np.ndarray | None:
    """A mask of the efficient moves, or ``None`` if the basis itself is not efficient."""
    q = R.shape[1]
    known = np.zeros(q + len(R), np.int8)
    verdict = _test(R, known)
    if verdict == _CIRCLING:
        raise SolverFailure("The test of a basis for efficiency did not end.")
    return known[q:] == _YES if verdict == _EFFICIENT else None


@lean_routine
def _slack(G: np.ndarray, i: int, w: np.ndarray) -> float:
    """Of row ``i``; exactly zero where rounding could account for it."""
    total, terms = -1.0 if i < len(w) else 0.0, 0.0
    for k in range(len(w)):
        total += G[i, k] * w[k]
        terms += abs(G[i, k] * w[k])
    return total if abs(total) > ON_PLANE * terms else 0.0


@lean_routine
def _rate(G: np.ndarray, i: int, edges: np.ndarray, e: int) -> float:
    """How fast row ``i`` changes along the edge that loosens tight row ``e``."""
    total, length = 0.0, 0.0
    for k in range(len(edges)):
        total += G[i, k] * edges[e, k]
        length = max(length, abs(edges[e, k]))
    return total if abs(total) > SINGULAR * length else 0.0


@lean_routine
def _exchange(G: np.ndarray, i: int, edges: np.ndarray, e: int, tight: np.ndarray, w: np.ndarray) -> None:
    q, pivot = len(w), _rate(G, i, edges, e)
    tight[e] = i
    for k in range(q):
        edges[e, k] /= pivot
        w[k] = 0
    for other in range(q):
        rate = 0.0 if other == e else _rate(G, i, edges, other)
        for k in range(q):
            edges[other, k] -= rate * edges[e, k]
            w[k] += edges[other, k] if tight[other] < q else 0.0


@lean_routine
def _find_corner(G: np.ndarray, edges: np.ndarray, tight: np.ndarray, w: np.ndarray) -> int:
    """The dual simplex, on the least sum of the weights. It starts greedily, and turns to Bland's rule."""
    q = len(w)
    for pivots in range(_PIVOTS_PER_ROW * len(G)):
        worst, depth = -1, 0.0
        for i in range(len(G)):
            if _slack(G, i, w) < depth and (worst < 0 or pivots < 10 * q):
                worst, depth = i, _slack(G, i, w)
        if worst < 0:
            return _EFFICIENT
        chosen, least = -1, np.inf
        for e in range(q):
            rate, price = _rate(G, worst, edges, e), 0.0
            for k in range(q):
                price += edges[e, k]
            if rate > 0 and (price / rate < least or (price / rate == least and tight[e] < tight[chosen])):
                chosen, least = e, price / rate
        if chosen < 0:
            return _DOMINATED
        _exchange(G, worst, edges, chosen, tight, w)
    return _CIRCLING


@lean_routine
def _falling_edge(G: np.ndarray, i: int, edges: np.ndarray, tight: np.ndarray) -> int:
    chosen = -1
    for e in range(len(tight)):
        if _rate(G, i, edges, e) < 0 and (chosen < 0 or tight[e] < tight[chosen]):
            chosen = e
    return chosen


@kernel
def _test(R: np.ndarray, known: np.ndarray) -> int:
    """The primal simplex then minimises each open row in turn. Every corner on the way settles all that it can."""
    q = R.shape[1]
    G, edges, tight, w = np.zeros((len(known), q)), np.zeros((q, q)), np.zeros(q, np.int64), np.zeros(q)
    for k in range(q):
        G[k, k], edges[k, k], tight[k], w[k], known[k] = 1, 1, k, 1, _NO
        for i in range(len(R)):
            G[q + i, k] = R[i, k]
    verdict = _find_corner(G, edges, tight, w)
    if verdict != _EFFICIENT:
        return verdict
    for _ in range(_PIVOTS_PER_ROW * len(G)):
        target = -1
        for i in range(len(G)):
            if known[i] == _OPEN:
                known[i] = _YES if _slack(G, i, w) <= 0 else _NO if _falling_edge(G, i, edges, tight) < 0 else _OPEN
                target = i if known[i] == _OPEN else target
        if target < 0:
            return _EFFICIENT
        e, blocker, shortest = _falling_edge(G, target, edges, tight), target, np.inf
        for i in range(len(G)):
            rate = _rate(G, i, edges, e)
            if rate < 0 and max(_slack(G, i, w), 0.0) / -rate < shortest:
                blocker, shortest = i, max(_slack(G, i, w), 0.0) / -rate
        _exchange(G, blocker, edges, e, tight, w)
    return _CIRCLING
