"""The methods of the papers on degenerate models, and the ways that benson-primal has to fall back on."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import heurmolp as hm
from exact.errors import SolverFailure
from exact.methods.benson.boundary import BoundaryLP
from exact.methods.benson.columns import GeneratedColumns
from exact.methods.efficient_set import parametric, simplex
from exact.outcomes.weights import even_weights
from tests import brute

SIDE = 7  # each vertex of the assignment polytope then has millions of bases


def assignment(q):
    C = np.random.default_rng(q).integers(1, 20, (q, SIDE * SIDE))
    sums = np.vstack([np.kron(np.eye(SIDE), np.ones(SIDE)), np.kron(np.ones(SIDE), np.eye(SIDE))])
    return hm.MOLP(C, A_eq=sums, b_eq=np.ones(2 * SIDE))


def assert_holds_every_vertex(p, front):
    assert front.gap == 0 and p.violation(front.X).max() <= 1e-6
    for weights in np.vstack([even_weights(p.n_objectives, 100), front.facets[:, :-1]]):
        costs = (weights @ p.C).reshape(SIDE, SIDE)
        assert (front.F @ weights).min() == pytest.approx(costs[linear_sum_assignment(costs)].sum())


def fail(*_):
    raise SolverFailure("It broke.")


@pytest.mark.parametrize("q", [2, 3])
@pytest.mark.parametrize("method", ["parametric", "benson-primal"])
def test_whole_fronts(method, q):
    front = hm.solve(p := assignment(q), method)
    assert front.status == "complete"
    assert_holds_every_vertex(p, front)


def test_lps_finish_a_walk_that_stalls(monkeypatch):
    monkeypatch.setattr(parametric, "_SPARE_DICTIONARIES", 3)
    monkeypatch.setattr(parametric, "_DICTIONARIES_PER_POINT", 0)
    front = hm.solve(p := assignment(3), "parametric")
    assert front.status == "complete" and front.stats["recovered"]
    assert_holds_every_vertex(p, front)


@pytest.mark.parametrize("q", [2, pytest.param(3, marks=pytest.mark.slow)])
def test_simplex_has_the_vertices_before_its_lists_are_full(q, monkeypatch):
    monkeypatch.setattr(simplex, "MOST_BYTES", 200_000)
    front = hm.solve(p := assignment(q), "simplex")
    assert front.status == "approximate" and "cut short" in front.message
    assert "vertices" in front.stats["complete_lists"] and "bases" not in front.stats["complete_lists"]
    assert_holds_every_vertex(p, front)


@pytest.mark.parametrize("broken", [[(BoundaryLP, "solve")], [(BoundaryLP, "solve"), (GeneratedColumns, "minimize")]])
def test_benson_primal_falls_back(broken, monkeypatch):
    for way in broken:
        monkeypatch.setattr(*way, fail)
    front = hm.solve(p := assignment(3), "benson-primal")
    assert front.status == "complete" and front.stats["mixtures"]
    assert ("dual variant" in front.message) == (len(broken) == 2)
    assert_holds_every_vertex(p, front)


@pytest.mark.parametrize("seed", range(10))
def test_mixtures_find_unbounded_fronts_too(seed, monkeypatch):
    p = brute.small_problem(seed, bounded=False)
    expected = hm.solve(p, "benson")
    monkeypatch.setattr(BoundaryLP, "solve", fail)
    front = hm.solve(p, "benson-primal")
    assert (front.status, front.message, len(front.rays)) == (expected.status, expected.message, len(expected.rays))
    assert sorted(front.F.round(6).tolist()) == sorted(expected.F.round(6).tolist())
