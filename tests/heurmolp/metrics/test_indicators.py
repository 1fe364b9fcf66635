import doctest
import itertools
import math
import pkgutil
from importlib import import_module

import numpy as np
import pytest
from pymoo.indicators.gd import GD
from pymoo.indicators.hv import HV
from pymoo.indicators.igd import IGD
from pymoo.indicators.igd_plus import IGDPlus
from pymoo.indicators.spacing import SpacingIndicator

from heurmolp import InputError, metrics

PAIRED = [getattr(metrics, name) for name in ("gd", "igd", "igd_plus", "epsilon", "distance", "generalized_spread")]


@pytest.mark.parametrize("module", [entry.name for entry in pkgutil.iter_modules(metrics.__path__)])
def test_docstring_examples(module):
    assert not doctest.testmod(import_module(f"heurmolp.metrics.{module}")).failed


@pytest.mark.parametrize("q", [1, 2, 3, 5, 27])
def test_distances_match_pymoo_and_their_definitions(q):
    rng = np.random.default_rng(q)
    P, R = rng.random((20, q)) + 0.3, rng.random((30, q))
    excess = P[:, None] - R
    assert metrics.gd(P, R) == pytest.approx(np.linalg.norm(excess, axis=2).min(axis=1).mean())
    assert metrics.igd_plus(P, R) == pytest.approx(np.linalg.norm(excess.clip(0), axis=2).min(axis=0).mean())
    assert metrics.epsilon(P, R) == pytest.approx(excess.max(axis=2).min(axis=0).max())
    assert metrics.epsilon(R - 1, R) == pytest.approx(-1)
    assert metrics.distance(P, R) == pytest.approx(max(0, excess.min(axis=2).max()))
    assert metrics.spacing(P) == pytest.approx(SpacingIndicator()(P) * math.sqrt(20 / 19))
    if q > 1:
        for ours, theirs in ((metrics.gd, GD), (metrics.igd, IGD), (metrics.igd_plus, IGDPlus)):
            assert ours(P, R) == pytest.approx(theirs(R)(P))


@pytest.mark.parametrize("q", [1, 2, 4, 6, 27])
def test_hypervolume_by_inclusion_and_exclusion(q):
    P = np.random.default_rng(q).random((6, q))
    subsets = (rows for size in range(1, 7) for rows in itertools.combinations(P, size))
    expected = sum((-1) ** (len(rows) + 1) * (1 - np.max(rows, axis=0)).prod() for rows in subsets)
    assert metrics.hypervolume(np.r_[P, [[2] * q]], 1) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.slow
def test_estimated_hypervolume_is_close():
    P = np.random.default_rng(0).dirichlet(np.ones(7), 160)
    assert metrics.hypervolume(P, 1.1) == pytest.approx(HV(ref_point=np.full(7, 1.1))(P), rel=0.01)
    assert metrics.hypervolume(np.eye(27), 1.1) == pytest.approx(1.1**27 - 1, rel=0.01)
    assert metrics.hypervolume(1 - np.eye(27), 1.1) / 0.1**27 == pytest.approx(1 + 27 * 10, rel=0.01)


def test_spread_punishes_gaps_and_missed_ends():
    line = np.c_[np.linspace(0, 1, 11), np.linspace(1, 0, 11)]
    for spread in (metrics.spread, metrics.generalized_spread):
        assert spread(line[::-1], line) == pytest.approx(0, abs=1e-12)
        assert spread(line[[0, 1, 2, 10]], line) > 0.5
    assert metrics.spread(line[3:8], line) == pytest.approx(0.6)
    assert metrics.generalized_spread(line[3:8], line) == pytest.approx(6 / 11)


def test_inputs_stay_unchanged():
    both = np.random.default_rng(0).random((2, 9, 2))
    before = both.copy()
    for function in (*PAIRED, metrics.spread):
        function(*both)
    metrics.spacing(both[0])
    metrics.hypervolume(both[0], both[1, 0])
    metrics.ideal_distance(both[0], both[1, 0])
    assert np.array_equal(both, before)


@pytest.mark.parametrize("function", [*PAIRED, metrics.spread])
def test_empty_and_bad_input(function):
    assert math.isnan(function([], np.eye(2)))
    assert math.isnan(function(np.eye(2), []))
    for bad in ([[0, np.nan]], [[1, 2, 3]], "text", np.zeros((2, 2, 2))):
        with pytest.raises(InputError, match="points"):
            function(bad, np.eye(2))
