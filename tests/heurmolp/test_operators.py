"""Our operators and penalty inside stock pymoo algorithms."""

import copy
import pickle

import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.core.population import Population
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import heurmolp as hm
from exact.outcomes.weights import even_weights
from heurmolp.operators import FeasibleRepair, FeasibleSampling, LineCrossover, Penalized, SimplexMutation
from heurmolp.operators.region import Region
from tests import brute

TRANSPORT = hm.generate("transport", 3, rows=4, columns=5)
PACKING = hm.generate("packing", 2, rows=15, columns=30)
TRIANGLE = hm.MOLP(np.eye(2), [[1, 1]], [10], bounds=[(0, 7), (0, 5)], sense="max")
STOCK = {
    "nsga2": lambda q, **operators: NSGA2(28, **operators),
    "nsga3": lambda q, **operators: NSGA3(even_weights(q, 28), **operators),
    "sms-emoa": lambda q, **operators: SMSEMOA(28, **operators),
    "moead": lambda q, **operators: MOEAD(even_weights(q, 28), **operators),
}


def ours():
    return {"sampling": FeasibleSampling(), "crossover": LineCrossover(), "mutation": SimplexMutation()}


def run(p, name, generations, seed=1, **operators):
    """The result, and the worst violation of any point that was evaluated."""
    worst = []
    problem = hm.MOLPProblem(p, callback=lambda X, out: worst.append(p.violation(X).max()))
    algorithm = STOCK[name](p.n_objectives, **operators)
    result = minimize(Penalized(problem) if name == "moead" else problem, algorithm, ("n_gen", generations), seed=seed)
    return result, max(worst)


@pytest.mark.slow
@pytest.mark.parametrize("name", STOCK)
@pytest.mark.parametrize("p", [TRANSPORT, PACKING], ids=["equalities", "maximised"])
def test_stock_algorithms_stay_feasible_and_near_the_front(p, name):
    reference, distances = hm.solve(p, "benson"), []
    for seed in range(1, 6):
        result, worst = run(p, name, 16, seed, **ours())
        score = hm.score(result, p, reference)
        assert worst < 1e-9 and score["infeasible"] == 0 and score["points"] >= 10 and score["hv_ratio"] > 0.75
        distances.append(score["gd"])
    assert np.median(distances) < 0.03


@pytest.mark.parametrize("name", STOCK)
def test_repair_alone_makes_blind_operators_feasible(name):
    result, worst = run(TRANSPORT, name, 4, repair=FeasibleRepair())
    assert worst < 1e-6 and len(hm.to_front(result)) > 1


def test_mutation_reaches_the_front_from_far_inside():
    start = np.random.default_rng(0).random((28, 30)) * 1e-3
    result, _ = run(PACKING, "sms-emoa", 12, **ours() | {"sampling": start})
    assert hm.score(result, PACKING)["hv_ratio"] > 0.95


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_every_operator_keeps_small_odd_models_feasible(seed):
    p, random = brute.small_problem(seed, bounded=seed % 2), np.random.default_rng(seed)
    problem = hm.MOLPProblem(p)
    if not len(exact := hm.solve(p, "benson")):
        with pytest.raises(hm.InputError, match=str(exact.status)):
            FeasibleSampling()(problem, 5, random_state=random)
        return
    pop = FeasibleSampling()(problem, 10, random_state=random)
    crossover, mutation = LineCrossover(overshoot=2), SimplexMutation()
    for _ in range(5):
        assert len(pop) == 10 and p.violation(pop.get("X")).max() < 1e-7
        pop = crossover(problem, random.permutation(pop).reshape(5, 2), random_state=random)
        pop = mutation(problem, pop, random_state=random)
    wild = random.normal(size=(6, p.n_variables)) * np.array([[1], [1], [10], [1e4], [1e30], [np.nan]])
    X = FeasibleRepair()(problem, Population.new(X=np.vstack([pop.get("X"), wild]))).get("X")
    assert p.violation(X).max() < 1e-6 and np.array_equal(X[:10], pop.get("X"))


