import json
import statistics

import numpy as np
import pytest

import heurmolp as hm
from heurmolp.methods import METHODS, Method

PROBLEM = hm.example("thesis-3.1")
QUICK = {"size": 12, "generations": 3}


def unlucky(problem, run, *, seed=0):
    """Finds one vertex on odd seeds and nothing on even ones; is interrupted on seed 99."""
    if problem is not PROBLEM or seed % 2 == 0:
        return run.front(problem, None, hm.Status.NONE_FOUND)
    return run.front(problem, np.array([[7, 1.8]]), hm.Status.INTERRUPTED if seed == 99 else hm.Status.APPROXIMATE)


@pytest.fixture
def with_unlucky(monkeypatch):
    monkeypatch.setitem(METHODS, "unlucky", Method(f"{__name__}:unlucky", ""))


@pytest.fixture(scope="module")
def comparison():
    return hm.compare(PROBLEM, ["nsga2", "moppa"], seeds=3, **QUICK)


def test_runs_equal_solve_and_medians_equal_score(comparison):
    fronts = [hm.solve(PROBLEM, "moppa", seed=seed, **QUICK) for seed in (1, 2, 3)]
    for kept, front in zip(comparison.fronts["moppa"], fronts, strict=True):
        np.testing.assert_array_equal(kept.F, front.F)
    values = [hm.score(front, PROBLEM)["hv_ratio"] for front in fronts]
    summary = comparison.to_dict()["methods"]["moppa"]["summary"]["hv_ratio"]
    assert summary == pytest.approx({"median": statistics.median(values), "min": min(values), "max": max(values)})
    assert hm.score(comparison.median_fronts()["moppa"], PROBLEM)["hv_ratio"] == pytest.approx(summary["median"])


def test_the_table_shows_the_exact_front_and_the_baseline(comparison):
    assert len(comparison.fronts["weighted-sum"]) == 1
    lines = str(comparison).splitlines()
    assert lines[2].split() == ["exact", "front", "weighted-sum", "nsga2", "moppa"]
    assert max(map(len, lines)) <= 80
    assert json.loads(json.dumps(comparison.to_dict(), allow_nan=False))["reference"]["exact"] is True


def test_many_methods_stay_within_80_columns():
    text = str(hm.compare(PROBLEM, ["nsga2", "moppa", "nsga2-textbook", "moppa-textbook", "benson"], seeds=2, **QUICK))
    assert max(map(len, text.splitlines())) <= 80 and "moppa-textbook" in text


def test_runs_that_found_nothing_are_counted(with_unlucky):
    result = hm.compare(PROBLEM, "unlucky", seeds=[1, 2, 4])
    record = result.to_dict()["methods"]["unlucky"]
    assert record["runs_without_points"] == 2 and record["summary"]["distance"]["max"] == 0
    assert "1 of 3" in str(result) and "2 of 3 runs found no point" in str(result)


def test_an_interrupted_run_ends_the_comparison(with_unlucky):
    result = hm.compare(PROBLEM, "unlucky", seeds=[1, 99, 3])
    assert result.interrupted and len(result.fronts["unlucky"]) == 1 and "Interrupted" in str(result)


def test_an_unfinished_reference_is_called_so():
    result = hm.compare(PROBLEM, [], reference_time_limit=0)
    assert "not proved to be the exact front" in str(result) and result.to_dict()["reference"]["exact"] is False
    assert result.scores["weighted-sum"][0]["points"] == 2


def test_a_coarse_reference_shows_its_gap():
    problem = hm.example("planning")
    text = str(hm.compare(problem, [], reference=hm.solve(problem, "benson", tol=0.1)))
    assert "not proved to be the exact front" in text and "proved gap" in " ".join(text.split())


def test_an_unbounded_model_is_not_searched():
    result = hm.compare(hm.MOLP(np.eye(2), sense="max"))
    assert result.fronts == {} and "unbounded" in str(result)


def test_progress_names_each_run():
    seen = []
    hm.compare(PROBLEM, "nsga2", seeds=2, progress=seen.append, **QUICK)
    assert ("nsga2", "run 3 of 3") in {(report.method, report.note) for report in seen}


@pytest.mark.parametrize(
    "bad", [{"seeds": 0}, {"seeds": [1, 1]}, {"size": 0}, {"time_limit": -1}, {"methods": ["x"]}, {"reference": "x"}]
)
def test_bad_arguments(bad):
    with pytest.raises(hm.InputError, match=next(iter(bad)).rstrip("s")):
        hm.compare(PROBLEM, **bad)


def test_one_solution_and_exact_methods_side_by_side():
    comparison = hm.compare(hm.example("utopian-2"), ["utopian", "simplex", "parametric"])
    scores = {name: runs[0] for name, runs in comparison.scores.items()}
    assert [scores[name]["igd"] for name in ("simplex", "parametric")] == pytest.approx([0, 0], abs=1e-7)
    assert scores["utopian"]["points"] == 1 and "One solution by design: utopian." in str(comparison)


def test_a_refusal_is_a_note_and_costs_no_other_run():
    comparison = hm.compare(hm.MOLP([[1], [-1]]), ["utopian", "parametric"])
    assert len(comparison.fronts["parametric"][0]) == 1
    assert any(note.startswith("utopian did not run") and "'f2'" in note for note in comparison.to_dict()["notes"])
