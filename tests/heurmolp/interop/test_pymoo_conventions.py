"""Problems of pymoo's own kinds, and our operators on integer models."""

import random

import numpy as np
import pytest
from deap import algorithms
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Choice, Integer, Real
from pymoo.indicators.igd import IGD
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.termination import get_termination
from pymoo.util.ref_dirs import get_reference_directions

import heurmolp as hm
from tests import brute

ops = hm.operators
KNAPSACK = hm.generate("knapsack", objectives=2, columns=15)
ASSIGNMENT = hm.generate("assignment", objectives=2, rows=5).replace(integrality=1)
TRANSPORT = hm.generate("transport", objectives=2, rows=3, columns=4)
MIXED = hm.generate("packing", objectives=2, rows=4, columns=12).replace(integrality=np.arange(12) % 2)


def feasible():
    return {"sampling": ops.FeasibleSampling(), "crossover": ops.LineCrossover(), "mutation": ops.SimplexMutation()}


class Mixed(ElementwiseProblem):
    def __init__(self, **kwargs):
        kinds = {"a": Real(bounds=(0, 1)), "b": Integer(bounds=(0, 5)), "c": Choice(options=["good", "bad"])}
        super().__init__(vars=kinds, n_obj=1, n_ieq_constr=1, **kwargs)

    def _evaluate(self, x, out, *args, **kwargs):
        assert not self.requires_kwargs or "algorithm" in kwargs
        out["F"], out["G"] = [x["a"] + x["b"] + (x["c"] == "bad")], [2 - x["b"]]


def test_the_penalty_wraps_mixed_variables_and_passes_keywords():
    best = minimize(ops.Penalized(Mixed(requires_kwargs=True)), MixedVariableGA(20), ("n_gen", 10), seed=1).X
    assert (best["b"], best["c"]) == (2, "good")


@pytest.mark.parametrize("algorithm", [hm.PenaltyNSGA2, hm.MOPPA])
def test_our_searches_take_mixed_variables(algorithm):
    result = minimize(Mixed(requires_kwargs=True), algorithm(20), ("n_gen", 10), seed=1)
    assert (result.X["b"], result.X["c"]) == (2, "good")
    assert hm.to_front(result).solution(0) == {"a": result.X["a"], "b": 2}


@pytest.mark.parametrize("algorithm", [hm.PenaltyNSGA2, hm.MOPPA])
def test_our_searches_take_a_wrapped_model(algorithm):
    p = hm.MOLP(np.eye(2), [[1, 1]], [4], sense="max", integrality=1)
    result = minimize(ConstraintsAsObjective(hm.MOLPProblem(p)), algorithm(20), ("n_gen", 10), seed=1)
    assert result.F.shape[1] == 3
    assert sorted(hm.to_front(result).F.tolist()) == [[k, 4 - k] for k in range(5)]


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", [hm.PenaltyNSGA2, hm.MOPPA])
def test_unguided_searches_converge_on_zdt1(algorithm):
    problem = get_problem("zdt1", n_var=10)
    assert IGD(problem.pareto_front())(minimize(problem, algorithm(40), ("n_eval", 3000), seed=1).F) < 0.03


@pytest.mark.parametrize("p", [TRANSPORT, hm.MOLP(np.eye(2), bounds=(0, 1)), KNAPSACK, ASSIGNMENT, MIXED])
def test_samples_are_distinct_and_feasible(p):
    X = ops.FeasibleSampling()(hm.MOLPProblem(p), 30, random_state=np.random.default_rng(0)).get("X")
    assert len(np.unique(X.round(9), axis=0)) == 30
    assert p.violation(X).max() < 1e-7


def test_a_set_with_too_few_points_warns():
    with pytest.warns(UserWarning, match="only 4 distinct"):
        ops.FeasibleSampling()(hm.MOLPProblem(hm.MOLP(np.eye(2), bounds=(0, 1), integrality=1)), 6)


@pytest.mark.slow
@pytest.mark.parametrize("p", [KNAPSACK, ASSIGNMENT, MIXED])
def test_operators_keep_to_an_integer_model(p):
    problem, worst = hm.MOLPProblem(p), []
    result = minimize(
        problem,
        NSGA2(12, **feasible()),
        ("n_gen", 5),
        seed=1,
        callback=lambda search: worst.append(p.violation(search.off.get("X")).max()),
    )
    assert len(worst) == 5 and max(worst) < 1e-7
    if p is not MIXED:
        assert hm.score(result, p)["hv_ratio"] > 0.95
    X = np.random.default_rng(0).normal(size=(5, p.n_variables))
    assert p.violation(ops.FeasibleRepair()._do(problem, X)).max() < 1e-7


def test_deap_takes_an_integer_model():
    random.seed(1)
    toolbox = hm.deap_toolbox(KNAPSACK)
    population, _ = algorithms.eaMuPlusLambda(toolbox.population(n=12), toolbox, 12, 12, 0.5, 0.5, 5, verbose=False)
    assert all(map(toolbox.feasible, population))
    assert hm.score(population, KNAPSACK)["hv_ratio"] > 0.95


@pytest.mark.slow
def test_moead_copes_with_objectives_of_different_units():
    p, directions = hm.example("planning"), get_reference_directions("uniform", 3, n_partitions=7)
    algorithm = MOEAD(directions, decomposition=ops.ScaledChebyshev(p), **feasible())
    result = minimize(ops.Penalized(p), algorithm, ("n_gen", 10), seed=1)
    assert hm.score(result, p)["hv_ratio"] > 0.78  # what NSGA-II reaches with as many points


@pytest.mark.parametrize("algorithm", [hm.PenaltyNSGA2, hm.MOPPA])
def test_asking_for_a_result_does_not_change_the_rest_of_the_run(algorithm):
    problem, split = hm.MOLPProblem(hm.example("planning")), algorithm(20)
    whole = minimize(problem, algorithm(20), ("n_gen", 6), seed=1)
    hm.to_front(minimize(problem, split, ("n_gen", 3), seed=1, copy_algorithm=False))
    split.termination = get_termination("n_gen", 6)
    assert np.array_equal(minimize(problem, split, copy_algorithm=False).pop.get("X"), whole.pop.get("X"))


def test_the_time_limit_is_that_of_the_present_termination():
    algorithm = hm.PenaltyNSGA2(20).setup(hm.MOLPProblem(hm.example("planning")), termination=("time", 50), seed=1)
    algorithm.guide.run.started -= 100  # as if it had waited that long since its setup
    algorithm.next()
    assert algorithm.guide.archive.points and algorithm.guide.run.remaining > 0
    algorithm.termination = get_termination("n_gen", 5)
    algorithm.next()
    assert algorithm.guide.run.time_limit is None and not algorithm.guide.goal.by_clock


def test_the_gap_is_that_of_the_points_returned():
    p = hm.generate("dense", 3, rows=15)
    result = minimize(hm.MOLPProblem(p), hm.PenaltyNSGA2(20), ("n_gen", 5), seed=1)
    result.opt = result.opt[:2]
    front = hm.to_front(result)
    assert front.gap >= brute.true_gap(front, hm.solve(p, "benson").F) > 0.05
