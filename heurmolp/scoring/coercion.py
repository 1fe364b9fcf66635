"""Whatever a user passes as a front, turned into a ``Front`` in the model's order and senses."""

from typing import Any

import numpy as np

from exact.errors import InputError
from exact.front import Front, changed
from exact.model import MOLP
from heurmolp.metrics.indicators import as_points

_NEGATED_MISFIT = 0.25  # in ranges outside the reference's; nearer points pass for merely poor ones


def unwrapped(value: Any, problem: MOLP | None = None) -> Any:
    """A pymoo result or DEAP population as a front, and named columns in the problem's order."""
    homes = {kind.__module__ for kind in type(value).__mro__}
    is_population = isinstance(value, list) and value and hasattr(value[0], "fitness")
    if is_population or homes & {"pymoo.core.result", "deap.tools.support"}:
        from heurmolp.interop.pymoo_results import to_front  # loads pymoo

        value = to_front(value)
    if not isinstance(problem, MOLP):
        return value
    if hasattr(value, "columns") and set(problem.objective_names) <= set(value.columns):
        return value[list(problem.objective_names)]
    return in_order_of(problem, value) if isinstance(value, Front) else value


def as_front(value: Any, name: str, sense: tuple[str, ...] | None = None) -> Front:
    """A front with the given senses. An array becomes a front without variables."""
    value = unwrapped(value)
    q = None if sense is None else len(sense)
    if not isinstance(value, Front):
        F = as_points(value, name, q)
        return Front(np.empty((len(F), 0)), F, sense=sense or ())
    if sense is None or value.sense == sense:
        return value
    if value.F.shape[1] != q:
        raise InputError(f"{name} has {value.F.shape[1]} objectives, but {q} are expected")
    if value.method or "max" in value.sense:  # otherwise the senses were never stated
        raise InputError(f"{name} has the senses {', '.join(value.sense)}, but {', '.join(sense)} are expected")
    return changed(value, sense=sense)


def point_caveats(front: Front, reference: Front) -> list[str]:
    """Sentences on why points may score badly: there are none, or they keep pymoo's negated maximisations."""
    if not len(front):
        return [front.message or "There is no feasible point to score."]
    maximised = reference.signs < 0
    if front.variable_names or not len(reference) or not maximised.any():
        return []
    known, unit = reference.F[:, maximised], reference.scale[maximised]
    as_given, turned = (
        np.median((np.maximum(known.min(axis=0) - F, F - known.max(axis=0)) / unit).max(axis=1).clip(0))
        for F in (front.F[:, maximised], -front.F[:, maximised])
    )
    if as_given <= max(_NEGATED_MISFIT, 2 * turned):
        return []
    return ["The maximised objectives look negated, as in pymoo's F; pass the result itself, or F * problem.signs."]


def in_order_of(problem: MOLP, front: Front) -> Front:
    """The front with its objectives and variables in the model's order, where it has the same names in another."""
    if not front.method and front.objective_names == tuple(f"f{k + 1}" for k in range(front.F.shape[1])):
        return front  # bare arrays, whose names are only defaults
    changes: dict[str, Any] = {}
    if order := _permutation(front.objective_names, problem.objective_names):
        changes |= {name: getattr(front, name)[..., order] for name in ("F", "rays", "scale")}
        changes |= {name: getattr(front, name)[:, [*order, -1]] for name in ("facets", "outer")}
        changes["history"] = tuple((seconds, F[:, order]) for seconds, F in front.history)
        changes |= {"sense": tuple(front.sense[k] for k in order), "objective_names": problem.objective_names}
    if order := _permutation(front.variable_names, problem.variable_names):
        changes |= {name: getattr(front, name)[:, order] for name in ("X", "path", "extreme_points", "edge_directions")}
        changes["variable_names"] = problem.variable_names
        if front.bases.size:
            changes["bases"] = np.c_[front.bases[:, order], front.bases[:, len(order) :]]
    return changed(front, **changes) if changes else front


def _permutation(found: tuple[str, ...], wanted: tuple[str, ...]) -> list[int]:
    if found == wanted or sorted(found) != sorted(wanted):
        return []
    places = {name: place for place, name in enumerate(found)}
    return [places[name] for name in wanted]
