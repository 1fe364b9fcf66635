"""What a diagnosis found, and the words for it."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import escape
from string import digits
from typing import NamedTuple

from exact.display.numbers import counted, limit, listed, number

MOST_LISTED = 12
Sides = tuple[float, float]


class Change(NamedTuple):
    """The ``side``, ``lower`` or ``upper``, of a ``kind``, ``row`` or ``bound``, moves from ``old`` to ``new``."""

    kind: str
    name: str
    side: str
    old: float
    new: float


@dataclass(repr=False)
class Diagnosis:
    """Why a model has no solution. It prints as a short explanation.

    Attributes:
        verdict: ``infeasible``; ``integer_infeasible`` if only the relaxation is feasible; ``unbounded`` if some
            objective has no best value; ``feasible`` if nothing is wrong; ``unknown`` if the search was cut short.
        rows, bounds: the conflict. For each row or variable, by name, its ``(lower, upper)``; a side that takes no
            part is infinite.
        irreducible: whether the conflict is proved feasible without any one member. Under the verdict
            ``infeasible`` that is with all variables continuous.
        changes: the moves of sides that make the whole model feasible, with the least sum of their shares of the old
            values. Sides of 0 move only if nothing else helps.
        runaway: for each objective without a best value, a direction of the variables, by name, that improves it
            and never leaves the feasible set.
        message: why the search was cut short, if it was.
        interrupted: whether by Ctrl-C.
    """

    verdict: str = "unknown"
    rows: dict[str, Sides] = field(default_factory=dict)
    bounds: dict[str, Sides] = field(default_factory=dict)
    irreducible: bool = False
    changes: list[Change] = field(default_factory=list)
    runaway: dict[str, dict[str, float]] = field(default_factory=dict)
    message: str = ""
    interrupted: bool = False

    def __repr__(self) -> str:
        return explained(self)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(explained(self))}</pre>"


_OPENINGS = {
    "infeasible": "The model is infeasible.",
    "integer_infeasible": "The model has no integer solution, although its relaxation is feasible.",
    "unbounded": "The model is feasible.",
    "feasible": "The model is feasible, and every objective has a best value.",
    "unknown": "It is not settled whether the model has a solution.",
}


def explained(found: Diagnosis, most: float = MOST_LISTED) -> str:
    """The explanation, with at most so many lines in each list."""
    lines = [_OPENINGS[found.verdict], *_conflict(found, most), *_mend(found, most), *_runaways(found, most)]
    return "\n".join(filter(None, [*lines, found.message]))


def _conflict(found: Diagnosis, most: float) -> Iterator[str]:
    kinds = {"row": found.rows, "bound": found.bounds}
    members = [(kind, name, sides) for kind, named in kinds.items() for name, sides in named.items()]
    if not members:
        return
    how = " in whole numbers" * (found.verdict == "integer_infeasible")
    sizes = listed([counted(len(named), kind) for kind, named in kinds.items() if named])
    needed = ", but can without any one of them" * found.irreducible
    yield f"This cannot hold{how}:" if len(members) == 1 else f"{sizes} cannot all hold{how}{needed}:"
    # In a long list the rare names tell the story: one cap among thousands of balances.
    families = Counter(map(_family, (name for _, name, _ in members)))
    changed = {(change.kind, change.name) for change in found.changes}
    if len(members) > most:
        members.sort(key=lambda member: (member[:2] not in changed, families[_family(member[1])]))
    yield from _cut([f"{kind:5} {_condition(name, *sides)}" for kind, name, sides in members], most)


def _mend(found: Diagnosis, most: float) -> Iterator[str]:
    if found.changes:
        yield "The least change that makes the whole model feasible:"
    lines = []
    for kind, name, side, old, new in found.changes:
        share = f" (by {number(100 * abs(new / old - 1), 3)}%)" if old else ""
        verb, value = "raise" if side == "upper" else "lower", limit(new, upper=side == "upper")
        what = f"the {side} side of row {name}" if kind == "row" else f"the {side} bound of {name}"
        lines.append(f"{verb} {what} from {number(old)} to {value}{share}")
    yield from _cut(lines, most)


def _runaways(found: Diagnosis, most: float) -> Iterator[str]:
    for objective, direction in found.runaway.items():
        yield f"{objective} improves without limit as these variables run away; a bound or a row may be missing:"
        moves = [
            f"{name} {'rises' if step > 0 else 'falls'}" + f" by {number(abs(step))}" * (len(direction) > 1)
            for name, step in direction.items()
        ]
        yield from _cut(moves, most)


def _family(name: str) -> str:
    return name.translate(str.maketrans("", "", digits))


def _condition(name: str, lower: float, upper: float) -> str:
    if lower == upper:
        return f"{name} = {number(lower)}"
    sides = ((">=", lower), ("<=", upper))
    return listed([f"{name} {relation} {number(side)}" for relation, side in sides if math.isfinite(side)])


def _cut(lines: list[str], most: float) -> Iterator[str]:
    yield from (f"  {line}" for line in lines[: int(min(most, len(lines)))])
    if len(lines) > most:
        yield f"  and {len(lines) - int(most):,} more"
