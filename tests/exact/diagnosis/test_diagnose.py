"""Diagnoses, checked by SciPy's LPs."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp

import heurmolp as hm
from exact.diagnosis import stages


def is_feasible(p, rows, bounds, whole=False):
    row_sides = np.array([rows.get(name, (-np.inf, np.inf)) for name in p.row_names]).reshape(-1, 2)
    sides = np.array([bounds.get(name, (-np.inf, np.inf)) for name in p.variable_names])
    if (row_sides[:, 0] > row_sides[:, 1]).any() or (sides[:, 0] > sides[:, 1]).any():
        return False
    constraints = [LinearConstraint(p.A, *row_sides.T)] if p.n_rows else []
    found = milp(0 * p.C[0], constraints=constraints, bounds=Bounds(*sides.T), integrality=p.integrality * whole)
    return found.status == 0


def all_sides(p):
    rows = dict(zip(p.row_names, np.c_[p.row_lower, p.row_upper], strict=True))
    return rows, dict(zip(p.variable_names, np.c_[p.lower, p.upper], strict=True))


def without(named, name):
    return {key: sides for key, sides in named.items() if key != name}


def check(p, found, whole=False):
    assert found.irreducible and not is_feasible(p, found.rows, found.bounds, whole)
    assert all(is_feasible(p, without(found.rows, name), found.bounds, whole) for name in found.rows)
    assert all(is_feasible(p, found.rows, without(found.bounds, name), whole) for name in found.bounds)
    rows, bounds = all_sides(p)
    for change in found.changes:
        (rows if change.kind == "row" else bounds)[change.name][int(change.side == "upper")] = change.new
    assert is_feasible(p, rows, bounds, whole=True)


def crowded(seed):
    """Sparse, degenerate and unevenly scaled, with equalities and ranges; most are infeasible."""
    random = np.random.default_rng(seed)
    m, n = random.integers(4, 14), random.integers(2, 9)
    A = random.integers(-3, 4, (m, n)) * (random.random((m, n)) < 0.5)
    A[~A.any(axis=1), 0] = 1
    b, size = random.integers(-4, 6, m), 10.0 ** random.integers(-2, 4, m)
    below, above = random.choice([0, 2, np.inf, np.inf], (2, m))
    lower, upper = random.choice([0, -2, -np.inf], n), random.choice([0, 3, np.inf], n)
    return hm.MOLP.from_ranges(
        np.zeros((1, n)), A * size[:, None], (b - below) * size, (b + above) * size, lower, upper
    )


@pytest.mark.slow
@pytest.mark.parametrize("most_filtered", [0, 300])
@pytest.mark.parametrize("seed", range(30))
def test_a_conflict_is_irreducible_and_the_change_mends_it(seed, most_filtered, monkeypatch):
    monkeypatch.setattr(stages, "MOST_FILTERED", most_filtered)  # with 0, small models go the way of large ones
    p = crowded(seed)
    found = hm.diagnose(p)
    assert found.verdict == ("feasible" if is_feasible(p, *all_sides(p)) else "infeasible")
    if found.verdict == "infeasible":
        check(p, found)


def test_an_impossible_cap_is_named_with_its_least_value():
    p = hm.example("planning")
    A, names = sp.vstack([p.A, sp.csr_array(p.C[1:2])]), [*p.row_names, "CO2_cap"]
    capped = p.replace(A=A, row_lower=[*p.row_lower, None], row_upper=[*p.row_upper, 2.4], row_names=names)
    found = hm.diagnose(capped)
    check(capped, found)
    assert "row   CO2_cap <= 2.4" in str(found) and found.rows["demand"] == (100, 100)
    assert sum(abs(change.new / change.old - 1) for change in found.changes) <= hm.ideal_point(p)[1] / 2.4 - 1 + 1e-9


def test_crossed_sides_and_empty_rows_conflict_alone():
    assert hm.diagnose(hm.MOLP([[1, 1]], bounds=[(0, 1), (3, 2)])).bounds == {"x2": (3, 2)}
    assert hm.diagnose(hm.MOLP.from_ranges([[1]], [[1], [0]], [0, 1], [5, 2])).rows == {"r2": (1, np.inf)}


def test_integrality_alone_can_be_at_fault():
    p = hm.MOLP([[1, 1, 1]], [[0, 0, 1]], [4], [[2, 2, 0]], [3], bounds=(0, 5), integrality=1)
    found = hm.diagnose(p)
    assert found.verdict == "integer_infeasible" and "relaxation is feasible" in str(found) and "r2" in found.rows
    check(p, found, whole=True)


def test_an_integer_model_is_mended_in_whole_numbers():
    p = hm.MOLP([[1]], [[2], [-2]], [1, -3], integrality=1)
    check(p, hm.diagnose(p))


def test_the_variables_that_run_away_are_named():
    p = hm.MOLP([[1, 0, 0], [0, 0, 1]], A_eq=[[1, 2, 0]], b_eq=[1], bounds=[(0, None), (None, 0), (0, 1)], sense="max")
    found = hm.diagnose(p)
    assert found.verdict == "unbounded" and found.runaway == {"f1": {"x1": 1, "x2": -0.5}}
    assert "x2 falls by 0.5" in str(found)
    assert hm.diagnose(hm.MOLP([[1]], bounds=(None, None))).runaway == {"f1": {"x1": -1}}


def test_a_time_limit_claims_nothing():
    found = hm.diagnose(crowded(0), time_limit=0)
    assert found.verdict == "unknown" and "time limit" in str(found) and not found.rows
