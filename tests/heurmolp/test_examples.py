import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import heurmolp as hm
from heurmolp.examples import EXAMPLES
from heurmolp.generators import FAMILIES
from tests.corpus import CORPUS, corpus_cases


def optimum(p, cost):
    result = milp(cost, constraints=LinearConstraint(p.A, p.row_lower, p.row_upper), bounds=Bounds(p.lower, p.upper))
    assert result.success
    return result.x


def ideal(p):
    return [p.evaluate(optimum(p, cost))[k] for k, cost in enumerate(p.C * p.signs[:, None])]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("thesis-3.1", [-7, -5]),
        ("thesis-4.2", [-48, -32, -16]),
        ("thesis-5.1", [-21, -18]),
        ("ball-6.2", [15, 80 / 3]),
        ("faces-3", [73, 73]),
        ("utopian-1", [34.865, 35.433]),
        ("utopian-2", [2975.87, 386.64, 310.45]),
    ],
)
def test_published_ideal_points(name, expected):
    np.testing.assert_allclose(ideal(hm.read(f"example:{name}")), expected, rtol=1e-4)


@corpus_cases("name", [name for name in EXAMPLES if name not in ("planning", "storage")])
def test_examples_match_outside_copies(name):
    p, other = hm.example(name), hm.read(CORPUS / "papers" / f"{name}.vlp")
    X = np.random.default_rng(0).normal(3, 10, (500, p.n_variables))
    assert p.sense == other.sense
    np.testing.assert_array_equal(p.C, other.C)
    np.testing.assert_allclose(p.violation(X), other.violation(X))


def test_planning_has_real_trade_offs():
    p = hm.example("planning")
    weights = np.random.default_rng(0).dirichlet(np.ones(3), 150)
    costs = weights @ (p.C * (p.signs / np.ptp(p.C, axis=1))[:, None])
    assert len({tuple(p.evaluate(optimum(p, cost)).round(3)) for cost in costs}) >= 15


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("rows", "columns"), [(None, None), (1, 1), (3, 7), (7, 3), (None, 6)])
def test_families_are_feasible_and_bounded(family, rows, columns):
    for seed in range(2):
        p = hm.generate(family, 2 + seed, rows=None if family == "zonotope" else rows, columns=columns, seed=seed)
        assert (p.n_objectives, p.lower.min()) == (2 + seed, 0)
        assert p.relaxed().violation(optimum(p, -np.ones(p.n_variables))) < 1e-6


@pytest.mark.parametrize("family", FAMILIES)
def test_the_seed_decides(family):
    first, again, other = (hm.generate(family, columns=12, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first.C, again.C) and not (first.A - again.A).nnz
    assert not np.array_equal(first.C, other.C)


def test_large_packing_has_five_entries_a_column():
    p = hm.generate("packing", rows=10_000, columns=50_000)
    assert p.A.shape == (10_000, 50_000)
    assert set(np.bincount(p.A.indices)) == {5}


@corpus_cases("file", ["generated/zonotope-2-2.vlp", "generated/zonotope-4-0.vlp", "bensolve/ex10.vlp"])
def test_whole_lattices_are_the_published_zonotopes(file):
    p = hm.read(CORPUS / file)
    np.testing.assert_array_equal(hm.generate("zonotope", p.n_objectives, columns=p.n_variables).C, p.C)


@pytest.mark.parametrize(
    ("family", "options", "message"),
    [
        ("packin", {}, "did you mean 'packing'"),
        ("dense", {"rows": 0}, "rows"),
        ("dense", {"seed": -1}, "seed"),
        ("transport", {"rows": 10**5, "columns": 10**5}, "limit"),
        ("zonotope", {"rows": 3, "columns": 4}, "only one"),
    ],
)
def test_bad_requests(family, options, message):
    with pytest.raises(hm.InputError, match=message):
        hm.generate(family, **options)
