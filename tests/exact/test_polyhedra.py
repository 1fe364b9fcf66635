"""Vertex enumeration against known polytopes and Qhull."""

import itertools

import numpy as np
import pytest
from scipy.spatial import ConvexHull

import heurmolp as hm
from exact.polyhedra.cone import extreme_rays
from tests import brute
from tests.corpus import CORPUS, corpus_cases


def facets_of(points):
    rays = extreme_rays(np.c_[points, np.ones(len(points))])
    return rays[:, :-1] / rays[:, -1:]


@pytest.mark.parametrize("d", [2, 5, 11, 12, 13])  # both sides of the dimension at which edges are no longer stored
def test_cross_polytope(d):
    facets = facets_of(np.vstack([np.eye(d), -np.eye(d)]))
    assert brute.same_rows(facets, list(itertools.product([-1, 1], repeat=d)))


@pytest.mark.parametrize("d", [3, 6, 8])
def test_cube_is_as_degenerate_as_can_be(d):
    corners = np.array(list(itertools.product([-1.0, 1], repeat=d)))
    assert brute.same_rows(facets_of(corners), np.vstack([np.eye(d), -np.eye(d)]))


@pytest.mark.parametrize(("d", "count"), [(2, 30), (3, 60), (5, 30), (13, 17)])
def test_random_points_against_qhull(d, count):
    points = np.random.default_rng(d).normal(size=(count, d))
    points -= points.mean(axis=0)
    equations = ConvexHull(points).equations
    assert brute.same_rows(facets_of(points), equations[:, :-1] / equations[:, -1:])


@pytest.mark.parametrize(("q", "ones"), [(10, 3), (20, 2)])
def test_a_degenerate_front_of_many_objectives(q, ones):
    """The hypersimplex: its vertices are the vectors of so many ones, and none dominates another."""
    front = hm.solve(hm.MOLP(np.eye(q), A_eq=np.ones((1, q)), b_eq=[ones], bounds=(0, 1)), "benson")
    assert front.status == "complete"
    assert brute.same_rows(
        front.F, [np.isin(np.arange(q), one) * 1.0 for one in itertools.combinations(range(q), ones)]
    )


@corpus_cases("name", ["10-12-844-a", "10-12-857-a", "10-12-853-a", "21-22-87-b", "22-22-88-a"])
def test_published_entropy_vertices(name):
    front = hm.solve(hm.read(CORPUS / "entropy" / f"{name}.vlp"), "benson")
    assert front.status == "complete"
    assert brute.same_rows(front.F, np.loadtxt(CORPUS / "entropy" / f"{name}.csv", delimiter=","))
