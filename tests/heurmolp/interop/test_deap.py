import array
import pickle
import random
from multiprocessing.pool import ThreadPool

import numpy as np
import pytest
from deap import algorithms, base, creator, tools
from pymoo.core.population import Population

import heurmolp as hm
from heurmolp.heuristics.ranking import crowded_order, crowding, layers

TRANSPORT = hm.generate("transport", 3, rows=4, columns=5)
MIXED = hm.MOLP([[1, 0], [0, -1]], [[1, 1]], [10], bounds=[(0, 7), (0, 5)], sense=["max", "min"])


class Point(list):
    """An individual of the user's own, as ``deap.creator`` would make it."""

    def __init__(self, x, values, weights):
        super().__init__(x)
        self.fitness = type("Fitness", (base.Fitness,), {"weights": weights})(tuple(values))


def evolve(toolbox, **options):
    random.seed(1)
    return algorithms.eaMuPlusLambda(toolbox.population(n=28), toolbox, 28, 28, 0.5, 0.5, 12, verbose=False, **options)[
        0
    ]


@pytest.mark.slow
@pytest.mark.parametrize("p", [TRANSPORT, hm.generate("packing", 2, rows=15, columns=30), MIXED])
def test_deaps_own_algorithm_reaches_the_front(p):
    names, fame = set(vars(creator)), tools.ParetoFront()
    population = evolve(hm.deap_toolbox(p), halloffame=fame)
    assert set(vars(creator)) == names and p.violation(population).max() < 1e-9
    assert np.allclose([one.fitness.values for one in population], p.evaluate(population))
    for members in (population, fame):
        front = hm.to_front(members)
        score = hm.score(front, p)
        assert front.sense == p.sense and score["gd"] < 0.03 and score["hv_ratio"] > 0.75


@pytest.mark.slow
def test_runs_repeat_after_pickling_and_in_a_pool():
    toolbox = hm.deap_toolbox(TRANSPORT)
    population = evolve(toolbox)
    twin = pickle.loads(pickle.dumps(toolbox))
    with ThreadPool(2) as pool:
        twin.register("map", pool.map)
        assert evolve(twin) == population
    loaded = pickle.loads(pickle.dumps(population))
    assert [one.fitness.values for one in loaded] == [one.fitness.values for one in population]
    assert np.array_equal(hm.to_front(loaded).F, hm.to_front(population).F)


def test_penalty_and_repair_respect_the_senses():
    toolbox = hm.deap_toolbox(MIXED, penalty=100)
    inside, outside = toolbox.individual([1, 1]), toolbox.individual([7, 5])
    assert inside.fitness.weights == (1, -1) and toolbox.evaluate(inside) == (1, -1)
    assert np.allclose(toolbox.evaluate(outside), [7 - 200, -5 + 200], atol=1e-3) and not toolbox.feasible(outside)
    assert hm.to_front([inside, outside]).X.tolist() == [[1, 1]] and hm.to_front([outside]).status == "none_found"
    for one in (toolbox.clone(outside), array.array("d", outside), np.array(outside)):
        assert toolbox.repair(one)[0] is one and toolbox.feasible(one) and outside == [7, 5]
    assert toolbox.feasible(toolbox.individual())


def test_a_population_of_the_users_own_classes():
    points = [Point(x, MIXED.evaluate(x), (1.0, -1.0)) for x in ([7, 3], [5, 5], [5, 3])]
    front = hm.to_front(points)
    assert front.F.tolist() == [[7, -3], [5, -5]] and hm.score(front, MIXED)["distance"] == 0
    del points[0].fitness.values
    with pytest.raises(hm.InputError, match="not evaluated"):
        hm.to_front(points)


def test_bad_input():
    with pytest.raises(hm.InputError, match="2 variables"):
        hm.deap_toolbox(MIXED).evaluate([1, 2, 3])
    with pytest.raises(hm.InputError, match="population"):
        hm.to_front([])


@pytest.mark.parametrize("seed", range(20))
def test_our_selection_is_deaps(seed):
    rng, q, size = np.random.default_rng(seed), 2 + seed % 3, 25
    F, G = rng.random((60, q)), rng.normal(-1, 1, (60, 1))
    penalised = F + 0.5 * np.maximum(G, 0)
    points = [Point([k], values, (-1.0,) * q) for k, values in enumerate(penalised)]
    theirs = {one[0] for one in tools.selNSGA2(points, size)}
    for level, front in enumerate(tools.sortNondominated(points, len(points))):
        rows = [one[0] for one in front]
        assert sorted(rows) == np.flatnonzero(layers(penalised) == level).tolist()
        tools.emo.assignCrowdingDist(front)
        if len(front) > 1:  # DEAP averages over the objectives where we add
            assert np.allclose(crowding(penalised[rows]), [q * one.fitness.crowding_dist for one in front])
    search = hm.PenaltyNSGA2(size, penalty=0.5)
    search.pop = Population.empty()
    survivors = search._survive(Population.new(X=np.arange(60)[:, None], F=F, G=G)).get("X").ravel()
    assert survivors.tolist() == crowded_order(penalised)[:size].tolist()
    # Only the ends of the last layer can tie.
    assert all(np.isinf(points[k].fitness.crowding_dist) for k in theirs ^ set(survivors))
    assert len({layers(penalised)[k] for k in theirs ^ set(survivors)}) <= 1
