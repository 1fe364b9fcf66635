"""The exact front, indicators, copies and parallel evaluation, as a pymoo user meets them."""

import copy
import multiprocessing
import pickle
from multiprocessing.pool import ThreadPool

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.indicator import Indicator
from pymoo.indicators.igd import IGD
from pymoo.optimize import minimize
from pymoo.parallelization import StarmapParallelization
from pymoo.problems import get_problem

import heurmolp as hm
from tests import brute, integer_problems

TRIANGLE = hm.MOLP(np.eye(2), [[1, 1]], [10], bounds=[(0, 7), (0, 5)], sense="max")
PACKING = hm.generate("packing", 3, rows=12, columns=25)
KNAPSACK = hm.generate("knapsack", 2, columns=10)
ours = pytest.mark.parametrize("algorithm", [hm.PenaltyNSGA2, hm.MOPPA])


def test_a_known_front_in_the_minimised_sense():
    problem = hm.operators.Penalized(TRIANGLE)
    F = problem.pareto_front(50)
    assert F.shape == (50, 2) and np.allclose(F.sum(axis=1), -10) and np.diff(F[:, 0]).max() < 0.05
    assert np.allclose(problem.pareto_set(50), -F)
    assert np.allclose(problem.ideal_point(), [-7, -5]) and np.allclose(problem.nadir_point(), [-5, -3])
    assert IGD(problem.pareto_front())(F) < 0.02


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_the_set_is_efficient_and_maps_to_the_front(seed):
    p = brute.small_problem(seed, bounded=True) if seed else PACKING
    problem = hm.MOLPProblem(p)
    if not len(hm.solve(p, "benson")):
        with pytest.warns(UserWarning, match="infeasible"):
            assert problem.pareto_front() is None
        return
    F, X = problem.pareto_front(20), problem.pareto_set(20)
    values, G = problem.evaluate(X)
    assert np.allclose(values, F, atol=1e-6) and (G <= 0).all() and all(hm.is_efficient(p, x) for x in X)
    assert np.allclose(F.min(axis=0), problem.ideal_point()) and np.allclose(F.max(axis=0), problem.nadir_point())


def test_an_integer_front_is_its_points():
    problem = hm.MOLPProblem(KNAPSACK)
    F = problem.pareto_front()
    assert brute.same_rows(F * KNAPSACK.signs, KNAPSACK.evaluate(integer_problems.efficient_points(KNAPSACK)))
    assert np.array_equal(problem.evaluate(problem.pareto_set())[0], F)


def test_a_partial_or_endless_front_is_never_passed_off():
    problem = hm.MOLPProblem(PACKING)
    for ask in (problem.pareto_front, problem.pareto_set, problem.nadir_point):
        with pytest.warns(UserWarning, match="time_limit"):
            assert ask(time_limit=0) is None
    assert len(problem.pareto_front(time_limit=None)) == len(problem.pareto_front(time_limit=0)) == 1000
    with pytest.warns(UserWarning, match="unbounded"):
        assert hm.MOLPProblem(hm.MOLP([[1], [-1]])).pareto_front() is None


@pytest.mark.parametrize("algorithm", [hm.PenaltyNSGA2, NSGA2])
@pytest.mark.parametrize("C", [np.eye(2), [[1, 1], [2, 2]], [[1, 0], [0, 1], [0, 0]]])
def test_the_verbose_display_measures_against_the_exact_front(algorithm, C, capsys):
    p = hm.MOLP(C, [[1, 1]], [10], bounds=[(0, 7), (0, 5)], sense="max")
    minimize(hm.MOLPProblem(p), algorithm(10), ("n_gen", 2), seed=1, verbose=True)
    assert "igd" in capsys.readouterr().out


