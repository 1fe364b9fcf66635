"""The baseline: one LP for each of ``size`` evenly spread weight vectors, each started from the last basis.

Accepts any problem, integer too. Weights apply to the objectives divided by their ranges, and those without an
optimum are skipped. Given ``weights``, it solves that one LP instead.
"""

from typing import Any

import numpy as np

from exact import checks
from exact.errors import InputError
from exact.front import Front, Status
from exact.lp.highs import Verdict
from exact.lp.oracle import Answer
from exact.lp.simplex.simplex_oracle import SimplexOracle
from exact.methods.preferred.integer_plans import integer_sweep
from exact.methods.preferred.scalarize import weighted_optimum
from exact.model import MOLP
from exact.outcomes.points import by_first_objective, distinct_rows
from exact.outcomes.weights import even_weights, positive, tour
from exact.run import Run
from exact.standard import StandardForm
from exact.survey import Survey, unit_of


def weighted_sum(
    problem: MOLP, run: Run, *, size: int | None = None, weights: Any = None, normalize: bool = False
) -> Front:
    if weights is None:
        checks.truth_value(normalize, "normalize")
        sweep = integer_sweep if problem.integrality.any() else _even_sweep
        return sweep(problem, run, checks.whole_number(100 if size is None else size, "size"))
    if size is not None:
        raise InputError("size sweeps over weights, so it cannot be combined with weights")
    return weighted_optimum(problem, run, weights, normalize)


def _even_sweep(problem: MOLP, run: Run, size: int) -> Front:
    form = StandardForm(problem)
    survey = Survey(form)
    optima: list[Answer] = []
    unbounded = 0
    with run.guard():
        oracle = SimplexOracle(form, run)
        if obstacle := survey.take(oracle, run).obstacle:
            return run.front(problem, None, obstacle)
        weights, unit = positive(even_weights(problem.n_objectives, size)), unit_of(form, survey.X)
        for done, index in enumerate(tour(weights, np.eye(problem.n_objectives)[-1]), 1):
            answer = oracle.minimize(weights[index] / unit)
            if answer.verdict is Verdict.OPTIMAL:
                optima.append(answer)
                run.snapshot(lambda: form.user_outcomes(np.array([found.y for found in optima])))
            else:
                unbounded += 1
            run.report(len(optima), note=f"LP {done} of {len(weights)}")
    if run.stop_status or not optima:
        optima = survey.optima + optima
    X = np.array([answer.x for answer in optima]).reshape(-1, problem.n_variables)
    X = X[distinct_rows(X @ form.C.T)[:size]]
    message = f"{unbounded} weight vectors have no optimum: the front is unbounded." if unbounded else ""
    return run.front(
        problem, form.original(X[by_first_objective(X @ form.C.T)]), Status.APPROXIMATE, message=message, distances=0
    )
