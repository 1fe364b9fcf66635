"""What kind of reference a front is, and what to say when it is not the exact one."""

from exact.front import Front, Status
from heurmolp.terminal import counted, number

NO_FRONT = (Status.INFEASIBLE, Status.UNBOUNDED)
POOLED = "best points found"
WHOLE_SET_METHODS = ("integer", "sylva-crema", "lokman-koksalan-1", "lokman-koksalan-2")


def is_exact(front: Front) -> bool:
    return front.status is Status.COMPLETE and (bool(len(front.facets)) or front.method in WHOLE_SET_METHODS)


def has_pooled_bounds(reference: Front) -> bool:
    """Whether distances to this reference are proved from its bounds, instead of measured to its points."""
    return bool(reference.stats.get("pooled") and len(reference.outer))


def kind_of(reference: Front) -> str:
    if is_exact(reference):
        return "exact front"
    if len(reference.facets) or len(reference.segments):
        return f"{reference.method} approximation".strip()
    return POOLED if reference.method == POOLED else "given points"


def score_remark(reference: Front) -> str:
    """What each score's note says of its reference. ``caveat`` says as much or more."""
    if not len(reference):
        return f"The reference has no points (status {reference.status})."
    if reference.stats.get("pooled"):
        return caveat(reference)
    if reference.method and reference.status is not Status.COMPLETE:
        return f"The reference is not the exact front (status {reference.status})."
    return ""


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
    elif not (len(reference.facets) or len(reference.segments)):
        what = f"It is a set of {counted(len(reference), 'point')} with no facets."
    else:
        what = f"It is a {kind_of(reference)} with the status {reference.status} and {bound}. {effect}"
    hurried = reference.status is Status.TIME_LIMIT or reference.stats.get("hurried")
    advice = " Raise the reference time limit for a better one." if hurried else ""
    return f"The reference is not proved to be the exact front. {what}{advice}"
