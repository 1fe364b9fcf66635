"""The choice between LPs and first-order steps."""

import numpy as np
import pytest

import heurmolp as hm
from heurmolp.heuristics.guided.choice import FIRST_ORDER, LPS, BatchPrices, MoveChoice
from heurmolp.heuristics.guided.continuous import ContinuousGuide

DEAR_LPS, CHEAP_LPS = BatchPrices(lps=10, lanes=2, first_order=0.1), BatchPrices(lps=0.1, lanes=2, first_order=0.1)


def test_the_first_points_come_from_an_lp_unless_a_trial_is_far_cheaper():
    fresh = MoveChoice(3)
    assert fresh.next_move(CHEAP_LPS, False, np.inf) == LPS
    assert fresh.next_move(DEAR_LPS, False, np.inf) == FIRST_ORDER
    assert fresh.charged(FIRST_ORDER, 3).next_move(DEAR_LPS, False, np.inf) == LPS


def test_first_order_steps_go_on_while_they_gain_faster():
    gaining = MoveChoice(3).charged(FIRST_ORDER, 1).after(FIRST_ORDER, 0.05)
    assert gaining.next_move(DEAR_LPS, True, np.inf) == FIRST_ORDER
    stalled = gaining
    for _ in range(10):
        stalled = stalled.charged(FIRST_ORDER, 1).after(FIRST_ORDER, 0.05)
    assert stalled.next_move(DEAR_LPS, True, np.inf) == LPS
    assert stalled.next_move(DEAR_LPS, True, remaining=5) == FIRST_ORDER


@pytest.mark.slow
def test_an_iterate_that_cannot_be_repaired_stays_under_the_penalty(monkeypatch):
    monkeypatch.setattr(ContinuousGuide, "moves", (FIRST_ORDER,))
    monkeypatch.setattr("exact.lp.first_order.projection._SWEEPS", 1)
    algorithm = hm.PenaltyNSGA2(20).setup(hm.MOLPProblem(hm.example("storage")), termination=("n_gen", 2), seed=1)
    algorithm.run()
    infeasible = [one for one in algorithm.pop if not one.feas]
    assert infeasible and all(one.data["state"] for one in infeasible) and algorithm.penalty.K is not None
