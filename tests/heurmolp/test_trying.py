"""With no method named: the whole front where that is cheap, and otherwise a proved approximation."""

import numpy as np
import pytest

import heurmolp as hm
from heurmolp import trying

WIDE = hm.generate("packing", 3, rows=60, columns=300)


def test_a_cheap_front_is_whole_whatever_the_size():
    front = hm.solve(hm.MOLP(np.eye(5, 3000), np.ones((1, 3000)), [1], sense="max"))
    assert (front.method, front.status, len(front), front.message) == ("benson", "complete", 5, "")


@pytest.mark.slow
def test_a_dear_front_is_cut_short_with_a_gap_and_advice(monkeypatch):
    monkeypatch.setattr(trying, "DEFAULT_SECONDS", 0.5)
    monkeypatch.setattr(trying, "_USEFUL_GAP", np.inf)
    monkeypatch.setattr(trying, "_TRIAL_SHARE", np.inf)
    front = hm.solve(WIDE)
    assert (front.method, front.status) == ("benson", "approximate") and 0 < front.gap < 1
    assert "proved gap" in front.message and "longer time limit" in front.message


@pytest.mark.slow
@pytest.mark.parametrize("hopeless", [{"_FIRST_LPS_SHARE": 0}, {"_TRIAL_SHARE": 0, "_USEFUL_GAP": -1}])
def test_a_search_takes_over_where_the_exact_method_is_hopeless(hopeless, monkeypatch):
    for name, value in hopeless.items():
        monkeypatch.setattr(trying, name, value)
    front = hm.solve(WIDE, time_limit=1)
    assert (front.method, front.status) == ("nsga2", "time_limit") and front.gap < 1 and "by nsga2" in front.message


@pytest.mark.slow
@pytest.mark.parametrize("method", ["benson", "weighted-sum"])
def test_a_run_cut_short_covers_the_whole_front(method, monkeypatch):
    def interrupt(report):
        if report.points >= 5:
            raise KeyboardInterrupt

    monkeypatch.setattr("exact.run.REPORT_INTERVAL", 0)
    monkeypatch.setattr("exact.methods.weighted_sum._QUICK", 0)
    p = hm.generate("storage", 2, columns=500)
    part, whole = hm.solve(p, method, progress=interrupt), hm.solve(p, "benson")
    weights = np.linspace([0, 1], [1, 0], 50) / whole.scale
    assert part.status == "interrupted" and len(part) < len(whole)
    assert ((part.F @ weights.T).min(axis=0) - (whole.F @ weights.T).min(axis=0)).max() < 0.05
