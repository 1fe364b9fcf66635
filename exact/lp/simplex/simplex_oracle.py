"""The weighted-sum oracle that keeps its basis between calls, and hands any doubt to HiGHS."""

import numpy as np
import scipy.sparse as sp

from exact.lp.highs import Verdict
from exact.lp.oracle import Answer, HighsOracle
from exact.lp.simplex import pricing, tableau
from exact.lp.simplex.factor import Matrix, empty_etas
from exact.lp.simplex.tableau import (
    AT_LOWER,
    AT_UPPER,
    BASIC,
    DOUBT,
    FACTOR_WORK,
    FIXED,
    FREE,
    LISTED,
    OPTIMAL,
    PAUSED,
    PIVOTS,
    UNBOUNDED,
    WORK,
    Tableau,
)
from exact.run import Run
from exact.standard import StandardForm
from exact.tolerances import FEASIBILITY

SLICE = 50_000_000  # work between looks at the clock and at Ctrl-C
_MOST_FAILED_LOADS = 5
_WIDE, _LEAST_SIFTED, _SIFTED_PER_ROW = 20, 5000, 8  # sift 8 columns a row where there are over 20


class SimplexOracle:
    """Only the costs change between calls, so the last basis stays feasible and a few pivots find the next optimum."""

    def __init__(self, form: StandardForm, run: Run, dense: bool | None = None) -> None:
        self.form, self.run = form.compact, run
        self.tableau = _empty_tableau(self.form, dense)
        self.pricing = pricing.empty_pricing(len(self.tableau.x))
        self.restart(None)

    @property
    def sides(self) -> np.ndarray | None:
        """The basis, in the form that ``restart`` takes; ``None`` while there is none."""
        return self.tableau.side.copy() if self.ready else None

    def restart(self, sides: np.ndarray | None) -> None:
        """Forget all but this basis, so that what follows depends on it alone. ``None`` tries the slack basis."""
        self._highs: HighsOracle | None = None
        self._failed_loads = 0
        m, n = self.form.A.shape
        self._load(self._sides_at(np.zeros(n + m), np.arange(n, n + m)) if sides is None else sides)

    def minimize(self, weights: np.ndarray, tie_weights: np.ndarray | None = None) -> Answer:
        self.run.check()
        if self.ready:
            outcome = self._optimise(weights, among_ties=False)
            if outcome == OPTIMAL and tie_weights is not None:
                pricing.freeze_ties(self.tableau, self.pricing, weights)
                if self._optimise(tie_weights, among_ties=True) not in (OPTIMAL, UNBOUNDED):
                    return self.fall_back(weights, tie_weights)
            if outcome in (OPTIMAL, UNBOUNDED):
                x = self.point if outcome == OPTIMAL else self._ray()
                y = self.form.C @ x
                if np.isfinite(y).all() and (outcome == OPTIMAL or (weights @ y < 0 and self._is_ray(x))):
                    self.run.counts["lp_solves"] += 1
                    return Answer(Verdict.OPTIMAL if outcome == OPTIMAL else Verdict.UNBOUNDED, x, y)
        return self.fall_back(weights, tie_weights)

    @property
    def point(self) -> np.ndarray:
        return np.clip(self.tableau.x[: len(self.form.lower)], self.form.lower, self.form.upper)

    def fall_back(self, weights: np.ndarray, tie_weights: np.ndarray | None = None) -> Answer:
        """Solve by HiGHS, and take over its basis."""
        self.ready = False
        self.run.counts["highs_solves"] += 1
        self._highs = self._highs or HighsOracle(self.form, self.run)
        answer = self._highs.minimize(weights, tie_weights)
        basic = self._highs.lp.basic_variables() if answer.verdict is Verdict.OPTIMAL else None
        if basic is not None and self._failed_loads < _MOST_FAILED_LOADS:
            self._load(self._sides_at(np.r_[answer.x, -(self.form.A @ answer.x)], basic))
            self._failed_loads = 0 if self.ready else self._failed_loads + 1
        return answer

    def settle_accounts(self, outcome: int = OPTIMAL) -> None:
        """After a kernel has used the tableau: move its counts to the run, and drop a basis that is in doubt."""
        if outcome == DOUBT:
            self.ready = False
        tally = self.tableau.tally
        self.run.counts["pivots"] += int(tally[PIVOTS])
        self.run.work += tally[WORK] * 1e-9
        tally[PIVOTS] = tally[WORK] = 0

    def _optimise(self, weights: np.ndarray, among_ties: bool) -> int:
        stall = self.run.counts["pivots"] + 10 * len(self.tableau.x) + 1000
        t, (m, n) = self.tableau, self.form.A.shape
        sifting = n > _WIDE * m + _LEAST_SIFTED and not (among_ties or t.dense.size)
        work = 2 * t.tally[FACTOR_WORK] if sifting else SLICE
        while True:
            outcome = pricing.optimise(t, self.pricing, weights, work, among_ties)
            self.settle_accounts()
            if outcome != PAUSED or self.run.counts["pivots"] > stall:
                return outcome
            self.run.check()
            if sifting:
                sifting = self._sift(weights) in (OPTIMAL, PAUSED) and t.tally[PIVOTS] > 0
                work = 0 if sifting else SLICE  # between siftings, all columns are only priced
                if not tableau.rebuild(t):
                    return DOUBT

    def _sift(self, weights: np.ndarray) -> int:
        """Optimise over the most promising columns alone: in a wide model, most of a pivot goes to the others."""
        t, frozen, (m, n) = self.tableau, self.pricing.frozen, self.form.A.shape
        side, price = t.side[:n], self.pricing.price[:n]
        cost = np.where(side == FREE, -np.inf, np.where(side == FIXED, np.inf, side * price))
        cost[side == BASIC] = -np.inf
        frozen[:], frozen[np.argpartition(cost, _SIFTED_PER_ROW * m)[_SIFTED_PER_ROW * m :]] = False, True
        kept = np.flatnonzero(~frozen[t.rows.indices])
        rows = Matrix(np.searchsorted(kept, t.rows.start).astype(np.uint32), t.rows.indices[kept], t.rows.value[kept])
        t.tally[WORK] += 20 * n
        return pricing.optimise(t._replace(rows=rows), self.pricing, weights, SLICE + 5 * t.tally[FACTOR_WORK], True)

    def _ray(self) -> np.ndarray:
        t, j = self.tableau, self.pricing.entering[0]
        ray = np.zeros(len(t.x))
        ray[t.basis], ray[j] = -t.column, 1
        return -np.sign(self.pricing.price[j]) * ray[: len(self.form.lower)]

    def _is_ray(self, direction: np.ndarray) -> bool:
        t, rates = self.tableau, np.r_[direction, -(self.form.A @ direction)]
        blocked = np.isfinite(np.where(rates > 0, t.upper, t.lower))
        return bool((abs(rates[blocked]) <= FEASIBILITY * abs(direction).max()).all())

    def _sides_at(self, x: np.ndarray, basic: np.ndarray) -> np.ndarray:
        lower, upper = self.tableau.lower, self.tableau.upper
        sides = np.where(abs(x - lower) <= abs(upper - x), AT_LOWER, AT_UPPER)
        sides[np.isinf(lower) & np.isinf(upper)] = FREE
        sides[lower == upper] = FIXED
        sides[basic] = BASIC
        return sides

    def _load(self, sides: np.ndarray) -> None:
        t = self.tableau
        self.settle_accounts()
        t.side[:], t.basis[:] = sides, np.flatnonzero(sides == BASIC)
        t.x[:] = np.where(sides == AT_UPPER, t.upper, np.where((sides == AT_LOWER) | (sides == FIXED), t.lower, 0))
        t.margin[:], t.tally[:], self.pricing.devex[:] = 0, 0, 1
        self.ready = bool((t.lower <= t.upper).all()) and tableau.rebuild(t)


