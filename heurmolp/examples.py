"""Bundled models: the worked examples of the papers, and two planning models."""

from typing import Any

import numpy as np

from exact import checks
from exact.model import MOLP
from heurmolp.generators import generate

_FREE, _NON_NEGATIVE = (None, None), (0, None)

# Each name has a description and the arguments of MOLP.
_PAPERS: dict[str, tuple[str, dict[str, Any]]] = {
    "thesis-3.1": (
        "Nyiam (2018), problem 3.1: 2 objectives, and a front of one edge",
        {"C": [[-1, 0], [0, -1]], "A_ub": [[6, 10], [1, 0], [0, 1]], "b_ub": [60, 7, 5]},
    ),
    "thesis-4.2": (
        "Nyiam (2018), problem 4.2: 3 objectives, degenerate, with 4 vertices",
        {
            "C": [[-1, -2, 1, -3, -2, 0, -1], [0, -1, -1, -2, -3, -1, 0], [-1, 0, -1, 1, 0, 1, 1]],
            "A_ub": [[1, 2, 1, 1, 2, 1, 2], [-2, -1, 0, 1, 2, 0, 1], [-1, 0, 1, 0, 2, 0, -2], [0, 1, 2, -1, 1, -2, -1]],
            "b_ub": [16, 16, 16, 16],
        },
    ),
    "thesis-5.1": (
        "Nyiam (2018), problem 5.1: 2 objectives and 3 vertices",
        {"C": [[-3, -1], [-1, -4]], "A_ub": [[-1, 1], [1, 1], [1, 2]], "b_ub": [2, 7, 10]},
    ),
    "ball-6.1": (
        "Dehmiry and Yaghoobi (2016), example 6.1: 2 objectives and a free variable",
        {
            "C": [[19, 2], [30, 31]],
            "A_ub": [[1, 3], [5, -1], [2, 1], [-27, 2]],
            "b_ub": [150, 170, 90, -30],
            "bounds": [_FREE, _NON_NEGATIVE],
            "sense": "max",
        },
    ),
    "ball-6.2": (
        "Dehmiry and Yaghoobi (2016), example 6.2: 2 objectives and one efficient point",
        {"C": [[1, 0], [0, 1]], "A_ub": [[-2, 3], [1, 0]], "b_ub": [50, 15], "sense": "max"},
    ),
    "ball-6.3": (
        "Dehmiry and Yaghoobi (2016), example 6.3: 2 objectives, one of which can be negative",
        {
            "C": [[9, 2], [-3, 13]],
            "A_ub": [[4, 1], [1, 3], [-1, 3], [-6, 1]],
            "b_ub": [120, 90, 70, 0],
            "bounds": [_FREE, _NON_NEGATIVE],
            "sense": "max",
        },
    ),
    "faces-3": (
        "Krichen, Masri and Guitouni (2012), example (3) with the objectives of its walk-through: 3 efficient faces",
        {
            "C": [[9, 0, 1], [0, 9, 1]],
            "A_ub": [[9, 9, 2], [8, 1, 8], [1, 8, 8], [-7, -1, -1], [-1, -7, -1], [-1, -1, -7]],
            "b_ub": [81, 72, 72, -9, -9, -9],
            "bounds": [(0, 8), (0, 8), _NON_NEGATIVE],
            "sense": "max",
        },
    ),
    "utopian-1": (
        "Rezaei Sadrabadi and Sadjadi (2009), example 1: 2 objectives",
        {
            "C": [[1, 6], [5, 2]],
            "A_ub": [[-1, 4], [7, 9], [22, 15], [1, 0]],
            "b_ub": [20, 63, 165, 6.5],
            "sense": "max",
        },
    ),
    "utopian-2": (
        "Rezaei Sadrabadi and Sadjadi (2009), example 2: 3 objectives",
        {
            "C": [[10, 80, 25, 16], [6, 7, 25, 8], [8, -5, 12, 4]],
            "A_ub": [[-6, 7, 5, 3], [2, 7, 25, 9], [20, 13, 40, 16], [3, -10, 1, -24], [-16, -5, 2, -80]],
            "b_ub": [142, 320, 800, 15, -228],
            "sense": "max",
        },
    ),
}

EXAMPLES = {
    "planning": "a region's yearly electricity mix: cost and emissions against jobs (invented figures)",
    "storage": "wind, sun, gas and a battery over two days: cost, CO2 and land; the family storage has any size",
} | {name: description for name, (description, _) in _PAPERS.items()}

# For each TWh: cost (million euros), CO2 (kilotonnes), jobs, peak supply (GW) and land (km2). Then the most TWh.
_SOURCES = {
    "coal": (48, 900, 190, 0.17, 4, 40),
    "gas": (62, 400, 80, 0.22, 1, 45),
    "gas_capture": (98, 70, 150, 0.19, 2, 20),
    "nuclear": (92, 12, 140, 0.12, 1, 25),
    "hydro": (55, 20, 250, 0.20, 12, 10),
    "onshore_wind": (58, 12, 170, 0.04, 45, 30),
    "offshore_wind": (84, 14, 280, 0.06, 0, 25),
    "solar": (70, 40, 520, 0.01, 20, 25),
    "biomass": (135, 230, 640, 0.15, 110, 15),
    "imports": (66, 310, 10, 0.08, 0, 15),
}


def example(name: str) -> MOLP:
    """A bundled model. ``heurmolp.examples.EXAMPLES`` describes each.

    >>> example("planning").sense
    ('min', 'min', 'max')
    """
    checks.one_of(name, EXAMPLES, "example")
    if name == "storage":
        return generate("storage", columns=48).replace(name=name)
    return _planning() if name == "planning" else MOLP(**_PAPERS[name][1], name=name)


def _planning() -> MOLP:
    cost, emissions, jobs, peak, land, capacity = np.array(list(_SOURCES.values())).T

    def total(*sources: str) -> np.ndarray:
        return np.isin(list(_SOURCES), sources).astype(float)

    weather = total("onshore_wind", "offshore_wind", "solar")
    rows = {
        "demand": (np.ones(len(_SOURCES)), 100, 100),
        "peak_supply": (peak, 11.5, None),
        "land": (land, None, 2400),
        "gas_pipeline": (total("gas") + 1.15 * total("gas_capture"), None, 50),
        "grid_stability": (weather, None, 55),
        "renewable_quota": (weather + total("hydro", "biomass"), 25, None),
    }
    A, row_lower, row_upper = zip(*rows.values(), strict=True)
    grid_upkeep = 900
    return MOLP.from_ranges(
        [cost, emissions / 1000, jobs],
        np.array(A),
        row_lower,
        row_upper,
        upper=capacity,
        sense=["min", "min", "max"],
        offset=[grid_upkeep, 0, 0],
        name="planning",
        objective_names=["cost_MEUR", "CO2_Mt", "jobs"],
        variable_names=list(_SOURCES),
        row_names=list(rows),
    )
