import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from scipy.optimize import linprog

import heurmolp as hm
from heurmolp.metrics import METRICS, faces, sampling, volume
from heurmolp.metrics.nearest import nearest_mix
from heurmolp.scoring.scores import Reference


def hull_problem(vertices, **options):
    """The problem whose outcomes are the convex hull of these points."""
    return hm.MOLP(np.transpose(vertices), A_eq=np.ones((1, len(vertices))), b_eq=[1], **options)


def random_problem(q, seed, n=7):
    rng = np.random.default_rng(seed)
    return hm.MOLP(rng.integers(-4, 5, (q, n)), rng.integers(1, 6, (4, n)), np.full(4, 10), bounds=(0, 1))


def exact_reference(problem):
    return Reference(hm.solve(problem, "benson"), problem)


def is_efficient(vertices, point):
    best = linprog(vertices.sum(axis=1), vertices.T, point + 1e-11, np.ones((1, len(vertices))), [1])
    return best.fun > point.sum() - 1e-6


def test_a_point_inside_a_segment_has_the_known_score():
    result = hm.score([[0.5, 0.5]], hull_problem(np.eye(2)))
    assert set(result) == {*METRICS, "note"}
    expected = {"distance": 0, "gd": 0, "igd": math.sqrt(2) / 4, "igd_plus": 0.25, "epsilon": 0.5, "hypervolume": 0.36}
    expected |= {"hv_ratio": 0.36 / 0.71, "ideal_distance": math.sqrt(0.5), "points": 1, "infeasible": 0}
    assert {key: result[key] for key in expected} == pytest.approx(expected)
    assert hm.score([[0.5, 0.5]], reference=np.eye(2))["gd"] == pytest.approx(math.sqrt(0.5))


def test_a_weakly_efficient_point_is_off_the_faces():
    result = hm.score([[0, 3]], hull_problem(np.eye(2)))
    assert (result["distance"], result["gd"]) == pytest.approx((0, 2))


@pytest.mark.parametrize("q", [2, 3, 4, 6, 27])
def test_a_simplex_has_the_known_volume_and_even_samples(q):
    reference = exact_reference(hull_problem(np.eye(q)))
    result = reference.score(reference.front)
    assert result["hypervolume"] == pytest.approx(1.1**q - 1 / math.factorial(q), rel=1e-7 if q <= 4 else 2e-3)
    assert (result["hv_ratio"], result["igd"], result["gd"]) == (1, 0, 0)
    assert result["ideal_distance"] == pytest.approx(q**-0.5)
    assert reference.shape.samples.var(axis=0).mean() == pytest.approx((q - 1) / (q * q * (q + 1)), rel=0.03)
    inside = reference.score(reference.shape.samples[::100])
    assert inside["gd"] == inside["distance"] == 0
    assert 0 < inside["hv_ratio"] < 1


@pytest.mark.slow
@pytest.mark.parametrize(("q", "seed"), list(itertools.product([2, 3, 4, 5], range(2))))
def test_distances_match_brute_force(q, seed):
    problem = random_problem(q, seed, n=5)
    reference = exact_reference(problem)
    V, surface = reference.points, reference.surface
    efficient = [[vertex] for vertex in range(len(V))]
    for face in efficient:  # grows into every efficient simplex
        if len(face) < min(q, 3):
            larger = ([*face, other] for other in range(face[-1] + 1, len(V)))
            efficient += [rows for rows in larger if is_efficient(V, V[rows].mean(axis=0))]
    assert all(any(set(rows) <= set(face) for face in surface.faces) for rows in efficient)
    assert all(is_efficient(V, V[list(face)].mean(axis=0)) for face in surface.faces)
    assert not surface.distances(reference.shape.samples[::50]).any()

    F = problem.evaluate(np.random.default_rng(seed).random((8, 5)) * 0.4)
    Z = reference.normalized(F)
    by_face = [[np.linalg.norm(nearest_mix(V[[*f]] - z) @ V[[*f]] - z) for f in surface.faces] for z in Z]
    to_samples = np.linalg.norm(Z[:, None] - np.r_[V, reference.shape.samples], axis=2).min(axis=1)
    result = reference.score(F)
    assert result["gd"] == pytest.approx(np.min(by_face, axis=1).mean())
    assert to_samples.mean() - 0.03 < result["gd"] <= to_samples.mean() + 1e-9
    A = np.block([[problem.A.toarray(), np.zeros((4, 1))], [problem.C, reference.scale[:, None]]])
    shifts = [-linprog([0] * 5 + [-1], A, np.r_[problem.row_upper, f], bounds=[(0, 1)] * 5 + [(0, 9)]).fun for f in F]
    assert result["distance"] == pytest.approx(max(shifts))