def _empty_tableau(form: StandardForm, dense: bool | None) -> Tableau:
    (m, n), q = form.A.shape, len(form.C)
    if dense is None:
        dense = m * n <= min(12 * form.A.nnz + 5000, 1_000_000)
    system = sp.hstack([form.A, sp.eye_array(m, format="csr")], format="csr")

    def packed(matrix: sp.csr_array | sp.csc_array) -> Matrix:
        return Matrix(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data)

    return Tableau(
        columns=packed(system.tocsc()),
        rows=packed(system),
        costs=np.ascontiguousarray(np.vstack([form.C.T, np.zeros((m, q))])),
        lower=np.r_[form.lower, -form.row_upper],
        upper=np.r_[form.upper, -form.row_lower],
        x=np.zeros(n + m),
        side=np.zeros(n + m, np.int8),
        basis=np.zeros(m, np.uint32),
        reduced=np.zeros((n + m, q)),
        margin=np.zeros(n + m),
        etas=empty_etas(m, system.nnz, tableau.MOST_UPDATES),
        dense=np.zeros((m, n) if dense else (0, 0)),
        slot=np.zeros(n + m, np.uint32),
        nonbasic=np.zeros(n, np.uint32),
        column=np.zeros(m),
        column_rows=np.zeros(m + 1, np.uint32),
        row=np.zeros(n + m + 1),
        row_variables=np.zeros(n + m + 1, np.uint32),
        by_row=np.zeros(m),
        by_variable=np.zeros(n + m),
        tally=np.zeros(LISTED + 1, np.int64),
    )
