"""The four settings that Gurobi and CPLEX give each objective: priority, weight, and two tolerances."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from exact.model import MOLP
from heurmolp.io.fields import spell

DEFAULTS = {"priority": 0.0, "weight": 1.0, "abstol": 0.0, "reltol": 0.0}


def fields_of(sense: str, settings: Sequence[Sequence[float] | None]) -> dict[str, Any]:
    """The arguments ``sense`` and ``priorities``, from a file's one sense and what it says of each objective."""
    table = np.array([list(DEFAULTS.values()) if row is None else row for row in settings])
    opposite = "max" if sense == "min" else "min"
    senses = [opposite if math.copysign(1, weight) < 0 else sense for weight in table[:, 1]]
    table[:, 1], table[:, 2:] = abs(table[:, 1]), np.maximum(table[:, 2:], 0)
    says_nothing = all(row is None for row in settings) or np.array_equal(table, in_order(len(table)))
    return {"sense": senses, "priorities": None if says_nothing else table}


def settings_of(problem: MOLP) -> list[list[str]]:
    """Each objective's settings as text. A negative weight marks a sense other than the first objective's."""
    table = in_order(problem.n_objectives) if problem.priorities is None else problem.priorities
    return [
        [spell(round(priority)), ("" if sense == problem.sense[0] else "-") + spell(weight), *map(spell, tolerances)]
        for sense, (priority, weight, *tolerances) in zip(problem.sense, table, strict=True)
    ]


def in_order(count: int) -> np.ndarray:
    """What a model without priorities means: one objective after another, with no tolerance."""
    return np.c_[np.arange(count, 0, -1), np.ones(count), np.zeros((count, 2))]