@pytest.mark.slow
@pytest.mark.parametrize("q", [3, 4])
def test_exact_and_estimated_volumes_agree(q):
    reference = exact_reference(random_problem(q, 3))
    estimate = 1.1**q * reference.volumes.draws.mean()
    assert volume.hull_volume(reference.points, reference.volumes.corner) == pytest.approx(estimate, rel=0.01)
    assert 0.93 < reference.score(reference.shape.samples * reference.scale + reference.ideal)["hv_ratio"] < 1


@pytest.mark.parametrize("most_faces", [2000, 50])
def test_samples_follow_area_and_not_vertices(monkeypatch, most_faces):
    monkeypatch.setattr(sampling, "_MOST_FACES", most_faces)
    cuts = np.linspace(0, 1, 201) ** 2
    strips = [(2 * k, 2 * k + 1, 2 * k + 2, 2 * k + 3) for k in range(200)]
    V = np.array([[x, y, 2 - x - y] for x in cuts for y in (0, 1)])
    points = sampling.sample_faces(V, strips, 10_000)
    assert points[:, :2].mean(axis=0) == pytest.approx(0.5, abs=0.01)
    assert points[:, :2].var(axis=0) == pytest.approx(1 / 12, rel=0.05)


def test_an_edge_beside_a_triangle_is_covered_as_finely():
    V = np.array([[0, 0, 0], [1, 0, 0], [0, 2, 0], [0, 0, 1.0]])
    points = sampling.sample_faces(V, [(0, 1, 2), (0, 3)], 10_100)
    assert np.count_nonzero(points[:, 2]) == pytest.approx(100, abs=1)


def test_too_many_faces_are_sampled_and_the_note_says_so(monkeypatch):
    front = hm.solve(random_problem(5, 1), "benson")
    everything = Reference(front).surface.faces
    monkeypatch.setattr(faces, "_SEARCH_WORK", 0)
    reference = Reference(front)
    assert {face for face in reference.surface.faces if len(face) > 1} <= set(everything)
    assert "too many faces" in reference.score(front.F)["note"]


def test_single_points_and_constant_objectives():
    alone = hm.score([[1, 1], [1.5, 2]], hm.MOLP(np.eye(2), bounds=(1, 2)))
    assert [alone[key] for key in ("distance", "igd", "hv_ratio")] == pytest.approx([0.5, 0, 1])
    flat = hm.score([[0.5, 0.5, 7]], hull_problem([[1, 0, 7], [0, 1, 7]]))
    assert [flat[key] for key in ("gd", "igd", "hv_ratio")] == pytest.approx([0, math.sqrt(2) / 4, 0.36 / 0.71])
    single = hm.score([[1.5]], hm.MOLP([[1]], bounds=(1, 2)))
    assert [single[key] for key in ("distance", "gd", "igd", "epsilon")] == pytest.approx([0.5] * 4)


def test_sense_units_and_offsets_change_nothing():
    problem = random_problem(3, 5)
    X = np.random.default_rng(0).random((9, 7)) * 0.25
    units = np.array([-1e6, 1e-4, -1])
    other = problem.replace(C=problem.C * units[:, None], sense=["max", "min", "max"], offset=[1e7, 3, -50])
    first, second = (hm.score(p.evaluate(X), p) for p in (problem, other))
    for key in METRICS:
        assert second[key] == pytest.approx(first[key], rel=0.02 if key in ("igd", "igd_plus", "spread") else 1e-6)


