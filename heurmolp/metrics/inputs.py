"""What the metrics check and need to know about a problem and its fronts."""

from typing import Any

import numpy as np

from exact.errors import InputError
from exact.front import Front, blocks_of, changed
from exact.model import MOLP, has_cone, require_model
from exact.tolerances import FEASIBILITY


def checked_problem(problem: Any) -> MOLP:
    require_model(problem)
    if has_cone(problem):
        raise InputError("the metrics compare objectives one by one, so they cannot honour this model's ordering cone")
    return problem


def honouring_integrality(front: Front, problem: MOLP | None) -> Front:
    """An integer model is not convex, so facets say nothing about its front."""
    if problem is None or not problem.integrality.any() or not len(front.facets):
        return front
    return changed(front, facets=np.empty((0, 0)), incidence=np.empty((0, 2)))


def feasible_rows(front: Front, problem: MOLP | None, name: str) -> np.ndarray:
    """False for each point whose variables are known to violate the constraints."""
    if problem is None or not (len(front) and front.variable_names):
        return np.ones(len(front), dtype=bool)
    if (count := len(front.variable_names)) != problem.n_variables:
        raise InputError(f"{name} has {count} variables, but the problem has {problem.n_variables}")
    blocks = [(problem.evaluate(X), problem.violation(X), term_sizes(X, problem)) for X in blocks_of(front)]
    values, violations, sizes = zip(*blocks, strict=True)
    allowed = 10 * FEASIBILITY * (np.max(sizes, axis=0) + abs(front.F).max(axis=0))
    wrong = (abs(np.vstack(values) - front.F) > allowed).any(axis=1)
    if wrong.any():
        raise InputError(f"{name}: F[{wrong.argmax()}] is not this problem's objective values at X[{wrong.argmax()}]")
    return np.concatenate(violations) <= FEASIBILITY


def term_sizes(X: np.ndarray, problem: MOLP) -> np.ndarray:
    """The largest term in each objective's sum."""
    return (abs(problem.C) * np.maximum(X.max(axis=0), -X.min(axis=0))).max(axis=1)
