"""simplex, parametric, the maximal faces and the test of a point, against brute force and the papers."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

import heurmolp as hm
from tests import brute, vector_problems


def efficient(p, x):
    G, h = brute.inequalities(p)
    C = p.signs[:, None] * p.C
    best = linprog(C.sum(axis=0), np.vstack([G, C]), np.r_[h, C @ x] + 1e-11, bounds=(None, None))
    return best.status == 0 and best.fun > (C @ x).sum() - 1e-7


def brute_faces(p):
    """The maximal efficient faces, each as its vertices and rays, by descent through all faces."""
    G, h = brute.inequalities(p)
    X, D = brute.corners(p), brute.edges_to_infinity(p)
    tight = [frozenset(np.flatnonzero(row)) for row in np.c_[abs(G @ X.T - h[:, None]), abs(G @ D.T)] < 1e-7]
    faces = {frozenset(range(len(X) + len(D)))}
    for members in tight:
        faces |= {face & members for face in faces}
    kept, dominated = {}, {i for i, x in enumerate(X) if not efficient(p, x)}
    faces = {face for face in faces if not face & dominated}
    for face in sorted(faces, key=len, reverse=True):
        V, R = X[[i for i in face if i < len(X)]], D[[i - len(X) for i in face if i >= len(X)]]
        if len(V) and not any(face < other for other in kept) and efficient(p, V.mean(axis=0) + R.sum(axis=0)):
            kept[face] = V, R
    return list(kept.values())


def brute_bases(p):
    """Codes of the efficient bases of a model without equations or free variables."""
    (m, n), found = p.A.shape, set()
    M, C = np.c_[p.A.toarray(), -np.eye(m)], np.c_[p.signs[:, None] * p.C, np.zeros((p.n_objectives, m))]
    lower, upper = np.r_[p.lower, p.row_lower], np.r_[p.upper, p.row_upper]
    for B in map(list, itertools.combinations(range(n + m), m)):
        N = [j for j in range(n + m) if j not in B]
        if abs(np.linalg.det(M[:, B])) < 1e-9:
            continue
        T = np.linalg.solve(M[:, B], M[:, N])
        for sides in map(np.array, itertools.product((-1, 1), repeat=n)):
            x = np.where(sides < 0, lower[N], upper[N])
            if np.isfinite(x).all() and (lower[B] - 1e-9 <= -T @ x).all() and (upper[B] + 1e-9 >= -T @ x).all():
                R = (C[:, N] - C[:, B] @ T) * sides
                if linprog(np.zeros(len(C)), R.T, np.zeros(n), bounds=(1, None)).status == 0:
                    code = np.zeros(n + m, int)
                    code[N] = sides
                    found.add(tuple(code))
    return found


def vertices_of(front):
    return front.F[np.intersect1d(front.incidence[:, 1], np.arange(len(front)))]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(300))
def test_all_exact_methods_agree_with_brute_force(seed):
    p = brute.small_problem(seed, bounded=seed % 2)
    fronts = [hm.solve(p, method) for method in ("simplex", "parametric", "benson-primal", "benson-dual")]
    walk, expected, faces = fronts[0], brute_faces(p), hm.efficient_faces(p, "decision")
    assert {front.status for front in fronts} == {faces.status} == {"complete" if expected else "unbounded"}
    if not expected:
        return
    assert fronts[1].stats["recovered"] == 0
    for front in fronts:
        assert len(vertices_of(front)) == len(fronts[3]) and brute.same_rows(front.facets, fronts[3].facets)
    points = brute.unique(np.vstack([V for V, _ in expected]))
    assert brute.same_rows(walk.extreme_points, points) and brute.same_rows(walk.F, brute.unique(p.evaluate(points)))
    G, h = brute.inequalities(p)
    edges = [
        np.r_[x, d]
        for V, R in expected
        for x, d in itertools.product(V, R)
        if np.linalg.matrix_rank(np.vstack([0 * x, G[abs(G @ x - h) + abs(G @ d) < 1e-7]])) == len(x) - 1
    ]
    found = np.c_[walk.extreme_points[walk.edge_points], walk.edge_directions]
    assert brute.same_rows(found, brute.unique(np.reshape(edges, (-1, 2 * p.n_variables))))
    outcomes = hm.efficient_faces(p)
    assert len(faces) == len(outcomes) == len(expected)
    for V, R in expected:
        (face,) = (face for face in faces if brute.same_rows(face.vertices, V) and brute.same_rows(face.rays, R))
        spans = np.vstack([V - V[0], R])
        assert face.dimension == np.linalg.matrix_rank(spans, 1e-7) and face.weights.min() > 0
        values = p.evaluate(points) * p.signs @ face.weights
        assert brute.same_rows(points[values < values.min() + 1e-8], V)
        image = max(outcomes, key=lambda other: -abs(other.weights - face.weights).max())
        assert image.dimension == np.linalg.matrix_rank(spans @ p.C.T, 1e-7)
        assert np.allclose(image.vertices * p.signs @ face.weights, values.min())


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_every_efficient_basis_once(seed):
    p = brute.small_problem(seed, bounded=seed % 2)
    p = p.replace(upper=np.maximum(p.upper, p.lower + 1), row_upper=np.maximum(p.row_upper, p.row_lower + 1))
    front = hm.solve(p, "simplex")
    assert sorted(map(tuple, front.bases.tolist())) == sorted(brute_bases(p))
    for code, x in zip(front.bases, front.extreme_points[front.basis_points], strict=True):
        sides = np.where(code < 0, np.r_[p.lower, p.row_lower], np.r_[p.upper, p.row_upper])
        assert np.r_[x, p.A @ x][code != 0] == pytest.approx(sides[code != 0])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("kind", vector_problems.KINDS)
def test_awkward_models(kind, seed):
    p, image = vector_problems.case(kind, seed)
    front = hm.solve(p, "parametric")
    vector_problems.assert_is_image(front, p, image)
    assert not front.stats.get("recovered")
    outcomes = hm.efficient_faces(p)
    assert outcomes.status == front.status and bool(outcomes) == bool(len(front))
    assert all(hm.is_efficient(p, x) for x in front.X[:2])
    if "cone" not in kind:
        walk = hm.solve(p, "simplex")
        assert walk.status == front.status and brute.same_rows(walk.facets, front.facets)
        assert len(hm.efficient_faces(p, "decision")) == len(outcomes)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_is_efficient(seed):
    p = brute.small_problem(seed, bounded=seed % 2)
    X = brute.corners(p)
    for x in [*X[:3], X.mean(axis=0)]:
        result = hm.is_efficient(p, x)
        assert bool(result) == efficient(p, x)
        if not result:
            gains = (p.evaluate(x) - p.evaluate(result.dominating)) * p.signs
            assert p.violation(result.dominating) <= 1e-6 and gains.min() > -1e-8 and gains.max() > 1e-6
            assert efficient(p, result.dominating) or hm.solve(p).status == "unbounded"


@pytest.mark.parametrize("method", ["simplex", "parametric"])
def test_thesis_values(method):
    first = hm.solve(hm.example("thesis-3.1"), method)
    assert brute.same_rows(first.X, [[7, 1.8], [5 / 3, 5]])
    assert brute.same_rows(hm.solve(hm.example("thesis-5.1"), method).F, [[-10, -18], [-15, -16], [-21, -7]])
    p = hm.example("thesis-4.2")
    front, vertices = hm.solve(p, method), [[-48, -32, 16], [-16, 0, -16], [0, -8, -16], [-16 / 3, -64 / 3, -16 / 3]]
    assert brute.same_rows(vertices_of(front), vertices) and not hm.verify(front, p).failures
    assert hm.score(front, p, reference=front) is not None


@pytest.mark.parametrize("extension", ["npz", "json"])
def test_thesis_4_2_saves_and_loads(tmp_path, extension):
    p = hm.example("thesis-4.2")
    front = hm.solve(p, "simplex")
    assert (len(front.extreme_points), len(front)) == (6, 5) and abs(front.F - [-16, -24, 0]).max(axis=1).min() < 1e-9
    assert [len(face.vertices) for face in hm.efficient_faces(p, "decision")] == [6]
    front.save(tmp_path / f"front.{extension}")
    loaded = hm.load_front(tmp_path / f"front.{extension}")
    for name in ("extreme_points", "bases", "basis_points", "edge_points", "edge_directions", "adjacency"):
        assert np.array_equal(getattr(loaded, name), getattr(front, name))


def test_faces_of_the_paper():
    p = hm.example("faces-3")
    assert len(hm.solve(p, "simplex").extreme_points) == 7
    middle = [[0.8, 8, 0.9], [1, 8, 0], [8, 1, 0], [8, 0.8, 0.9], [4, 4, 4.5]]
    chain = [[1, 73], [8.1, 72.9], [72.9, 8.1], [73, 1]]
    for space, expected in {
        "decision": [[[0, 8, 1], [0.8, 8, 0.9]], middle, [[8, 0.8, 0.9], [8, 0, 1]]],
        "outcome": list(itertools.pairwise(chain)),
    }.items():
        faces = hm.efficient_faces(p, space)
        assert len(faces) == 3 and all(any(brute.same_rows(f.vertices, V) for f in faces) for V in expected)


def test_a_partial_list_of_faces_says_so():
    with pytest.warns(UserWarning, match="incomplete"):
        assert hm.efficient_faces(hm.example("faces-3"), time_limit=0).status == "time_limit"


def test_ctrl_c_among_the_faces_keeps_those_found(monkeypatch):
    def press_ctrl_c(progress):
        if "faces" in progress.note:
            raise KeyboardInterrupt

    monkeypatch.setattr("exact.run.REPORT_INTERVAL", 0)
    with pytest.warns(UserWarning, match="incomplete"):
        faces = hm.efficient_faces(hm.example("faces-3"), progress=press_ctrl_c)
    assert (faces.status, len(faces)) == ("interrupted", 1)


def test_fewer_bases_give_the_same_points():
    p = hm.generate("assignment", 3, rows=3)
    every, fewer = hm.solve(p, "simplex"), hm.solve(p, "simplex", all_bases=False)
    assert brute.same_rows(every.extreme_points, fewer.extreme_points)
    assert set(map(bytes, fewer.bases)) < set(map(bytes, every.bases))


def test_refusals():
    p = hm.example("thesis-3.1")
    for call, reason in [
        (lambda: hm.efficient_faces(p, "outcomes"), "did you mean"),
        (lambda: hm.efficient_faces(p.replace(integrality=1)), "integer"),
        (lambda: hm.efficient_faces(p.replace(cone=[[1, 0], [1, 1]]), "decision"), "cone"),
        (lambda: hm.is_efficient(p, [100, 0]), "not feasible"),
        (lambda: hm.is_efficient(p, [1, 2, 3]), "2 entries"),
    ]:
        with pytest.raises(hm.InputError, match=reason):
            call()
