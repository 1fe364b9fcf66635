"""One mixed-integer program: searched in compiled code if it is small, else by HiGHS, whose answers are checked."""

import copy
from typing import Any

import highspy
import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from exact.errors import SolverFailure
from exact.lp.highs import CLOCK_MARGIN, Verdict
from exact.lp.milp.branching import branch_and_bound
from exact.lp.milp.digits import WIDE, split_rows
from exact.model import row_sizes
from exact.run import Run
from exact.tolerances import FEASIBILITY, LP_PRIMAL

_MODEL = highspy.HighsModelStatus
HIGHS_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "small_matrix_value": 1e-12,
    "presolve": "off",
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
_ATTEMPTS: tuple[dict[str, Any], ...] = (
    {},
    {"mip_feasibility_tolerance": 10 * LP_PRIMAL, "random_seed": 1},
    {"mip_feasibility_tolerance": LP_PRIMAL, "presolve": "on"},
)
_NO_OPTIMUM = (_MODEL.kInfeasible, _MODEL.kUnbounded, _MODEL.kUnboundedOrInfeasible)
_SECOND_OPINION = {"random_seed": 2}
_BOUND_ERROR = 1e-4  # an optimum farther from HiGHS's own bound, relative to the size of its terms, is none
EXACT_FLOATS = 2.0**53  # whole numbers below this add and multiply without rounding
TRUSTED_COST = 2.0**26  # with larger costs, HiGHS's word that no solution is better by 1 is checked
_DENSE_ENTRIES = 60_000  # of the largest tableau for the compiled search
_DENSE_COLUMNS = 1000
_SEARCH_BUDGET = 2e8  # operations, a few tenths of a second, before HiGHS takes over
_SEARCH_CREDIT = 4  # the compiled search is dropped when it has given up this much more often than it has ended


