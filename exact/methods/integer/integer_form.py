"""An integer program as a minimisation of whole-valued objectives."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from exact import checks
from exact.errors import InputError
from exact.front import Front, Status
from exact.lp.milp.solver import EXACT_FLOATS, HighsMILP
from exact.model import MOLP
from exact.outcomes.points import by_first_objective
from exact.run import Run
from exact.tolerances import FEASIBILITY

_LARGEST_SCALED = 1e11  # beyond this, any float would pass for a decimal
_LARGEST_DENOMINATOR = 10_000
_ROUNDED_SIZE = 2.0**30  # the largest coefficient of an objective that has to be rounded
_ROUNDING = 8 * np.finfo(float).eps


def has_continuous_objectives(problem: MOLP) -> bool:
    return bool(problem.C[:, ~problem.integrality & (problem.lower != problem.upper)].any())


class IntegerForm:
    """Minimise ``C x``, where ``C`` holds whole numbers and ``x`` is in the user's own units.

    The user's objective values are ``signs * unit * (C x)`` plus a constant. An outcome counts as better in objective
    ``k`` when it is lower by ``step[k]``, which is 1 unless a ``resolution`` is coarser than ``unit``.
    """

    def __init__(self, problem: MOLP, resolution: ArrayLike | None = None) -> None:
        if has_continuous_objectives(problem):
            raise InputError(
                "this method needs objectives on integer variables only; "
                "the method integer finds the supported extreme points of a mixed model"
            )
        self.problem = problem
        q = problem.n_objectives
        wanted = np.zeros(q) if resolution is None else checks.vector(resolution, q, "resolution")
        if resolution is not None and (wanted <= 0).any():
            raise InputError(f"resolution must be positive, not {resolution!r}")
        C = problem.signs[:, None] * problem.C * (problem.lower != problem.upper)
        self.unit, self.rounded = np.ones(q), False
        for k, name in enumerate(problem.objective_names):
            unit = whole_unit(C[k])
            if unit is None and resolution is None:
                raise InputError(
                    f"the coefficients of objective {name} cannot be scaled to whole numbers; "
                    "give resolution=, the least difference in an objective that matters"
                )
            self.rounded |= unit is None
            self.unit[k] = unit or abs(C[k]).max() / _ROUNDED_SIZE
        self.C = np.round(C / self.unit[:, None]) + 0.0
        self.step = np.maximum(np.floor(np.round(wanted / self.unit, 6)), 1)

    @property
    def is_exact(self) -> bool:
        """Whether the nondominated set of this form is that of the user's model."""
        return not self.rounded and bool((self.step == 1).all())

    def outcomes(self, X: ArrayLike) -> np.ndarray:
        """``C x`` for one point or one a row. Columns beyond the model's are ignored."""
        return np.asarray(X)[..., : self.C.shape[1]] @ self.C.T

    def front(self, run: Run, X: Sequence[np.ndarray] | np.ndarray, status: Status, **fields: Any) -> Front:
        """The result for nondominated points, in order. A resolution turns ``complete`` into ``approximate``."""
        n = self.problem.n_variables
        points = np.array([x[:n] for x in X]).reshape(-1, n)
        if status is Status.COMPLETE and not self.is_exact:
            status = Status.APPROXIMATE
            if not run.stop_status:
                fields.setdefault("message", "Every outcome is matched by one of these to within the resolution.")
        points = points[by_first_objective(self.outcomes(points))]
        return run.front(self.problem, points, status, **{"distances": 0} | fields)


def feasible_set(problem: MOLP, run: Run) -> HighsMILP:
    """The model's constraints, with rows on integer variables scaled to coprime whole numbers where possible."""
    A, units = problem.A.copy(), np.ones(problem.n_rows)
    for row in np.unique(A.tocoo().row[abs(A.data) != 1]):
        span = slice(A.indptr[row], A.indptr[row + 1])
        if problem.integrality[A.indices[span]].all() and (unit := whole_unit(A.data[span])):
            A.data[span], units[row] = np.round(A.data[span] / unit), unit
    lower, upper, scaled = problem.row_lower.copy(), problem.row_upper.copy(), units != 1
    lower[scaled], upper[scaled] = -_multiples(-lower[scaled], units[scaled]), _multiples(upper[scaled], units[scaled])
    return HighsMILP(A, lower, upper, *_implied_bounds(problem), problem.integrality, run)


def _multiples(sides: np.ndarray, units: np.ndarray) -> np.ndarray:
    """How many whole units fit in each side, forgiving its rounding error."""
    counts = sides / units
    return np.floor(counts * (1 + _ROUNDING * np.sign(counts)) + FEASIBILITY / np.maximum(units, 1))


def _implied_bounds(problem: MOLP) -> tuple[np.ndarray, np.ndarray]:
    """The variables' bounds, with open sides of integer ones closed where a single row implies a bound."""
    entries = sp.vstack([problem.A, -problem.A]).tocoo()
    rows, columns, a = entries.row, entries.col, entries.data
    sides = np.r_[problem.row_upper, -problem.row_lower]
    least = a * np.where(a > 0, problem.lower[columns], problem.upper[columns])
    room = sides - np.bincount(rows, least, len(sides))
    room += FEASIBILITY * (abs(sides) + np.bincount(rows, abs(least) + abs(a), len(sides)))
    reach = np.floor(np.maximum(room[rows], 0) / abs(a)) + 1
    lower, upper = np.full((2, problem.n_variables), [[-np.inf], [np.inf]])
    up, down = np.isfinite(reach) & (a > 0), np.isfinite(reach) & (a < 0)
    np.minimum.at(upper, columns[up], np.floor(problem.lower[columns[up]]) + reach[up])
    np.maximum.at(lower, columns[down], np.ceil(problem.upper[columns[down]]) - reach[down])
    return (
        np.where(problem.integrality & np.isinf(problem.lower), lower, problem.lower),
        np.where(problem.integrality & np.isinf(problem.upper), upper, problem.upper),
    )


def whole_unit(values: np.ndarray) -> float | None:
    """The largest number of which all values are whole multiples, if they are decimals or simple fractions."""
    values = np.unique(abs(values[values != 0]))
    if not len(values):
        return 1.0
    if len(values) == 1:
        return float(values[0])
    for denominator in _denominators(values):
        scaled = values * float(denominator)
        fits = scaled[-1] <= _LARGEST_SCALED or (scaled[-1] < EXACT_FLOATS and not (values % 1).any())
        if fits and (abs(scaled - np.round(scaled)) <= _ROUNDING * scaled).all():
            return int(np.gcd.reduce(np.round(scaled).astype(np.int64))) / denominator
    return None


def _denominators(values: np.ndarray) -> Iterator[int]:
    yield from (10**digits for digits in range(23))  # higher powers of ten are not floats
    common = math.lcm(*(Fraction(value).limit_denominator(_LARGEST_DENOMINATOR).denominator for value in values[:200]))
    if common < _LARGEST_SCALED:
        yield common
