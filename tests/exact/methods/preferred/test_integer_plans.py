"""The scalarisations on integer and mixed models, against enumeration."""

import numpy as np
import pytest

import heurmolp as hm
from tests.integer_problems import as_rows, feasible_points, nondominated, small_integer_problem

METHODS = ["weighted-sum", "epsilon-constraint", "lexicographic", "tchebycheff", "reference-point"]
# Opening costs 10 and allows clean supply at 2; dirty supply costs 1; the demand is 10.
SUPPLY = hm.MOLP(
    [[10, 1, 2], [0, 1, 0]],
    A_ub=[[-10, 0, 1]],
    b_ub=[0],
    A_eq=[[0, 1, 1]],
    b_eq=[10],
    bounds=[(0, 1), (0, None), (0, None)],
    integrality=[1, 0, 0],
    objective_names=["cost", "CO2"],
)


def plan(p, method, **options):
    front = hm.solve(p, method, **({"weights": 1} if method == "weighted-sum" else {}) | options)
    assert front.status == "complete" and len(front) == 1
    return front.F[0]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(18))
def test_each_method_returns_its_nondominated_optimum(seed):
    p, rng = small_integer_problem(seed), np.random.default_rng(seed)
    q, signs, front = p.n_objectives, p.signs, nondominated(p)
    Y = p.evaluate(feasible_points(p)) * signs
    w, some = rng.integers(0, 4, q) + np.eye(q)[0], Y[rng.integers(len(Y))]

    def check(method, measure, allowed=Y, **options):
        f = plan(p, method, **options)
        assert as_rows([f])[0] in front
        assert measure(f * signs) == pytest.approx(min(map(measure, allowed)), rel=1e-12, abs=1e-6)

    check("weighted-sum", lambda y: w @ y, weights=w)
    within = Y[(Y[:, 1:] <= some[1:] + 1e-7).all(axis=1)]
    check("epsilon-constraint", lambda y: y[0], within, epsilon=(some * signs)[1:])
    check("reference-point", lambda y: ((w + 1) * (y - some)).max(), target=some * signs, weights=w + 1, rho=0)
    check("tchebycheff", lambda y: 0)
    check("epsilon-constraint", lambda y: 0)
    slack = np.ptp(Y[:, 1]) / 3
    near_best = Y[Y[:, 1] <= Y[:, 1].min() + slack + 1e-7]
    check("lexicographic", lambda y: y[0], near_best, order=[1, 0], tolerances={1: slack})
    assert plan(p, "lexicographic") * signs == pytest.approx(min(np.round(Y, 6).tolist()), abs=1e-6)
    assert set(as_rows(hm.solve(p, "weighted-sum", size=6).F)) <= set(front)


def test_plans_of_a_mixed_model():
    assert plan(SUPPLY, "epsilon-constraint", epsilon={"CO2": 6}) == pytest.approx([24, 6])
    assert plan(SUPPLY, "lexicographic", order=["CO2"]) == pytest.approx([30, 0])
    assert plan(SUPPLY, "lexicographic", tolerances={"cost": "150%"}) == pytest.approx([25, 5])
    assert plan(SUPPLY, "lexicographic", tolerances={"cost": 10}) == pytest.approx([10, 10])
    assert plan(SUPPLY, "reference-point", target=[22, 2], weights=1) == pytest.approx([25, 5])
    assert plan(SUPPLY, "tchebycheff") == pytest.approx([70 / 3, 20 / 3], abs=1e-4)


@pytest.mark.parametrize("integrality", [0, 1])
def test_lexicographic_follows_the_models_priorities(integrality):
    p = hm.MOLP(np.eye(3), [[1, 1, 1]], [10], bounds=(0, 8), sense="max", integrality=integrality)
    ranked = p.replace(priorities=[[1, 1, 0, 0], [5, 1, 1, 0.25], [1, 3, 0, 0]])
    assert plan(ranked, "lexicographic") == pytest.approx([0, 6, 4])
    assert plan(ranked, "lexicographic", tolerances={"f2": 3}) == pytest.approx([0, 5, 5])
    assert plan(ranked, "lexicographic", order=[1, 0]) == pytest.approx([2, 8, 0])
    assert plan(p.replace(priorities=np.zeros((3, 4))), "lexicographic").sum() == pytest.approx(10)
    for tolerances in ({"f1": "a lot"}, {"f1": -1}, {"f9": 1}, [1, 2], "-2%"):
        with pytest.raises(hm.InputError, match=r"tolerance|f9"):
            hm.solve(p, "lexicographic", tolerances=tolerances)


@pytest.mark.parametrize("method", METHODS)
def test_models_with_no_plan(method):
    options = {"weights": 1} if method == "weighted-sum" else {}
    assert (
        hm.solve(hm.MOLP(np.eye(2), A_eq=[[2, 2]], b_eq=[3], integrality=1), method, **options).status == "infeasible"
    )
    assert hm.solve(hm.MOLP([[-1, 0], [0, 1]], integrality=1), method, **options).status == "unbounded"
    assert hm.solve(SUPPLY, method, time_limit=0, **options).status == "time_limit"


def test_options_that_select_no_plan():
    beyond = hm.solve(SUPPLY, "epsilon-constraint", epsilon={"CO2": -1})
    assert beyond.status == "infeasible" and "epsilon" in beyond.message
    endless = hm.MOLP([[-1], [2]], integrality=1)
    assert hm.solve(endless, "weighted-sum", weights=[3, 1]).status == "none_found"
    assert plan(endless, "epsilon-constraint", epsilon=[7]).tolist() == [-3, 6]
