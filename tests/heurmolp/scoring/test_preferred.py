import math

import numpy as np
import pytest

import heurmolp as hm
from heurmolp.scoring.scores import Reference
from tests.heurmolp.scoring.test_score import hull_problem, is_efficient, random_problem

# Problems 3.1 and 5.1 of Nyiam (2018), and the vertices of the image of problem 4.2.
FIRST = hm.MOLP(-np.eye(2), [[6, 10]], [60], bounds=[(0, 7), (0, 5)])
SECOND = hm.MOLP([[-3, -1], [-1, -4]], [[-1, 1], [1, 1], [1, 2]], [2, 7, 10])
THIRD = hull_problem([[-48, -32, 16], [-16, 0, -16], [0, -8, -16], [-16 / 3, -64 / 3, -16 / 3]])


@pytest.mark.parametrize(
    ("problem", "f", "distance"),
    [(FIRST, [-7, -1.8], 3.2), (SECOND, [-15, -16], math.sqrt(40)), (THIRD, [-48, -32, 16], 32)],
)
def test_published_most_preferred_vertices(problem, f, distance):
    best = hm.most_preferred(hm.solve(problem, "benson"))
    assert [*best.f, best.distance] == pytest.approx([*f, distance])
    assert problem.evaluate(best.x) == pytest.approx(f)


@pytest.mark.parametrize(("norm", "distance"), [(1, 3.2), (2, 32 / math.sqrt(136)), (math.inf, 2)])
def test_the_nearest_point_of_an_edge(norm, distance):
    front = hm.solve(FIRST.replace(C=np.eye(2), sense="max"), "benson")
    assert hm.most_preferred(front, over="front", norm=norm).distance == pytest.approx(distance)
    assert hm.most_preferred(front, over="front", norm=norm, normalize=True).distance == pytest.approx(
        2 ** (1 / norm) / 2
    )


@pytest.mark.parametrize("norm", [1, 2, math.inf])
@pytest.mark.parametrize("seed", range(4))
def test_the_choice_is_feasible_nondominated_and_nearest(norm, seed):
    problem = random_problem(3 + seed % 2, seed)
    front = hm.solve(problem, "benson")
    reference = Reference(front)
    others = np.r_[front.F, reference.shape.samples * reference.scale + reference.ideal]
    for ideal in (None, front.F.max(axis=0), front.F.mean(axis=0) - 1):
        best = hm.most_preferred(front, over="front", norm=norm, ideal=ideal)
        assert problem.violation(best.x) <= 1e-6
        assert problem.evaluate(best.x) == pytest.approx(best.f)
        assert is_efficient(front.F, best.f)
        assert best.distance <= np.linalg.norm(others - best.ideal, norm, axis=1).min() + 1e-9


def test_a_tie_never_goes_to_a_dominated_point():
    assert hm.most_preferred([[1, 1], [1, 0]], norm=math.inf, ideal=[0, 0]).f.tolist() == [1, 0]


@pytest.mark.parametrize("seed", range(6))
def test_the_payoff_table_holds_the_lexicographic_optima(seed):
    problem = random_problem(4, seed).replace(sense=["min", "max", "max", "min"], offset=[1, 2, 3, 4])
    front, table = hm.solve(problem, "benson"), hm.payoff_table(problem)
    Y = (front.F * problem.signs).round(8)
    for k in range(4):
        assert table[k] == pytest.approx(front.F[np.lexsort([*Y.T[::-1], Y[:, k]])[0]], abs=1e-6)
    assert hm.ideal_point(problem) == pytest.approx(table.diagonal())
    assert hm.ideal_point(front) == pytest.approx(table.diagonal())


def test_the_true_nadir_can_be_worse_than_the_payoff_table():
    problem = hull_problem(
        [*np.eye(3) * 4, [0.5, 0.5, 2], [-1, 5, 5], [5, -1, 5], [5, 5, -1], [9, -0.5, -0.5], [10] * 3]
    )
    assert hm.nadir_point(problem) == pytest.approx([9, 5, 5])
    assert hm.payoff_table(problem).max(axis=0) == pytest.approx([5, 5, 5])


def test_unbounded_and_infeasible_problems():
    unbounded = hm.MOLP([[1], [1]], sense=["min", "max"])
    assert hm.ideal_point(unbounded).tolist() == [0, math.inf]
    with pytest.raises(hm.InputError, match="f2 is unbounded"):
        hm.payoff_table(unbounded)
    for function in (hm.ideal_point, hm.payoff_table, hm.nadir_point):
        with pytest.raises(hm.InputError, match="infeasible"):
            function(hm.MOLP(np.eye(2), [[1, 1]], [-1]))
    ray = hm.Front([[0]], [[0, 0]], sense=("min", "max"), rays=[[1, 1], [0, -1]], facets=[[1, 0, 0], [1, -1, 0]])
    assert hm.ideal_point(ray).tolist() == [0, math.inf]
    assert hm.nadir_point(ray).tolist() == [math.inf, 0]
    assert hm.score([[5, 5]], reference=ray)["gd"] == 0
    with pytest.raises(hm.InputError, match="finite ideal"):
        hm.most_preferred(ray)


@pytest.mark.parametrize(
    ("options", "text"),
    [({"over": "faces"}, "vertices"), ({"over": "front"}, "facets"), ({"norm": 3}, "norm"), ({"ideal": [1]}, "ideal")],
)
def test_bad_options_are_named(options, text):
    with pytest.raises(hm.InputError, match=text):
        hm.most_preferred(np.eye(2), **options)
