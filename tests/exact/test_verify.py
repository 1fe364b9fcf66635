import json
from dataclasses import replace

import numpy as np
import pytest

import heurmolp as hm
from heurmolp.cli import main
from tests import brute

PLANNING = hm.example("planning")


@pytest.fixture(scope="module")
def front():
    return hm.solve(PLANNING, "benson")


@pytest.mark.slow
def test_brute_force_fronts_pass_and_fail_without_any_one_vertex():
    for seed in range(60):
        problem = brute.small_problem(seed, bounded=seed % 2)
        status, Y, rays = brute.upper_image(problem)
        assert hm.verify(hm.solve(problem, "benson"), problem), seed
        if status == "complete":
            rays = rays[abs(rays).max(axis=1) > 1e-9] * problem.signs
            for kept in (Y, *([np.delete(Y, seed % len(Y), axis=0)] if len(Y) > 1 else [])):
                report = hm.verify(hm.Front(np.empty((len(kept), 0)), kept * problem.signs, rays=rays), problem)
                assert report.failures == ([] if kept is Y else ["complete"]), seed


def test_a_vertex_removed_with_its_facets_is_missed(front):
    facets = np.delete(front.facets, front.incidence[front.incidence[:, 1] == 9, 0], axis=0)
    X, F = (np.delete(rows, 9, axis=0) for rows in (front.X, front.F))
    report = hm.verify(hm.Front(X, F, "complete", sense=front.sense, rays=front.rays, facets=facets), PLANNING)
    assert not report and "complete" in report.failures and "facets" not in report.failures
    assert f"{front.F[9, 0]:.7g}" in str(report)


@pytest.mark.slow
def test_wrong_facets_are_named_while_the_points_stay_complete(front):
    for index in range(0, len(front.facets), 5):
        dropped = replace(front, facets=np.delete(front.facets, index, axis=0))
        assert hm.verify(dropped, PLANNING).failures == ["all facets"]
    for factor in (0.99, 1.01):
        facets = front.facets.copy()
        facets[abs(facets[:, -1]).argmax(), -1] *= factor
        assert "facets" in hm.verify(replace(front, facets=facets), PLANNING).failures


def test_bad_points_are_named(front):
    assert hm.verify(front.F, PLANNING)
    assert "feasible" in hm.verify(replace(front, X=-front.X), PLANNING).failures
    assert hm.verify(replace(front, X=front.X[::-1]), PLANNING).failures == ["values"]
    assert hm.verify(front.F - 0.01 * front.scale * front.signs, PLANNING).failures == ["attainable"]
    weakly_dominated = front.F[front.F[:, 0].argmin()] + [0, 1e-3 * front.scale[1], 0]
    assert hm.verify(np.vstack([front.F, weakly_dominated]), PLANNING).failures == ["nondominated"]


def test_false_and_missing_rays():
    problem = hm.MOLP(np.eye(2), [[-1, -1]], [0], bounds=[(None, None), (0, None)])
    for rays, failures in (([[-1, 1]], []), ([], ["complete"]), ([[-2, 1]], ["rays"])):
        assert hm.verify(hm.Front(np.empty((1, 0)), [[0, 0]], rays=rays), problem).failures == failures


def test_dominance_follows_the_cone():
    problem = hm.MOLP(np.eye(3), bounds=(0, 1), cone=[[1, 0, 0], [0, 1, 0], [-1, 0, 2], [0, -1, 2]])
    front = hm.solve(problem, "benson")
    assert hm.verify(front, problem)
    for generator in problem.cone:
        assert hm.verify(np.vstack([front.F, front.F[0] + generator]), problem).failures == ["nondominated"]


def test_a_false_status_and_a_limit_verify_nothing(front):
    assert hm.verify(hm.Front(front.X[:0], front.F[:0], "infeasible"), PLANNING).failures == ["status"]
    report = hm.verify(front, PLANNING, time_limit=0)
    assert not report and report.stopped == "time_limit" and "not finished" in str(report)


def test_bad_arguments(front):
    for arguments, words in (((PLANNING, front), "comes first"), (([[1, 2]], PLANNING), "front")):
        with pytest.raises(hm.InputError, match=words):
            hm.verify(*arguments)


def test_the_command(front, tmp_path, capsys):
    front.save(tmp_path / "whole.csv")
    np.savetxt(tmp_path / "part.txt", front.F[1:])
    assert main(["verify", "example:planning", str(tmp_path / "whole.csv")]) == 0
    assert capsys.readouterr().out.startswith("verified")
    assert main(["verify", "example:planning", str(tmp_path / "part.txt"), "--json"]) == 4
    assert json.loads(capsys.readouterr().out)["failures"] == ["complete"]


def test_digits_lost_to_an_offset_are_not_blamed_on_the_front():
    p = hm.MOLP(np.eye(2), [[3, 7], [7, 3]], [10.1, 10.3], sense="max", offset=[1e13, 0])
    found = hm.solve(p, "benson")
    with pytest.raises(hm.InputError, match="too few digits"):
        hm.verify(found, p)
    assert hm.verify(found, p, tol=0.01)
    assert "complete" in hm.verify(found.F[:1], p).failures