def test_the_lp_behind_repair_finds_a_nearest_point():
    assert np.allclose(Region(hm.MOLPProblem(TRIANGLE))._nearest(np.array([9.0, 2.0])), [7, 2])
    x = Region(hm.MOLPProblem(TRIANGLE))._nearest(np.array([7.0, 5.0]))
    assert np.isclose(x.sum(), 10) and TRIANGLE.violation(x) < 1e-9


def test_only_the_random_state_decides_even_after_use_copying_or_pickling():
    def offspring(operators, seed, p=TRANSPORT):
        problem, random = hm.MOLPProblem(p), np.random.default_rng(seed)
        pop = operators["sampling"](problem, 8, random_state=random)
        pop = operators["crossover"](problem, pop.reshape(4, 2), random_state=random)
        return operators["mutation"](problem, pop, random_state=random).get("X")

    used = ours()
    first = offspring(used, 1)
    assert offspring(used, 1, PACKING).shape == (8, 30) and not np.array_equal(first, offspring(used, 2))
    for operators in (used, copy.deepcopy(used), pickle.loads(pickle.dumps(used))):
        assert np.array_equal(first, offspring(operators, 1))
    assert len(pickle.dumps(used)) < 3000


@pytest.mark.parametrize("algorithm", [hm.PenaltyNSGA2, hm.MOPPA])
@pytest.mark.parametrize("guided", [False, True])
def test_our_own_algorithms_take_them(algorithm, guided):
    search = algorithm(
        20, guided=guided, sampling=FeasibleSampling(), mutation=SimplexMutation(), repair=FeasibleRepair()
    )
    assert hm.score(minimize(hm.MOLPProblem(TRANSPORT), search, ("n_gen", 5), seed=1), TRANSPORT)["hv_ratio"] > 0.6


def test_the_penalty_is_added_to_each_minimised_objective():
    F = Penalized(TRIANGLE, penalty=100).evaluate(np.array([[5.0, 5], [7, 5]]))
    assert np.allclose(F, [[-5, -5], [193, 195]], atol=1e-3)


@pytest.mark.parametrize("penalty", [0.9, 1e9])
def test_penalised_results_become_true_values_of_feasible_points(penalty):
    front = hm.to_front(minimize(Penalized(TRIANGLE, penalty=penalty), NSGA2(30), ("n_gen", 4), seed=1))
    assert len(front) and front.status == "approximate" and front.sense == ("max", "max")
    assert np.array_equal(front.F, front.X) and (front.X.sum(axis=1) <= 10 + 1e-6).all()


def test_no_feasible_point_is_reported_as_such():
    assert hm.to_front(run(TRANSPORT, "moead", 2)[0]).status == "none_found"


def test_the_penalty_wraps_nonlinear_and_integer_problems():
    tnk = get_problem("tnk")
    front = hm.to_front(minimize(Penalized(tnk), MOEAD(even_weights(2, 20)), ("n_gen", 8), seed=1))
    F, G = tnk.evaluate(front.X)
    assert len(front) and np.allclose(F, front.F) and (G <= 0).all()
    p = hm.generate("knapsack", 2, columns=8)
    front = hm.to_front(minimize(Penalized(p), NSGA2(20, repair=RoundingRepair()), ("n_gen", 5), seed=1))
    assert len(front) and p.violation(front.X).max() == 0


@pytest.mark.parametrize("role", ["sampling", "crossover", "mutation", "repair"])
def test_foreign_problems_are_refused(role):
    algorithm = NSGA2(10, **{role: (ours() | {"repair": FeasibleRepair()})[role]})
    with pytest.raises(hm.InputError, match="MOLPProblem"):
        minimize(get_problem("zdt1"), algorithm, ("n_gen", 2), seed=1)


def test_bad_arguments_are_named():
    for name, make in [("prob", SimplexMutation), ("prob", LineCrossover), ("overshoot", LineCrossover)]:
        with pytest.raises(hm.InputError, match=name):
            make(**{name: 2 if name == "prob" else -1})
    with pytest.raises(hm.InputError, match="penalty"):
        Penalized(TRIANGLE, penalty=0)
