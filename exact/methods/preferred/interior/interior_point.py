"""Arbel's affine-scaling method for one preferred point: algorithms 6 and 7 of Nyiam (2018).

Accepts any continuous problem. From the centre of the feasible set, each iteration finds one interior step for each
objective and blends them by priorities, a utility function or the user's choice. A last LP takes the end of the walk
to a point that is proved efficient.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from exact.errors import InputError, SolverFailure
from exact.front import Front, Status
from exact.methods.preferred.interior.ahp import CONSISTENT, priorities_from
from exact.methods.preferred.interior.central_point import centred, interior_start
from exact.methods.preferred.interior.directions import STEP_FACTOR, Steering, by_priorities, by_utility
from exact.methods.preferred.interior.iteration import AffineWalk
from exact.methods.preferred.preference import efficient_point, one_solution, weights_of
from exact.methods.preferred.questions import Ask, Dialogue, Question, Reply, Utility
from exact.model import MOLP
from exact.outcomes.weights import positive
from exact.run import Run
from exact.standard import StandardForm

if TYPE_CHECKING:
    from exact.methods.preferred.payoff import Payoff

_MOST_QUESTIONS = 50


def interior_point(
    problem: MOLP,
    run: Run,
    *,
    weights: Any = None,
    comparisons: Any = None,
    ask: Ask | None = None,
    utility: Utility | None = None,
    answers: Iterable[Reply] | None = None,
) -> Front:
    """One efficient point, by affine scaling from the centre of the feasible set (Arbel; Nyiam, 2018).

    It walks in the presolved model. Where that is too thin or too large to walk in, or rounding stalls the walk, the
    message says so, and an LP finishes: to the point nearest the ideal by the priorities' weighted maximum, or, after
    steps that the user or a utility function chose, to one that is no worse than where those led.

    Args:
        weights: the priorities of the objectives; equal by default.
        comparisons: a matrix of pairwise comparisons, from which the priorities are derived.
        ask, utility, answers: who chooses each step instead.
    """
    dialogue = Dialogue(run, ask=ask, utility=utility, answers=answers)
    if (weights is not None) + (comparisons is not None) + dialogue.attended > 1:
        raise InputError("give only one of weights, comparisons, or the interactive options ask, utility and answers")
    priorities, stats, notes = _priorities(problem, weights, comparisons)
    form = StandardForm(problem).reduced
    walk, x = None, None
    with run.guard():
        try:
            if (found := interior_start(form, run)) is None:
                return one_solution(form, run, None, Status.INFEASIBLE)
            region, z = found
            walk = AffineWalk(region, z, run)
            has_room = np.r_[form.lower < form.upper, form.row_lower < form.row_upper]
            stats["implied_equalities"] = int((has_room & ~region.moving).sum())
            if not (region.room(z) > 0).all():
                raise SolverFailure("The feasible set is too thin to walk in.")
            walk.restart(centred(region, z, run))
            if (ask is not None or answers is not None) and not _consult(walk, dialogue):
                return one_solution(form, run, None, Status.UNBOUNDED)
            walk.converge(_steering(walk, dialogue, priorities))
            x = efficient_point(form, walk.x, run)
        except SolverFailure as failure:
            notes.append(f"{failure} LPs finished instead.")
            if walk is not None and walk.iterations and dialogue.attended:
                x = efficient_point(form, walk.x, run)
            elif isinstance(outcome := _without_walking(form, priorities, run), Status):
                return one_solution(form, run, None, outcome)
            else:
                x = outcome
        if x is None:
            return one_solution(form, run, None, Status.UNBOUNDED)
    if walk is None:
        return one_solution(form, run, x, stats=stats, message=" ".join(notes))
    if walk.ran_off:
        notes.append("The preferences lead out along an unbounded front; bound the objectives to choose where to stop.")
    if dialogue.attended:
        stats |= {"priorities": None, "answers": list(dialogue.choices)}
    stats["iterations"] = walk.iterations
    path = walk.path if x is None else [*walk.path, x]
    return one_solution(form, run, path[-1], path=path, stats=stats, message=" ".join(notes))


def _priorities(problem: MOLP, weights: Any, comparisons: Any) -> tuple[np.ndarray, dict[str, Any], list[str]]:
    """The priority vector, with the statistics and warnings that go with it."""
    if comparisons is None:
        priorities = weights_of(problem, weights)
        return priorities, {"priorities": priorities.tolist()}, []
    priorities, ratio = priorities_from(comparisons, problem.n_objectives)
    warning = f"The comparisons contradict each other: their consistency ratio is {ratio:.2f}, above {CONSISTENT}."
    return priorities, {"priorities": priorities.tolist(), "consistency_ratio": ratio}, [warning] * (ratio > CONSISTENT)


def _steering(walk: AffineWalk, dialogue: Dialogue, priorities: np.ndarray) -> Steering | None:
    if dialogue.utility is None:
        return None if dialogue.attended else by_priorities(priorities)
    region, form = walk.region, walk.region.form
    fixed_part = form.C @ walk.x - region.C @ walk.z
    return by_utility(region, lambda y: dialogue.worth(form.user_outcomes(y + fixed_part)))


def _without_walking(form: StandardForm, priorities: np.ndarray, run: Run) -> np.ndarray | Status:
    """The efficient point nearest the ideal by weighted maximum, or why there is none."""
    from exact.methods.preferred.scalarize import minimax

    payoff = _payoff(form, run)
    return payoff.survey.obstacle or minimax(form, run, payoff.ideal, positive(priorities) / payoff.unit)


def _payoff(form: StandardForm, run: Run) -> "Payoff":
    # Compiled code, which a walk by priorities does without.
    from exact.lp.simplex.simplex_oracle import SimplexOracle
    from exact.methods.preferred.payoff import Payoff
    from exact.survey import Survey

    survey, oracle = Survey(form), SimplexOracle(form, run)
    survey.find_centre(oracle, run)
    return Payoff(survey, oracle)


def _end_from(walk: AffineWalk) -> np.ndarray | None:
    """The point that stopping now would give."""
    rest = AffineWalk(walk.region, walk.z, walk.run)
    rest.converge(None)
    return efficient_point(walk.region.form, rest.x, walk.run)


def _consult(walk: AffineWalk, dialogue: Dialogue) -> bool:
    """Let the user pick each step. False, with nothing asked, if no point is efficient."""
    region, form = walk.region, walk.region.form
    payoff = _payoff(form, walk.run)
    if payoff.survey.obstacle:
        return False
    ideal = np.where(payoff.endless, -np.inf * form.problem.signs, form.user_outcomes(payoff.ideal))
    nadir = form.user_outcomes(payoff.nadir)
    labels = (*(f"improve {name}" for name in form.problem.objective_names), "advance on all")

    def search() -> None:
        walk.restart(walk.start)
        for _ in range(_MOST_QUESTIONS):
            steps = walk.steps()
            if not steps.live.any():
                return
            offers = np.vstack([steps.single, steps.common])
            here = form.C @ walk.x
            end = None if dialogue.ask is None else _end_from(walk)
            question = Question(
                "Which step do you prefer?",
                labels,
                outcomes=form.user_outcomes(here + STEP_FACTOR * offers @ region.C.T),
                current=form.user_outcomes(here),
                default=None,
                ideal=ideal,
                nadir=nadir,
                if_stopped=None if end is None else form.user_outcomes(form.C @ end),
            )
            if (choice := dialogue.choose(question)) is None or not walk.advance(steps, offers[choice]):
                return

    dialogue.conduct(search)
    return True
