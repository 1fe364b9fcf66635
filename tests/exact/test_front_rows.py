import pickle

import numpy as np
import pytest

import heurmolp as hm
from exact.front import can_mix, changed

X = np.arange(12.0).reshape(4, 3) / 7


class CountingStore:
    def __init__(self, table):
        self.table, self.shape, self.fetched = table, table.shape, 0

    def rows(self, indices):
        self.fetched += len(indices)
        return self.table[indices]


def test_a_store_gives_only_the_rows_asked_for():
    store = CountingStore(X)
    front = changed(hm.Front(store, X[:, :2] * [1, -1], mixable=True), method="stored")
    assert len(front) == 4 and "4 points" in repr(front) and store.fetched == 0
    assert list(front.solution(-1).values()) == X[3].tolist()
    assert front.take([2, 0]).X.tolist() == X[[2, 0]].tolist() and store.fetched == 3
    assert front.variable("x2").tolist() == X[:, 1].tolist()


def test_x_is_an_array_built_once(tmp_path):
    store = CountingStore(X)
    front = hm.Front(store, X[:, :2])
    assert pickle.loads(pickle.dumps(front)).X.tolist() == X.tolist() and store.fetched == 0
    assert type(front.X) is np.ndarray and front.X is front.X and store.fetched == 4
    front.save(tmp_path / "front.npz")
    assert hm.load_front(tmp_path / "front.npz").X.tolist() == X.tolist()


def test_a_subset_keeps_its_segments_and_claims_nothing():
    front = hm.Front(X, X[:, :2], "complete", gap=0, segments=[[0, 1], [2, 3]], open_ends=[0, 0, 1, 0])
    part = front.take(np.array([False, True, True, True]))
    assert part.segments.tolist() == [[1, 2]] and part.open_ends.tolist() == [False, True, False]
    assert part.status == "approximate" and part.gap is None and len(front.take([])) == 0
    with pytest.raises(hm.InputError, match="4 points"):
        front.take([4])


@pytest.mark.parametrize(
    ("table", "told", "expected"),
    [([[0.5, 1], [2, 1]], None, True), ([[0.5, 1], [2, 0]], None, False), ([[0, 1], [1, 0]], True, True)],
)
def test_points_mix_only_where_no_integer_variable_could_suffer(table, told, expected):
    assert can_mix(hm.Front(table, np.eye(2), mixable=told)) is expected
