"""Sylva and Crema's method: minimise one weighted sum again and again, each time without what is dominated so far."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from exact.front import Front
from exact.methods.integer.disjunction import Disjunctions
from exact.methods.integer.milp_oracle import IntegerOracle
from exact.methods.integer.sequence import collect
from exact.methods.preferred.preference import weights_of
from exact.model import MOLP
from exact.run import Run

_LARGEST_WEIGHT = 1000  # finer weights would make the sum too large to minimise exactly


def sylva_crema(
    problem: MOLP, run: Run, *, weights: Any = None, resolution: ArrayLike | None = None, equivalents: bool = False
) -> Front:
    """Every nondominated outcome, best weighted sum first.

    ``resolution`` gives the step sizes: each new point beats each earlier one by a step in some objective.

    After Sylva and Crema (2004), with three changes. Each big M is the objective's worst feasible value, or its worst
    nondominated one if it has none, and answers are checked exactly, so no M lets a known point back in. A MILP that
    would hold more than four disjunctions is branched on an objective's value, since a single one becomes very slow
    after a few dozen points. Whole weights take the place of the small epsilon.
    """
    importance = weights_of(problem, weights, allow_zero=False)

    def points(oracle: IntegerOracle) -> Iterator[np.ndarray]:
        whole = whole_weights(importance * oracle.form.unit)
        model = Disjunctions(oracle, np.ones(problem.n_objectives, bool))
        return model.optima(lambda limits: oracle.minimize(whole, limits), whole)

    return collect(problem, run, points, resolution, equivalents)


def whole_weights(weights: np.ndarray) -> np.ndarray:
    """Positive whole numbers in the same ratios, to three digits, so that the sum is minimised exactly."""
    whole = np.maximum(np.round(_LARGEST_WEIGHT * weights / weights.max()), 1).astype(int)
    return whole // np.gcd.reduce(whole)
