"""A preferred solution by shrinking balls: algorithm 1 of Dehmiry and Yaghoobi (2016).

Accepts any continuous problem. From an origin in objective space, the weighted target gives a direction ``d``. Each
round finds the largest ball in what is left of the feasible set, takes the greatest ``theta`` attained at its centre
or at a point of its surface that faces a side, and cuts away all that is worse than ``origin + theta * d``.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from exact import checks
from exact.errors import InputError
from exact.front import Front, Status
from exact.lp.simplex.simplex_oracle import SimplexOracle
from exact.methods.preferred.ball.centers import Ball, Centers
from exact.methods.preferred.ball.polytope import NO_ROOM, Polytope
from exact.methods.preferred.payoff import Payoff
from exact.methods.preferred.preference import (
    efficient_from_basis,
    one_solution,
    per_objective,
    weights_of,
    with_objective_rows,
)
from exact.methods.preferred.scalarize import minimax
from exact.model import MOLP
from exact.outcomes.points import by_first_objective, distinct_rows
from exact.outcomes.weights import even_weights, positive, tour
from exact.run import Run
from exact.standard import StandardForm
from exact.survey import Survey
from exact.tolerances import FLAT_RANGE

PLAIN_ROUNDS = 20  # the paper's examples need fewer; a thin or many-dimensional set could need millions
_BOLDNESS = 0.9  # how far a cut that runs ahead may go towards the ceiling
_ROUNDING = 1e-12
_MARGIN = 1e-3  # of each range, between a shifted origin and the worst value


def ball_center(
    problem: MOLP,
    run: Run,
    *,
    target: Any = None,
    weights: Any = None,
    centers: str = "exact",
    tol: float = 1e-7,
    efficient: bool = True,
    size: int | None = None,
) -> Front:
    by_lsfn = checks.one_of(centers, ("exact", "approximate"), "centers") == "approximate"
    tol, efficient = checks.real_number(tol, "tol"), checks.truth_value(efficient, "efficient")
    if size is not None:
        if target is not None or weights is not None:
            raise InputError("size sweeps over targets, so it cannot be combined with target or weights")
        return _sweep(problem, run, checks.whole_number(size, "size"), by_lsfn, tol, efficient)
    given = per_objective(problem, {} if target is None else target, "target", np.nan)
    shares = positive(weights_of(problem, weights))
    form = StandardForm(problem)
    survey = Survey(form)
    path: list[np.ndarray] = []
    notes: list[str] = []
    radii: list[float] = []
    with run.guard():
        if (payoff := _payoff(survey, run)) is None:
            return run.front(problem, None, survey.obstacle or Status.UNBOUNDED)
        goal = np.where(np.isnan(given), payoff.ideal, payoff.from_user(given))
        notes.append(payoff.caveat if np.isnan(given[payoff.endless]).any() else "")
        origin = payoff.from_user(np.zeros(len(goal)))
        if not _can_start_from(origin, goal, payoff, run):
            origin = np.maximum(payoff.nadir, goal) + _MARGIN * payoff.unit
            notes.append(_shift_note(form, origin))
        finder = _centers(payoff, run)
        for ball in _shrinking_balls(finder, origin, shares * (origin - goal), by_lsfn, tol):
            path.append(ball.center)
            radii.append(ball.radius * finder.polytope.unit)
            run.report(1, note=f"ball {len(radii)}, radius {radii[-1]:.2g}")
        if efficient:
            path.append(_efficient(form, finder, path[-1], run))
    last = path[-1] if path else survey.optima[0].x if survey.optima else None
    status = Status.COMPLETE if efficient else Status.APPROXIMATE
    message = " ".join(filter(None, notes))
    return one_solution(form, run, last, status, path=path, message=message, stats={"radii": radii})


def _sweep(problem: MOLP, run: Run, size: int, by_lsfn: bool, tol: float, efficient: bool) -> Front:
    """Remark 5.10: one run for each of ``size`` evenly spread targets. From the nadir, few of them miss the front."""
    form = StandardForm(problem)
    survey, message = Survey(form), ""
    found: list[np.ndarray] = []
    with run.guard():
        if (payoff := _payoff(survey, run)) is None:
            return run.front(problem, None, survey.obstacle or Status.UNBOUNDED)
        origin = payoff.nadir + _MARGIN * payoff.unit
        message = _shift_note(form, origin)
        finder = _centers(payoff, run)
        targets = positive(even_weights(len(origin), size))
        for index in tour(targets, targets[0]):
            *_, (x, _) = _shrinking_balls(finder, origin, targets[index] * (origin - payoff.ideal), by_lsfn, tol)
            found.append(_efficient(form, finder, x, run) if efficient else x)
            run.snapshot(lambda: form.user_outcomes(np.array(found) @ form.C.T))
            run.report(len(found), note=f"target {len(found)} of {len(targets)}")
    X = np.array(found) if found else survey.X
    X = X[distinct_rows(X @ form.C.T)[:size]]
    X = form.original(X[by_first_objective(X @ form.C.T)])
    return run.front(problem, X, Status.APPROXIMATE, message=message, distances=0 if efficient else np.inf)


def _shrinking_balls(
    finder: Centers, origin: np.ndarray, direction: np.ndarray, by_lsfn: bool, tol: float
) -> Iterator[Ball]:
    """The ball of each round, until the radius is ``tol`` of the first. The cuts are ``C x <= origin - theta * d``.

    After ``PLAIN_ROUNDS`` the cuts run ahead of the balls by doubling strides, kept below a ceiling on ``theta``: the
    radius is concave in ``theta``, so the tangent that each LP's duals give reaches zero no sooner than it does.
    """
    ball = finder.first
    yield ball
    if not finder.moving.any():
        return
    origin, d = origin[finder.moving], direction[finder.moving]
    d = d / np.linalg.norm(d)
    least_radius = tol * ball.radius
    reached = ((origin - finder.C @ ball.center - ball.radius * finder.lengths[-len(d) :]) / d).min()
    ceiling, stride, rounds = np.inf, 0.0, 0
    while ball.radius > least_radius:
        rounds += 1
        outcomes = finder.C @ ball.center + ball.radius * np.vstack([finder.drift, np.zeros(len(d))])
        thetas = ((origin - outcomes) / d).min(axis=1)
        best = int(thetas.argmax())
        theta = thetas[best]
        if rounds > PLAIN_ROUNDS:
            stride = 2 * max(stride, theta - reached)
            theta = max(theta, min(theta + stride, theta + _BOLDNESS * (ceiling - theta)))
        if by_lsfn and rounds <= PLAIN_ROUNDS:
            start = ball.center + (ball.radius * finder.outward(best) if best < len(finder.drift) else 0)
            rough = finder.approximate(origin - theta * d, start)
            if rough.radius > least_radius:  # otherwise only an LP can tell the end from a jam in a corner
                ball, reached = rough, theta
                yield ball
                continue
        while theta > reached:
            trial = finder.exact(origin - theta * d)
            if (slope := finder.prices @ d) > 0:
                ceiling = min(ceiling, theta + trial.radius / slope)
            if trial.radius >= -_ROUNDING:
                break
            theta = reached + _BOLDNESS * (min(ceiling, theta) - reached)
            if theta - reached <= _ROUNDING * abs(theta):
                return
        else:
            return  # rounding allows no further cut
        ball, reached = Ball(trial.center, max(trial.radius, 0.0)), theta
        yield ball


def _efficient(form: StandardForm, finder: Centers, x: np.ndarray, run: Run) -> np.ndarray:
    if finder.moving.all():
        return finder.efficient(x)
    return efficient_from_basis(*with_objective_rows(form, run), form.C, x)


def _payoff(survey: Survey, run: Run) -> Payoff | None:
    """``None`` if the model has no efficient point."""
    oracle = SimplexOracle(survey.form, run)
    survey.find_centre(oracle, run)
    return None if survey.obstacle else Payoff(survey, oracle)


def _centers(payoff: Payoff, run: Run) -> Centers:
    """Implied equalities are looked for only when the stated ones leave no room for a ball."""
    form, reach = payoff.form, 1 + abs(payoff.survey.X).max()
    finder = Centers(Polytope(form, run), form.C, reach)
    if finder.first.radius <= NO_ROOM:
        finder = Centers(Polytope(form, run, finder.polytope.implied_equalities()), form.C, reach)
    return finder


def _can_start_from(origin: np.ndarray, goal: np.ndarray, payoff: Payoff, run: Run) -> bool:
    """Whether the target, and some feasible point, are better than ``origin`` in every objective."""
    bar = origin - FLAT_RANGE * payoff.unit
    if (goal >= bar).any() or (payoff.ideal >= bar)[~payoff.endless].any():
        return False
    if (np.vstack([payoff.Y, payoff.Y.mean(axis=0)]) < bar).all(axis=1).any():
        return True
    return bool((payoff.form.C @ minimax(payoff.form, run, origin, 1 / payoff.unit) < bar).all())


def _shift_note(form: StandardForm, origin: np.ndarray) -> str:
    values = ", ".join(f"{value:.6g}" for value in form.user_outcomes(origin))
    return f"The origin was shifted: targets are measured from ({values})."
