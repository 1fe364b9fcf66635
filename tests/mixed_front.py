"""A typed-in mixed front: a segment with an open end, a second one below that end, and a lone point."""

import numpy as np

import heurmolp as hm

_F = np.array([[0, 10], [4, 6], [4, 4], [8, 2], [10, 0]])
MIXED = hm.Front(
    np.c_[[0, 0, 1, 1, 2], _F],
    _F,
    "complete",
    method="integer",
    objective_names=("cost", "CO2"),
    variable_names=("plants", "spent", "emitted"),
    segments=[[0, 1], [2, 3]],
    open_ends=[False, True, False, False, False],
    gap=0.0,
    mixable=False,
    stats={"seconds": 1.0},
)
