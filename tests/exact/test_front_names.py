"""Solutions by name, and as a pandas table."""

import sys

import numpy as np
import pytest

import heurmolp as hm


def front(variables=("a", "b")):
    return hm.Front([[1, 2], [3, 4]], [[5, 6], [7, 8]], objective_names=("cost", "risk"), variable_names=variables)


def test_solutions_by_name(tmp_path):
    named = front()
    assert named.solution(0) == {"a": 1, "b": 2}
    assert named.solution(np.int64(-1)) == {"a": 3, "b": 4}
    named.variable("b")[:] = 0
    named.save(tmp_path / "front.json")
    assert hm.load_front(tmp_path / "front.json").variable("b").tolist() == [2, 4]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: front().solution(2), "less than 2"),
        (lambda: front().solution("a"), "index"),
        (lambda: front().variable("aa"), "did you mean 'a'"),
        (lambda: front().variable(["a"]), "unknown variable"),
        (lambda: hm.Front(np.empty((1, 0)), [[1, 2]]).solution(0), "no variables"),
        (lambda: hm.Front(np.empty((0, 2)), np.empty((0, 2)), "infeasible").solution(0), "no points.*infeasible"),
    ],
)
def test_bad_requests(call, message):
    with pytest.raises(hm.InputError, match=message):
        call()


def test_dataframe():
    pytest.importorskip("pandas")
    table = front(("a", "cost")).to_dataframe()
    assert table.to_dict("list") == {"cost": [5, 7], "risk": [6, 8], "a": [1, 3], "cost (variable)": [2, 4]}
    assert front(("cost", "cost (variable)")).to_dataframe().columns.is_unique
    assert hm.Front(np.empty((0, 3)), np.empty((0, 2))).to_dataframe().shape == (0, 5)


def test_dataframe_without_pandas(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        front().to_dataframe()
