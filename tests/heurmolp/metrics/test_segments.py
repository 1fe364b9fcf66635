"""Metrics and ``verify`` on integer and mixed fronts."""

import math
from dataclasses import replace

import numpy as np
import pytest

import heurmolp as hm
from tests.integer_problems import nondominated, small_integer_problem
from tests.mixed_front import MIXED
from tests.mixed_problems import choice_of, small_mixed_problem

MODEL = choice_of([[(0, 10), (6, 4)], [(4, 4), (8, 2)], [(10, 0)]])  # its front is MIXED's


def dense(front, count=2001):
    ends = front.F[front.segments]
    return np.r_[front.F, np.linspace(ends[:, 0], ends[:, 1], count).reshape(-1, 2)]


def test_points_against_segments():
    on = hm.score([[2, 8], [6, 3]], reference=MIXED)
    assert (on["distance"], on["gd"], on["infeasible"]) == pytest.approx((0, 0, 0))
    assert on["hv_ratio"] == pytest.approx((0.9 * 0.3 + 0.5 * 0.5) / (0.12 + 0.32 + 0.18 + 0.11))
    off = hm.score([[3, 9]], reference=MIXED)
    assert (off["distance"], off["gd"], off["epsilon"]) == pytest.approx((0.1, math.sqrt(0.02), 0.9))
    with pytest.warns(UserWarning, match="beyond the complete front"):
        assert hm.score([[9, 1], [2, 8]], MODEL)["points"] == 1  # only a mixture reaches the first


@pytest.mark.slow
@pytest.mark.parametrize("shift", [0, 0.5, 3])
def test_segments_score_as_their_dense_points(shift):
    moved = hm.Front(np.empty((5, 0)), MIXED.F + shift * np.array([1, 0.5]), segments=MIXED.segments)
    as_segments, as_points = (hm.score(front, reference=MIXED) for front in (moved, dense(moved)))
    for key in ("igd", "igd_plus", "epsilon", "hypervolume", "hv_ratio", "ideal_distance"):
        assert as_segments[key] == pytest.approx(as_points[key], abs=2e-3), key


def test_a_dominated_point_is_no_part_of_the_range():
    assert hm.score([[1, 5]], reference=[[0, 4], [4, 0], [50, 50]])["distance"] == 0.25
    assert hm.score([[1e12 + 1, 5]], reference=[[1e12, 4], [1e12 + 4, 0]])["distance"] == 0.25


def test_anchors_and_the_preferred_point_of_a_mixed_front():
    assert hm.payoff_table(MODEL) == pytest.approx(np.array([[0, 10], [10, 0]]))
    assert [*hm.ideal_point(MODEL), *hm.nadir_point(MODEL)] == pytest.approx([0, 0, 10, 10])
    assert hm.most_preferred(MIXED, ideal=[4, 6.5]).f.tolist() == [4, 4]
    inside = hm.most_preferred(hm.solve(MODEL), over="front", ideal=[0, 8])
    assert inside.f == pytest.approx([1, 9]) and MODEL.violation(inside.x) <= 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_verify_accepts_an_integer_front_and_misses_no_gap(seed):
    p = small_integer_problem(seed)
    F = np.array(nondominated(p))
    assert hm.verify(hm.solve(p), p) and hm.verify(F, p, tol=1e-9)
    assert hm.verify(F[1:], p, tol=1e-9).failures == ["complete" if len(F) > 1 else "status"]
    assert hm.verify(np.r_[F, F[:1] + 3 * p.signs], p, tol=1e-9).failures == ["nondominated"]
    assert "attainable" in hm.verify(np.r_[F, F[:1] - 3 * p.signs], p, tol=1e-9).failures


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_verify_accepts_mixed_fronts(seed):
    p = small_mixed_problem(seed, ("plain", "units")[seed % 2], 2)
    assert hm.verify(hm.solve(p), p)


def test_verify_reads_segments():
    front = hm.solve(MODEL)
    bare = replace(front, X=np.empty((5, 0)), variable_names=())
    assert hm.verify(front, MODEL) and hm.verify(bare, MODEL)
    assert hm.verify(replace(front, segments=front.segments[:1]), MODEL).failures == ["complete"]
    assert hm.verify(replace(front, open_ends=[False] * 5), MODEL).failures == ["nondominated"]
    for wrong in (front, bare):
        assert hm.verify(replace(wrong, segments=[[0, 1], [2, 3], [3, 4]]), MODEL).failures == ["segments"]
    assert not hm.verify(front, MODEL, time_limit=0)
