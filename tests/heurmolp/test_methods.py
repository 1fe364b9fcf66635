"""What every method of ``solve`` promises."""

import numpy as np
import pytest

import heurmolp as hm
from heurmolp.methods import METHODS
from tests import brute

INFEASIBLE = hm.MOLP(np.eye(2), A_ub=[[1, 1], [-1, -1]], b_ub=[1, -2])
NO_EFFICIENT_POINT = hm.MOLP([[-1, 0], [0, 1]], A_ub=[[0, 1]], b_ub=[1])
CONTINUOUS = [name for name, entry in METHODS.items() if not entry.needs_integers]
every_method = pytest.mark.parametrize("method", CONTINUOUS)


def quick(method):
    wanted = {"generations": 5, "seed": 1}
    return {name: value for name, value in wanted.items() if name in METHODS[method].options()}


@pytest.mark.slow
@every_method
def test_points_are_feasible_and_named(method):
    p = hm.example("utopian-1").replace(offset=[100, -3], objective_names=["a", "b"])
    front = hm.solve(p, method, **quick(method))
    assert len(front) and p.violation(front.X).max() <= 1e-6
    assert np.allclose(front.F, front.X @ p.C.T + [100, -3])
    assert (front.method, front.objective_names, front.sense) == (method, ("a", "b"), ("max", "max"))
    assert {"seconds", "lp_solves", "pivots", "evaluations", "seed"} <= set(front.stats)


@every_method
def test_infeasible_model(method):
    front = hm.solve(INFEASIBLE, method, **quick(method))
    assert front.status == ("none_found" if "textbook" in method else "infeasible")
    assert front.X.shape == front.F.shape == (0, 2)


@every_method
def test_crossed_bounds_are_infeasible(method):
    front = hm.solve(hm.MOLP(np.eye(2), bounds=[(2, 1), (0, 1)]), method, **quick(method))
    assert front.status == ("none_found" if "textbook" in method else "infeasible")


@pytest.mark.parametrize("method", [name for name in CONTINUOUS if "textbook" not in name])
def test_no_efficient_point(method):
    assert hm.solve(NO_EFFICIENT_POINT, method, **quick(method)).status == "unbounded"


@every_method
def test_no_time_is_never_complete(method):
    assert hm.solve(hm.example("planning"), method, time_limit=0).status in ("time_limit", "none_found")


@every_method
def test_interrupt_keeps_valid_points(method):
    def press_ctrl_c(progress):
        raise KeyboardInterrupt

    p = hm.example("thesis-4.2")
    front = hm.solve(p, method, progress=press_ctrl_c)
    assert front.status == "interrupted" and (p.violation(front.X) <= 1e-6).all()


def test_mistakes_list_the_choices():
    p = hm.example("thesis-3.1")
    with pytest.raises(hm.InputError, match=r"did you mean 'benson'.*moppa"):
        hm.solve(p, "bensen")
    with pytest.raises(hm.InputError, match="did you mean 'size'"):
        hm.solve(p, "moppa", siz=3)
    with pytest.raises(hm.InputError, match="time_limit"):
        hm.solve(p, time_limit=float("nan"))
    with pytest.raises(hm.InputError, match=r"relaxed\(\).*--relax"):
        hm.solve(p.replace(integrality=1), "benson")


@pytest.mark.parametrize("seed", range(20))
def test_weighted_sum_finds_only_efficient_points(seed):
    p = brute.small_problem(seed)
    front = hm.solve(p, "weighted-sum", size=12)
    assert 1 <= len(front) <= 12
    assert brute.shortfall(p, front.F, np.ones(p.n_objectives)) == pytest.approx(0, abs=1e-7)