class HighsMILP:
    """Minimise a cost subject to ``row_lower <= A x <= row_upper``, ``lower <= x <= upper`` and integrality.

    The four sides may be changed in place between solves. Rows of whole numbers on integer columns hold exactly in
    every answer, however large their coefficients, and such a cost is minimised exactly. ``solve`` raises
    ``Stopped`` at the run's limit or on Ctrl-C and ``SolverFailure`` otherwise. HiGHS gives no proof of
    ``INFEASIBLE`` or ``UNBOUNDED``, so two searches must agree on those.
    """

    def __init__(
        self,
        A: Any,
        row_lower: ArrayLike,
        row_upper: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        integrality: ArrayLike,
        run: Run | None = None,
    ) -> None:
        self.run = run or Run()
        self.run.counts["milp_solves"] += 0
        self._credit = _SEARCH_CREDIT
        self.A = sp.csr_array((0, 0))
        self.row_lower = self.row_upper = self.lower = self.upper = self.x = np.empty(0)
        self.integrality = np.empty(0, bool)
        self.add_columns(np.shape(A)[1], lower, upper, integrality)
        self.add_rows(A, row_lower, row_upper)

    def add_columns(self, count: int, lower: ArrayLike, upper: ArrayLike, integrality: ArrayLike = True) -> np.ndarray:
        """Append variables that are in no row yet, and return their indices."""
        m, n = self.A.shape
        self.A = sp.csr_array((self.A.data, self.A.indices, self.A.indptr), shape=(m, n + count))
        self.lower, self.upper = _extended(self.lower, lower, count), _extended(self.upper, upper, count)
        self.integrality = _extended(self.integrality, integrality, count).astype(bool)
        self._measure_rows()
        return np.arange(n, n + count)

    def add_rows(self, A: Any, lower: ArrayLike, upper: ArrayLike) -> np.ndarray:
        """Append the rows of a matrix, and return their indices. Columns that it lacks at the end are zeros."""
        rows = sp.csr_array(A, dtype=float, copy=True)
        count, first = rows.shape[0], self.A.shape[0]
        rows.resize((count, self.A.shape[1]))
        rows.eliminate_zeros()
        self.A = sp.vstack([self.A, rows], format="csr")
        self.row_lower = _extended(self.row_lower, lower, count)
        self.row_upper = _extended(self.row_upper, upper, count)
        self._measure_rows()
        return np.arange(first, first + count)

    def _measure_rows(self) -> None:
        A, (m, n) = self.A, self.A.shape
        inexact = (A.data != np.round(A.data)) | ~self.integrality[A.indices]
        self._whole = np.diff(np.r_[0, np.cumsum(inexact)][A.indptr]) == 0
        self._sizes, self._magnitudes = row_sizes(A), abs(A)
        small = m * (m + n) <= _DENSE_ENTRIES and n <= _DENSE_COLUMNS
        self._dense = A.toarray() if small and self._whole.all() and self.integrality.all() else None

    @property
    def is_searchable(self) -> bool:
        """Whether the compiled search is tried first. Large whole costs are no harder for it than small ones."""
        return self._dense is not None and self._credit > 0 and bool(np.isfinite([self.lower, self.upper]).all())

    def copy(self) -> "HighsMILP":
        """The same program, to be changed on its own."""
        twin = copy.copy(self)
        for side in ("row_lower", "row_upper", "lower", "upper"):
            setattr(twin, side, getattr(self, side).copy())
        return twin

    def solve(self, cost: ArrayLike, start: np.ndarray | None = None) -> Verdict:
        """Optimise; after ``OPTIMAL``, ``x`` holds the answer. A short ``cost`` is padded with zeros.

        ``start`` is a known solution, ignored unless it is feasible. ``UNBOUNDED`` implies feasible.
        """
        cost = np.r_[np.asarray(cost, dtype=float), np.zeros(len(self.lower) - np.size(cost))]
        if start is not None and not (len(start) == len(cost) and self.admits(start)):
            start = None
        whole = bool((cost == np.round(cost)).all() and not cost[~self.integrality].any())
        if whole and self.is_searchable:
            ended, start = self._search(cost, start)
            self._credit = min(self._credit + (1 if ended else -1), 4 * _SEARCH_CREDIT)
            if ended and start is None:
                return Verdict.INFEASIBLE
            if ended and start is not None:
                self.x = start
                return Verdict.OPTIMAL
        verdict, bound = self._solve(cost, start)
        if verdict is not Verdict.OPTIMAL or not whole:
            return verdict
        size = abs(cost) @ abs(self.x)
        if size >= EXACT_FLOATS:
            raise SolverFailure("The objective values are too large to be told apart exactly.")
        wide = (self._sizes[self._whole] > WIDE).any() and abs(cost).max() > WIDE
        if wide or max(size, abs(cost).max()) > TRUSTED_COST or bound < cost @ self.x - 0.5:
            better = self.copy()
            row = better.add_rows(cost[None], -np.inf, cost @ self.x - 1)
            while better._solve(cost, None)[0] is Verdict.OPTIMAL:
                self.x = better.x
                better.row_upper[row] = cost @ self.x - 1
        return verdict

    def admits(self, x: np.ndarray) -> bool:
        """Whether a point with whole integer columns is feasible: exactly so in the rows of whole numbers."""
        activity = self.A @ x
        lower, upper = self._row_sides()
        allowed = np.where(self._whole, 0, FEASIBILITY * self._sizes)
        return bool(
            (np.maximum(lower - activity, activity - upper) <= allowed).all()
            and (np.maximum(self.lower - x, x - self.upper) <= FEASIBILITY).all()
            and ((self._magnitudes @ abs(x))[self._whole] < EXACT_FLOATS).all()
        )

    def _row_sides(self) -> tuple[np.ndarray, np.ndarray]:
        return rounded_inwards(self.row_lower, self.row_upper, self._whole)

    def _search(self, cost: np.ndarray, start: np.ndarray | None) -> tuple[bool, np.ndarray | None]:
        """Whether the compiled search ended, and the best point known."""
        assert self._dense is not None
        self.run.check()
        lower, upper = rounded_inwards(self.lower, self.upper, self.integrality)
        reach = np.maximum(abs(lower), abs(upper))
        extent = self._magnitudes @ reach
        if max(extent.max(initial=0), abs(cost) @ reach, reach.max()) >= EXACT_FLOATS / 2:
            return False, start
        row_lower, row_upper = self._row_sides()
        lower, upper = np.r_[lower, np.maximum(row_lower, -extent)], np.r_[upper, np.minimum(row_upper, extent)]
        ended, best, pivots = branch_and_bound(self._dense, lower, upper, cost, start, _SEARCH_BUDGET)
        self.run.counts.update(milp_solves=int(ended), pivots=pivots)
        return ended, best

    def _solve(self, cost: np.ndarray, start: np.ndarray | None) -> tuple[Verdict, float]:
        """The verdict, and HiGHS's lower bound on the cost."""
        for options in _ATTEMPTS:
            self.run.counts["milp_solves"] += 1
            highs = self._run_highs(cost, start, options)
            status = highs.getModelStatus()
            if status in _NO_OPTIMUM:
                highs, claim = self._run_highs(cost, start, options | _SECOND_OPINION), status
                if (status := highs.getModelStatus()) not in (claim, _MODEL.kOptimal):
                    continue
            if status == _MODEL.kInfeasible and start is None:
                return Verdict.INFEASIBLE, np.inf
            if status in (_MODEL.kUnbounded, _MODEL.kUnboundedOrInfeasible) and cost.any():
                if self._solve(0 * cost, start)[0] is Verdict.INFEASIBLE:
                    return Verdict.INFEASIBLE, np.inf
                if np.isinf(self.lower[cost > 0]).any() or np.isinf(self.upper[cost < 0]).any():
                    return Verdict.UNBOUNDED, -np.inf
            if status == _MODEL.kOptimal:
                x = np.clip(highs.getSolution().col_value[: len(cost)], self.lower, self.upper)
                x = np.where(self.integrality, np.round(x), x) + 0.0
                bound = highs.getInfoValue("mip_dual_bound")[1] if self.integrality.any() else cost @ x
                if self.admits(x) and cost @ x <= bound + _BOUND_ERROR * (abs(cost) @ (1 + abs(x)) + 1):
                    self.x = x if start is None or cost @ x <= cost @ start else start
                    return Verdict.OPTIMAL, bound
        raise SolverFailure(f"HiGHS gave no reliable answer to a MILP ({status.name}).")

    def _run_highs(self, cost: np.ndarray, start: np.ndarray | None, options: dict[str, Any]) -> Any:
        self.run.check()
        self.run.counts["highs_milp_solves"] += 1
        highs: Any = highspy.Highs()  # its type stubs lag behind its methods
        for name, value in (HIGHS_OPTIONS | options | {"time_limit": max(self.run.remaining, 0.0)}).items():
            highs.setOptionValue(name, value)
        carries = self._load(highs, cost)
        if start is not None and not carries:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        highs.cbMipInterrupt.subscribe(_stop_if_interrupted, self.run)
        highs.run()
        self.run.counts["pivots"] += max(highs.getInfoValue("simplex_iteration_count")[1], 0)
        if highs.getModelStatus() in (_MODEL.kTimeLimit, _MODEL.kInterrupt):
            self.run.check(margin=CLOCK_MARGIN)
        return highs

    def _load(self, highs: Any, cost: np.ndarray) -> int:
        """Hand the program to HiGHS, and return the number of carries added for wide rows."""
        A, (row_lower, row_upper) = self.A, self._row_sides()
        wide = self._whole & (self._sizes > WIDE)
        above, below = wide & np.isfinite(row_upper), wide & np.isfinite(row_lower)
        blocks = [(A[~wide] if wide.any() else A, row_lower[~wide], row_upper[~wide])]
        if above.any() or below.any():
            B, sides = split_rows(sp.vstack([A[above], -A[below]], "csr"), np.r_[row_upper[above], -row_lower[below]])
            blocks.append((B, np.full(len(sides), -np.inf), sides))
        n = blocks[-1][0].shape[1]
        carries = n - len(cost)
        lower, upper = rounded_inwards(self.lower, self.upper, self.integrality)
        columns = np.arange(n, dtype=np.int32)
        replies = [
            highs.addVars(n, _extended(lower, -np.inf, carries), _extended(upper, np.inf, carries)),
            highs.changeColsCost(len(cost), columns[: len(cost)], cost),
            highs.changeColsIntegrality(n, columns, _extended(self.integrality, 1, carries).astype(np.uint8)),
        ]
        for M, low, high in blocks:
            starts, indices = M.indptr[:-1].astype(np.int32), M.indices.astype(np.int32)
            replies.append(highs.addRows(len(low), low, high, M.nnz, starts, indices, M.data))
        if highspy.HighsStatus.kError in replies:
            raise SolverFailure("HiGHS refused the MILP: its numbers span too many orders of magnitude.")
        return carries


def rounded_inwards(lower: np.ndarray, upper: np.ndarray, whole: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sides of quantities, of which some take only whole values."""
    return np.where(whole, np.ceil(lower - FEASIBILITY), lower), np.where(whole, np.floor(upper + FEASIBILITY), upper)


def _extended(values: np.ndarray, more: ArrayLike, count: int) -> np.ndarray:
    return np.concatenate([values, np.broadcast_to(np.asarray(more, dtype=float), count)])


def _stop_if_interrupted(event: Any) -> None:
    event.data_in.user_interrupt = event.user_data.interrupted
