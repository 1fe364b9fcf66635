from itertools import combinations

import numpy as np
import pytest

import heurmolp as hm
from tests import brute


def edges_by_rank(front):
    """The facets through an edge leave it one dimension more than the lines do."""
    normals, levels = front.facets[:, :-1], front.facets[:, -1]
    on = abs(np.vstack([front.F @ normals.T - levels, front.rays @ normals.T])) < 1e-8
    rank = np.linalg.matrix_rank(normals, tol=1e-8)
    return [
        [i, j]
        for i, j in combinations(range(len(on)), 2)
        if i < len(front)
        and not (j >= len(front) and on[j].all())
        and np.linalg.matrix_rank(np.vstack([normals[on[i] & on[j]], 0 * normals[0]]), tol=1e-8) == rank - 1
    ]


def problems():
    yield from (brute.small_problem(seed, bounded=seed % 2) for seed in range(80))
    yield hm.generate("zonotope", 4, columns=12)
    yield hm.generate("dense", 3, rows=6).replace(cone=[[1, 0, 0], [0, 1, 0], [-1, 0, 2], [0, -1, 2]])
    yield hm.MOLP(np.eye(3), [[-1, -1, -2], [-2, -2, -1]], [-3, -3], bounds=[(None, None)] * 2 + [(0, None)])
    yield hm.MOLP([[1.0]])


@pytest.mark.slow
@pytest.mark.parametrize("method", ["benson", "benson-primal"])
def test_edges_and_weight_regions_agree_with_the_geometry(method):
    for problem in problems():
        if not len(front := hm.solve(problem, method)):
            continue
        assert front.adjacency.tolist() == edges_by_rank(front)
        for index in range(len(front)):
            region = front.weight_region(index)
            sums = (front.F * front.signs) @ region.T
            assert np.allclose(sums[index], sums.min(axis=0)) and np.allclose(abs(region).sum(axis=1), 1)
            assert np.flatnonzero(sums.mean(axis=1) < sums[index].mean() + 1e-10).tolist() == [index]


def test_a_known_region_with_mixed_senses():
    front = hm.solve(hm.MOLP([[1, 0], [0, -1]], [[-3, -1]], [-3], sense=["min", "max"]), "benson")
    assert brute.same_rows(front.weight_region(abs(front.F[:, 0]).argmin()), [[1, 0], [0.75, 0.25]])
    assert np.array_equal(front.weight_region(-1), front.weight_region(1))
    for index in (2, -3, 0.5):
        with pytest.raises(hm.InputError, match="index"):
            front.weight_region(index)


def test_points_alone_have_no_structure():
    with pytest.raises(hm.InputError, match="no facets"):
        _ = hm.Front([[0.0]], [[1.0, 2.0]]).adjacency
