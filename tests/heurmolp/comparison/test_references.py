from dataclasses import replace

import numpy as np
import pytest

import heurmolp as hm
from heurmolp.comparison import contest as comparison
from heurmolp.comparison import references
from heurmolp.scoring.scores import Reference


def nothing(problem):
    return hm.solve(problem, "benson", time_limit=0)


@pytest.mark.parametrize(("family", "q"), [("dense", 2), ("dense", 3), ("transport", 3)])
def test_bounds_are_never_below_the_truth(family, q):
    problem = hm.generate(family, q, rows=8, columns=10, seed=q)
    exact, run = hm.solve(problem, "benson"), hm.solve(problem, "nsga2", size=6, generations=2, seed=1)
    reference = Reference(references.stand_in(nothing(problem), [run]), problem)
    normals, levels = exact.facets[:, :-1], exact.facets[:, -1]
    for F in (exact.F, run.F, (exact.F + exact.F[::-1]) / 2):
        score = reference.score(F)
        slacks = (F @ normals.T - levels) / (abs(normals) @ reference.scale)
        assert score["infeasible"] == 0 and score["upper_bounds"] == ["distance", "gap_bound"]
        assert score["distance"] >= slacks.min(axis=1).max() - 1e-7
        assert score["gap_bound"] >= slacks.min(axis=0).max() - 1e-7
    assert reference.score(exact.F + -10 * exact.signs * exact.scale)["points"] == 0


def test_bounds_that_a_feasible_point_breaks_are_dropped():
    problem = hm.example("planning")
    run = hm.solve(problem, "nsga2", size=6, generations=2, seed=1)
    foreign = replace(run, outer=run.outer + np.r_[np.zeros(problem.n_objectives), run.scale.max()])
    assert not len(references.stand_in(nothing(problem), [foreign]).outer)


def test_score_falls_back_on_a_search(monkeypatch):
    def solve(problem, method, **options):
        return nothing(problem) if method == "benson" else hm.solve(problem, method, generations=3, **options)

    monkeypatch.setattr(references, "solve", solve)
    score = hm.score([[-7, -1.8], [-1, -1]], hm.example("thesis-3.1"))
    assert score["points"] == 2 and 0 < score["distance"] < 1 and "upper bounds" in score["note"]


@pytest.mark.slow
def test_a_large_comparison_is_limited_and_labelled(monkeypatch):
    monkeypatch.setattr(comparison, "KEPT_BYTES", 0)
    result = hm.compare(hm.example("planning"), "nsga2", seeds=2, size=10, generations=3, reference_time_limit=0)
    text, record = " ".join(str(result).split()), result.to_dict()
    assert all(words in text for words in ("Distance <=", "Gap <=", "Proved gap", "given 10 s", "save memory"))
    assert text.count("not proved to be the exact front") == 1
    assert record["upper_bounds"] == ["distance", "gap_bound"] and record["reference"]["kind"] == "best points found"
    assert all(run["infeasible"] == 0 < run["gap"] for run in record["methods"]["nsga2"]["runs"])
    assert "gap\N{NBSP}≤" in hm.plot(result).get_suptitle()
