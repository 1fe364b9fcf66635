"""A new origin for a model whose variables are large and move little, since tolerances go by their size."""

import numpy as np

from exact.model import MOLP
from exact.presolve.sums import exact_products
from exact.tolerances import LEAST_UNIT, ROUNDING_RANGE

_NEAR_SHARE = 0.05  # of the sides; fewer could be chance
_KEPT_BITS = 28  # of a computed point; its last ones would turn the sides that it touches into dust


def origin_at_bounds(problem: MOLP) -> np.ndarray:
    """The corner of the bounds nearest to zero, if the model is far smaller when measured from there; else zero."""
    corner = np.clip(0, problem.lower, problem.upper)
    is_better = corner[problem.lower < problem.upper].any() and _is_among_the_sides(problem, corner)
    return corner if is_better else np.zeros(problem.n_variables)


def origin_near(problem: MOLP, x: np.ndarray) -> np.ndarray | None:
    """A round point beside the feasible ``x``, if the model is far smaller when measured from there."""
    if not _is_among_the_sides(problem, x):
        return None
    fractions, exponents = np.frexp(x)
    rounded = np.ldexp(np.round(np.ldexp(fractions, _KEPT_BITS)), exponents - _KEPT_BITS)
    return np.clip(rounded, problem.lower, problem.upper)


def measured_from(problem: MOLP, origin: np.ndarray) -> MOLP:
    if not origin.any():
        return problem
    activity = exact_products(problem.A, origin)
    return problem.replace(
        offset=problem.evaluate(origin),
        row_lower=problem.row_lower - activity[0] - activity[1],
        row_upper=problem.row_upper - activity[0] - activity[1],
        lower=problem.lower - origin,
        upper=problem.upper - origin,
    )


def _is_among_the_sides(problem: MOLP, x: np.ndarray) -> bool:
    """Whether many sides pass very near ``x``. One that passes through it shows nothing."""
    sides = np.r_[problem.row_lower, problem.row_upper, problem.lower, problem.upper]
    sizes = np.r_[np.tile(abs(problem.A) @ abs(x), 2), abs(x), abs(x)]
    apart = abs(sides - np.r_[np.tile(problem.A @ x, 2), x, x])
    is_near = (apart > ROUNDING_RANGE * sizes) & (apart < LEAST_UNIT * sizes)
    return bool(is_near.sum() > _NEAR_SHARE * np.isfinite(sides).sum())
