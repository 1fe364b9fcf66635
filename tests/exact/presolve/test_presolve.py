"""Presolve keeps the whole front."""

import numpy as np
import pytest
import scipy.sparse as sp

import heurmolp as hm
from exact import standard
from exact.standard import StandardForm
from tests import brute


def padded_model(seed):
    """A random model with all that presolve looks for planted in it. It holds a known point, so it is feasible."""
    random = np.random.default_rng(seed)
    q, m, n = 2 + seed % 2, 9, 12
    A = random.integers(-3, 4, (m, n)) * (random.random((m, n)) < 0.35)
    C = random.integers(-4, 5, (q, n))
    A[0], A[1] = np.eye(n)[0] * 2, np.eye(n)[1] - 3 * np.eye(n)[2]  # a singleton row and a doubleton
    A[2] = 2 * A[3]
    A[:, 4], C[:, 4] = -2 * A[:, 3], -2 * C[:, 3]  # a duplicate column
    A[:, 5] = np.eye(m)[4]  # a free singleton, in an equation
    A[:, 6], C[:, 6] = abs(A[:, 6]), abs(C[:, 6])  # dominated, where its rows have only an upper side
    x = random.integers(0, 3, n)
    lower, upper = x - random.integers(0, 3, n).astype(float), x + random.integers(0, 4, n).astype(float)
    lower[5], upper[5], lower[7], upper[7] = -np.inf, np.inf, x[7], x[7]
    is_equation = np.isin(np.arange(m), [1, 4]) | (random.random(m) < 0.15)
    row_upper = A @ x + np.where(is_equation, 0, random.choice([0, 1, 3, 100], m))
    row_lower = np.where(is_equation, A @ x, np.where(random.random(m) < 0.3, A @ x - 2, -np.inf))
    return hm.MOLP.from_ranges(C, sp.csr_array(A), row_lower, row_upper, lower=lower, upper=upper)


def both_fronts(p, monkeypatch):
    fronts = []
    for least in (np.inf, 0):
        monkeypatch.setattr(standard, "_WORTH_PRESOLVE", least)
        fronts.append(hm.solve(p, "benson"))
    return fronts


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_the_front_is_the_same_with_and_without(seed, monkeypatch):
    p = padded_model(seed) if seed % 4 else brute.small_problem(seed, bounded=seed % 8 == 0)
    plain, presolved = both_fronts(p, monkeypatch)
    assert presolved.status == plain.status
    assert brute.same_rows(presolved.F, plain.F) and brute.same_rows(presolved.rays, plain.rays)
    assert (p.violation(presolved.X) <= 1e-9).all() and presolved.variable_names == p.variable_names
    assert seed % 4 == 0 or StandardForm(p).presolved().A.shape[1] <= p.n_variables - 3


def test_a_storage_plan_keeps_its_front(monkeypatch):
    plain, presolved = both_fronts(hm.generate("storage", 2, rows=2, columns=12), monkeypatch)
    assert len(plain) > 5 and brute.same_rows(presolved.F / plain.scale, plain.F / plain.scale)


def test_free_variables_far_from_zero_are_shifted():
    near = hm.generate("dense", 2, rows=8, seed=1)
    shift, A = np.full(8, 1e9), sp.vstack([near.A, -sp.eye_array(8)])
    far = hm.MOLP(near.C, A, np.r_[near.row_upper, np.zeros(8)] + A @ shift, bounds=(None, None), sense="max")
    whole, front = hm.solve(near, "benson"), hm.solve(far, "benson")
    assert front.status == "complete" and front.X - shift == pytest.approx(whole.X, abs=1e-5)
    assert front.scale == pytest.approx(whole.scale)