def test_the_verbose_display_gives_the_exact_front_one_limited_try(monkeypatch, capsys):
    limits = []

    def too_slow(problem, time_limit):
        limits.append(time_limit)
        return hm.solve(problem, "benson", time_limit=0)

    monkeypatch.setattr("heurmolp.interop.pymoo_front.exact_front", too_slow)
    with pytest.warns(UserWarning, match="time_limit"):
        minimize(hm.MOLPProblem(PACKING), hm.MOPPA(10), ("n_gen", 2), seed=1, verbose=True)
    assert limits == [5] and "eps" in capsys.readouterr().out


def test_metrics_as_indicators():
    problem = hm.MOLPProblem(PACKING)
    result = minimize(problem, hm.PenaltyNSGA2(20), ("n_gen", 3), seed=1)
    score, exact = hm.score(result, PACKING), hm.solve(PACKING, "benson")
    for metric in ("igd", "hv_ratio", "epsilon", "spacing"):
        indicator = pickle.loads(pickle.dumps(copy.deepcopy(hm.pymoo_indicator(problem, metric, reference=exact))))
        assert isinstance(indicator, Indicator) and indicator(result.F) == pytest.approx(score[metric])
    distance = hm.pymoo_indicator(TRIANGLE, "distance")
    assert distance(np.array([-5, -3])) == pytest.approx(0.5) and np.isnan(distance(None))
    with pytest.raises(hm.InputError, match="hv_ratio"):
        hm.pymoo_indicator(problem, "hvratio")


@pytest.mark.slow
@ours
@pytest.mark.parametrize("problem", [hm.MOLPProblem(PACKING), hm.MOLPProblem(KNAPSACK), get_problem("tnk")])
def test_a_copied_or_pickled_search_goes_on_as_the_original(algorithm, problem):
    search = algorithm(12).setup(problem, termination=("n_gen", 4), seed=1)
    search.next()
    search.next()
    twins = copy.deepcopy(search), pickle.loads(pickle.dumps(search))
    assert not np.shares_memory(twins[0].pop[0].X, search.pop[0].X)
    result = search.run()
    assert all(np.array_equal(twin.run().X, result.X) for twin in twins)
    assert np.array_equal(hm.to_front(pickle.loads(pickle.dumps(result))).F, hm.to_front(result).F)


@pytest.mark.slow
@ours
def test_history_is_faithful_and_holds_each_point_once(algorithm):
    problem, seen = hm.MOLPProblem(hm.generate("packing", 2, rows=10, columns=1000)), []

    def watch(search):
        seen.append(search.pop.get("X"))

    plain = minimize(problem, algorithm(20), ("n_gen", 10), seed=1, callback=watch)
    result = minimize(problem, algorithm(20), ("n_gen", 10), seed=1, save_history=True)
    assert np.array_equal(plain.X, result.X)
    assert all(np.array_equal(X, entry.pop.get("X")) for X, entry in zip(seen, result.history, strict=True))
    every_point = 8 * problem.n_var * result.algorithm.evaluator.n_eval
    assert len(pickle.dumps(result)) < 2 * every_point + len(pickle.dumps(problem))


@pytest.mark.slow
@pytest.mark.parametrize("make_pool", [ThreadPool, multiprocessing.get_context("spawn").Pool], ids=["threads", "spawn"])
def test_parallel_evaluation_changes_nothing(make_pool):
    calls = []
    with make_pool(2) as pool:

        def starmap(function, arguments):
            calls.append(len(arguments))
            return pool.starmap(function, arguments)

        for algorithm in (hm.PenaltyNSGA2, hm.MOPPA):
            calls.clear()
            problems = (
                hm.MOLPProblem(PACKING, elementwise=True),
                hm.MOLPProblem(PACKING, elementwise_runner=StarmapParallelization(starmap)),
            )
            serial, parallel = (minimize(p, algorithm(10), ("n_gen", 3), seed=1, save_history=True) for p in problems)
            assert np.array_equal(serial.F, parallel.F) and sum(calls) == parallel.algorithm.evaluator.n_eval
            assert np.allclose(hm.MOLPProblem(PACKING).evaluate(parallel.X)[0], parallel.F)
            assert len(hm.to_front(pickle.loads(pickle.dumps(parallel)))) == len(parallel.F)