def test_one_surface_against_another():
    inner = hm.solve(hull_problem(np.eye(2)), "benson")
    result = hm.score(inner, reference=hm.solve(hull_problem([[1, 0], [0.25, 0.25], [0, 1]]), "benson"))
    expected = {"epsilon": 0.25, "igd": 0.25 / math.sqrt(2), "igd_plus": 0.25 / math.sqrt(2), "hv_ratio": 0.71 / 0.96}
    assert {key: result[key] for key in expected} == pytest.approx(expected, rel=1e-4)


def test_impossible_points_are_left_out_with_a_warning():
    problem = hull_problem(np.eye(2))
    exact, honest = hm.solve(problem, "benson"), hm.score([[0.5, 0.5]], problem)
    both = np.array([[0.5, 0.5], [0.1, 0.1]])
    for points, reason in ((both, "beyond the complete front"), (hm.Front(both, both), "violating")):
        with pytest.warns(UserWarning, match=reason):
            result = hm.score(points, problem, exact)
        assert (result["points"], result["infeasible"], result["hv_ratio"]) == (1, 1, honest["hv_ratio"])
    partial = hm.score(both, reference=replace(exact, status="time_limit"))
    assert partial["hv_ratio"] > 1 and "not the exact front" in partial["note"]


def test_nothing_to_score_gives_nan():
    infeasible = hm.MOLP(np.eye(2), [[1, 1]], [-1])
    for result in (hm.score([], hull_problem(np.eye(2))), hm.score([]), hm.score(hm.solve(infeasible), infeasible)):
        assert result["points"] == 0
        assert all(math.isnan(result[key]) for key in METRICS.keys() - {"points", "infeasible"})
    alone = hm.score(np.eye(2))
    assert math.isnan(alone["igd"]) and alone["spacing"] == 0


def test_mismatched_arguments_are_refused():
    problem = hull_problem(np.eye(2))
    maximised = hm.solve(problem.replace(sense="max"), "benson")
    for arguments, text in (
        (([[1, 2, 3]], problem), "2 objective values"),
        (([[1, np.nan]], problem), "NaN"),
        ((np.eye(2), "model.vlp"), "must be a MOLP"),
        ((maximised, problem), "senses"),
        ((hm.Front(np.eye(2), 2 * np.eye(2)), problem), "objective values at"),
        ((hm.Front(np.ones((2, 3)), np.eye(2)), problem), "3 variables"),
        ((np.eye(2), problem.replace(cone=[[1, 1], [0, 1]])), "cone"),
    ):
        with pytest.raises(hm.InputError, match=text):
            hm.score(*arguments)


def test_a_pymoo_result_scores_as_its_front():
    problem = random_problem(2, 0).replace(sense="max")
    result = minimize(hm.MOLPProblem(problem), NSGA2(pop_size=20), ("n_gen", 10), seed=1)
    scores = hm.score(result, problem)
    assert scores["points"] > 1
    assert scores == pytest.approx(hm.score(problem.evaluate(hm.to_front(result).X), problem))


def test_named_columns_and_deap_populations():
    p = hm.example("planning")
    exact, run = hm.solve(p, "benson"), hm.solve(p, "weighted-sum", size=10)
    shuffled = run.to_dataframe().iloc[:, ::-1]
    assert hm.score(shuffled, p, exact)["hv_ratio"] == hm.score(run, p, exact)["hv_ratio"]
    toolbox = hm.deap_toolbox(p)
    population = toolbox.population(n=8)
    for individual in population:
        individual.fitness.values = toolbox.evaluate(individual)
    assert hm.score(population, p, exact)["hv_ratio"] == hm.score(hm.to_front(population), p, exact)["hv_ratio"] > 0


def test_an_unbounded_front_of_one_vertex_is_scored_in_any_units():
    p = hm.MOLP([[1e6, 0], [0, 1e-6]], [[-1, -1]], [-2], bounds=[(None, 1), (None, None)])
    exact = hm.solve(p, "benson")
    assert exact.F.tolist() == [pytest.approx([1e6, 1e-6])]
    assert hm.score(exact.F, p, reference=exact)["distance"] == 0
