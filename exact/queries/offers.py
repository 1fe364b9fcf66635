"""The plans that a front offers: all mixtures of its points, or only its points and segments.

Outcomes ``Z`` and limits are minimised, in shares of each objective's range. No limit is an infinite one.
heurmolp/explorer/offers.js does the same in a browser.
"""

from typing import NamedTuple

import numpy as np

from exact.queries.mixture_simplex import OptimumInTurn, minimize_in_turn
from exact.tolerances import FEASIBILITY, LIMIT_MET, NUDGE, ROUNDING_RANGE, TIED

_IDLE = 2.0  # a limit beyond every outcome; a larger one would only add rounding


class Blend(NamedTuple):
    """A plan: some of the front's points, and their shares."""

    points: np.ndarray
    shares: np.ndarray

    def of(self, table: np.ndarray) -> np.ndarray:
        return self.shares @ table[self.points]


class Mixtures:
    """The convex hull of the points."""

    def __init__(self, Z: np.ndarray) -> None:
        self.Z = Z

    def best(self, objective: int, limits: np.ndarray) -> Blend | None:
        """The plan within the limits that is least in this objective, then in the sum of all, then in each."""
        x = self._solve(limits, _in_turn(self.Z, objective)).x
        points = np.flatnonzero(x[: len(self.Z)] > ROUNDING_RANGE)
        return None if x[-1] > LIMIT_MET else Blend(points, x[points] / x[points].sum())

    def slope(self, objective: int, limits: np.ndarray, moved: int, direction: float) -> float:
        """How fast the best value changes as one limit starts to move up (1) or down (-1)."""
        before = self._solve(limits, []).x[-1]
        after = self._solve(_nudged(limits, moved, direction), [self.Z[:, objective]])
        if after.x[-1] > before + ROUNDING_RANGE:
            return np.inf
        price = after.duals[1][np.isfinite(limits[:moved]).sum()]
        return direction * price if abs(price) > TIED else 0.0

    def _solve(self, limits: np.ndarray, costs: list[np.ndarray]) -> OptimumInTurn:
        """The columns are the shares, a slack for each limit, and the excess over the limits, which goes first."""
        limited = np.isfinite(limits)
        Z, levels = self.Z[:, limited], np.clip(limits[limited], -_IDLE, _IDLE)
        count, m = Z.shape
        A = np.block([[Z.T, np.eye(m), -np.ones((m, 1))], [np.ones((1, count)), np.zeros((1, m + 1))]])
        start = (Z - levels).max(axis=1, initial=0).argmin()
        basis = np.r_[count + np.arange(m), start]
        if (Z[start] > levels).any():
            basis[(Z[start] - levels).argmax()] = count + m
        padded = (np.r_[cost, np.zeros(m + 1)] for cost in costs)
        return minimize_in_turn(A, np.r_[levels, 1], basis, [np.r_[np.zeros(count + m), 1], *padded])


class Pieces:
    """Single points, and segments between two points. Nothing else is mixed."""

    def __init__(self, Z: np.ndarray, segments: np.ndarray, open_ends: np.ndarray) -> None:
        self.Z, self.open_ends, self.has_segments = Z, open_ends, bool(len(segments))
        self.ends = np.vstack([np.repeat(np.arange(len(Z)), 2).reshape(-1, 2), segments])

    def best(self, objective: int, limits: np.ndarray) -> Blend | None:
        """The plan within the limits that is least in this objective, then in the sum of all, then in each."""
        ends, shares, Y = self._corners(limits)
        if not len(Y):
            return None
        kept = np.arange(len(Y))
        for cost in _in_turn(Y, objective):
            kept = kept[cost[kept] <= cost[kept].min() + TIED]
        chosen = kept[0]
        closed = (shares * self.open_ends[ends]).max(axis=1) < 1 - LIMIT_MET
        if not closed[chosen]:  # what dominates an open end came from another solve, and ties with it only roughly
            better = np.flatnonzero(closed & (Y[chosen] + FEASIBILITY >= Y).all(axis=1))
            chosen = better[Y[better].sum(axis=1).argmin()] if len(better) else chosen
        used = shares[chosen] > 0
        return Blend(ends[chosen, used], shares[chosen, used])

    def slope(self, objective: int, limits: np.ndarray, moved: int, direction: float) -> float:
        """As for mixtures. It is infinite at a jump, and undefined on a front of points alone, which only jumps."""
        if not self.has_segments:
            return np.nan
        nudged = _nudged(limits, moved, direction)
        before, after = self.best(objective, limits), self.best(objective, nudged)
        if before is None or after is None:
            return np.inf
        slope, reached = 0.0, after.of(self.Z)
        along = self.Z[after.points[-1]] - self.Z[after.points[0]]
        if along[moved] and reached[moved] >= nudged[moved] - LIMIT_MET:
            slope = direction * along[objective] / along[moved]
        jump = reached[objective] - before.of(self.Z)[objective]
        return slope if abs(jump) <= FEASIBILITY + 2 * NUDGE * abs(slope) else np.sign(jump) * np.inf

    def _corners(self, limits: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Both ends of what the limits leave of each piece: its two points, their shares, and the outcome."""
        start = self.Z[self.ends[:, 0]]
        along = self.Z[self.ends[:, 1]] - start
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            crossing = (limits - start) / along
        low, high = np.where(along < 0, crossing, 0).max(axis=1), np.where(along > 0, crossing, 1).min(axis=1)
        share = np.clip(np.r_[low, high], 0, 1)
        Y = np.tile(start, (2, 1)) + share[:, None] * np.tile(along, (2, 1))
        within = (limits + LIMIT_MET >= Y).all(axis=1)
        return np.tile(self.ends, (2, 1))[within], np.c_[1 - share, share][within], Y[within]


def _in_turn(Y: np.ndarray, objective: int) -> list[np.ndarray]:
    return [Y[:, objective], Y.sum(axis=1), *Y.T]


def _nudged(limits: np.ndarray, moved: int, direction: float) -> np.ndarray:
    return limits + direction * NUDGE * (np.arange(len(limits)) == moved)
