"""The front that results are measured against, and what to say when it is not the exact one."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from exact import checks
from exact.errors import InputError
from exact.front import Front, Status
from exact.model import MOLP
from exact.run import Run
from heurmolp.methods import solve
from heurmolp.metrics.bounds import Bounds
from heurmolp.metrics.inputs import exact_method, feasible_rows, is_whole_set, objective_ranges
from heurmolp.progress import Report
from heurmolp.terminal import counted, number

REFERENCE_SECONDS = 20.0
NO_FRONT = (Status.INFEASIBLE, Status.UNBOUNDED)
POOLED = "best points found"
CLOSE_ENOUGH = 0.01  # the proved gap at which an unfinished surface serves as the reference


def is_exact(front: Front) -> bool:
    return front.status is Status.COMPLETE and (bool(len(front.facets)) or is_whole_set(front))


def has_pooled_bounds(reference: Front) -> bool:
    """Whether distances to this reference are proved from its bounds, instead of measured to its points."""
    return bool(reference.stats.get("pooled") and len(reference.outer))


def kind_of(reference: Front) -> str:
    if is_exact(reference):
        return "exact front"
    if len(reference.facets):
        return f"{reference.method} approximation".strip()
    return POOLED if reference.method == POOLED else "given points"


def reference_for(
    problem: MOLP, points: Front, seconds: float = REFERENCE_SECONDS, progress: bool | Report = False
) -> Front:
    """The exact front if ``seconds`` are enough, or else the best stand-in that a search as long again can add to."""
    seconds = checks.real_number(seconds, "reference_time_limit", allow_zero=True, allow_infinite=True)
    feasible = feasible_rows(points, problem, "points")  # another model's points should not have to wait
    found = [attempt_exact(problem, lambda name: solve(problem, name, time_limit=seconds, progress=progress))]
    if is_exact(found[0]) or found[0].status in NO_FRONT:
        return found[0]
    if found[0].status is not Status.INTERRUPTED and not _is_close(found[0]):
        found[0] = without_variables(found[0])
        limit = seconds if math.isfinite(seconds) else None
        found.append(solve(problem, "nsga2", seed=0, time_limit=limit, progress=progress))
    if found[-1].status is Status.INTERRUPTED:
        raise KeyboardInterrupt
    if found[-1].status in NO_FRONT:
        return found[-1]
    if points.X.size and feasible.all():  # bare objective values cannot be checked, so they prove nothing
        found.append(points)
    return stand_in(found[0], found[1:], integer=bool(problem.integrality.any()))


def attempt_exact(problem: MOLP, solve_by: Callable[[str], Front]) -> Front:
    """What the model's exact method finds; no points where it has none to offer, as on some mixed models."""
    name = exact_method(problem)
    try:
        return solve_by(name)
    except InputError as refusal:
        if not problem.integrality.any():
            raise
        return Run(name).front(problem, None, Status.NONE_FOUND, message=str(refusal))


def stand_in(unfinished: Front, others: list[Front], *, integer: bool = False) -> Front:
    """Benson's surface if it is proved close, or else the best points of all; either with the bounds of all.

    An integer model gets the points alone: the bounds of its relaxation stay short of even the exact front.
    """
    best = pooled(unfinished, others)
    if not len(best):
        return unfinished
    if integer:
        partial = f"{unfinished.method} gives only part of this model's front."
        why = partial if unfinished.status is Status.APPROXIMATE else best.message
        return replace(best, stats={"pooled": True}, message=why)
    origin, scale = (best.F * best.signs).min(axis=0), objective_ranges(best)
    Z = (best.F * best.signs - origin) / scale
    outer = [best.outer]
    for front in (unfinished, *others):
        bounds = Bounds(front, origin, scale)
        if bounds.slacks(Z).min() >= -bounds.allowance:  # otherwise they are the bounds of some other model
            outer.append(front.outer)
    chosen = unfinished if _is_close(unfinished) else best
    chosen = replace(chosen, outer=np.unique(np.vstack(outer), axis=0), stats=chosen.stats | {"pooled": True})
    if chosen.gap is not None:
        return chosen
    gap = Bounds(chosen, origin, scale).gap(Z)
    return replace(chosen, scale=scale, gap=gap if math.isfinite(gap) else None)


def _is_close(front: Front) -> bool:
    return bool(len(front.facets)) and front.gap is not None and front.gap <= CLOSE_ENOUGH


def without_variables(front: Front) -> Front:
    return replace(front, X=np.empty((len(front), 0)), variable_names=())


def pooled(first: Front, others: list[Front]) -> Front:
    """The nondominated points of several fronts."""
    from heurmolp.heuristics.ranking import nondominated  # loads moocore

    F = np.vstack([front.F for front in (first, *others)])
    if not len(F):
        return first
    best = nondominated(F * first.signs)
    return Front(
        np.empty((len(F[best]), 0)),
        F[best],
        method=POOLED,
        message=f"{first.method} ended with the status {first.status}.",
        sense=first.sense,
        objective_names=first.objective_names,
    )


def caveat(reference: Front) -> str:
    """What a reader must know about scores against this reference; nothing for the exact front."""
    if is_exact(reference):
        return ""
    if reference.status in NO_FRONT:
        return f"There is no front: the status is {reference.status}. {reference.message}".strip()
    bound = "no proved gap" if reference.gap is None else f"a proved gap of {number(reference.gap, 2)}"
    effect = "Distances may be too small and HV ratios too large."
    if has_pooled_bounds(reference):
        effect = (
            "Distance and Gap are upper bounds, proved from the dual bounds of all the runs. The other metrics "
            "are measured against this reference, and may flatter."
        )
    if reference.method == POOLED:
        what = f"{reference.message} It is the best points of all the runs, with {bound}. {effect}"
    elif not len(reference):
        what = f"It has no points (status {reference.status}), so nothing can be measured."
    elif not len(reference.facets):
        what = f"It is a set of {counted(len(reference), 'point')} with no facets."
    else:
        what = f"It is a {kind_of(reference)} with the status {reference.status} and {bound}. {effect}"
    hurried = reference.status is Status.TIME_LIMIT or Status.TIME_LIMIT in reference.message
    advice = " Raise the reference time limit for a better one." if hurried else ""
    return f"The reference is not proved to be the exact front. {what}{advice}"
