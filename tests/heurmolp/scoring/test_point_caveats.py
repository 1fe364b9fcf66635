"""``score`` says why a set of points scores badly."""

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import heurmolp as hm


def test_a_run_without_a_feasible_point_is_named():
    p = hm.generate("transport", objectives=2, rows=4, columns=5)
    result = minimize(hm.MOLPProblem(p), NSGA2(10), ("n_gen", 2), seed=1)
    assert "no feasible point" in hm.score(result, p)["note"]
    assert "no feasible point" in hm.score(np.empty((0, 2)), p)["note"]


@pytest.mark.parametrize("name", ["planning", "thesis-3.1"])
@pytest.mark.filterwarnings("ignore:Left out")
def test_pymoos_signs_are_noticed(name):
    p = hm.example(name)
    p = p if "max" in p.sense else p.replace(C=-p.C, sense="max")
    front = hm.solve(p, "benson")
    assert "negated" in hm.score(front.F * p.signs, p, front)["note"]
    for F in (front.F, front.F + p.signs * front.scale / 2, np.where(p.signs < 0, 0, front.F)):
        assert "negated" not in hm.score(F, p, front)["note"]
