"""Medians, rank tests and performance profiles. Samples are costs: lower is better, and a failure is infinite."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from exact.tolerances import SCORE_RESOLUTION

ALPHA = 0.05
ALL_PROBLEMS = "(all)"

Samples = dict[str, dict[str, np.ndarray]]  # by problem, then by method


def holm(p_values: Sequence[float]) -> list[float]:
    """The step-down correction of Holm (1979).

    >>> holm([0.25, 0.01, 0.125])
    [0.25, 0.03, 0.25]
    """
    p = np.array(p_values, dtype=float)
    order = np.argsort(p)
    p[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)), 1)
    return p.tolist()


def pairwise_tests(samples: Samples) -> list[dict[str, Any]]:
    """Each pair of methods on each problem, then over the problems' medians. Each of these is one family."""
    rows = []
    for problem, costs in samples.items():
        rows += _family(problem, costs, paired=False)
    if len(samples) > 1:
        methods = next(iter(samples.values()))
        medians = {name: np.array([np.median(costs[name]) for costs in samples.values()]) for name in methods}
        rows += _family(ALL_PROBLEMS, medians, paired=True)
    return rows


def profile_ratios(samples: Samples, reciprocal: bool) -> dict[str, np.ndarray]:
    """Each method's median over the best one, for each problem (Dolan and Moré, 2002); infinite where it failed.

    ``reciprocal`` is for costs that are negated gains.
    """
    methods = list(next(iter(samples.values())))
    medians = np.array([[np.median(costs[name]) for name in methods] for costs in samples.values()])
    with np.errstate(divide="ignore", invalid="ignore"):
        medians = 1 / abs(np.minimum(medians, 0)) if reciprocal else np.maximum(medians, SCORE_RESOLUTION)
        ratios = np.where(np.isfinite(medians), medians / medians.min(axis=1, keepdims=True), np.inf)
    ratios[ratios < 1 + SCORE_RESOLUTION] = 1
    return dict(zip(methods, ratios.T, strict=True))


def _family(problem: str, costs: dict[str, np.ndarray], paired: bool) -> list[dict[str, Any]]:
    pairs = [(a, b) for a, b in combinations(costs, 2) if max(len(costs[a]), len(costs[b])) > 1]
    tests = [_test(costs[a], costs[b], paired) for a, b in pairs]
    return [
        {"problem": problem, "first": a, "second": b, "test": name, "wins": wins, "p": p, "p_holm": corrected}
        | {"better": (a if lead > 0 else b) if corrected <= ALPHA else ""}
        for (a, b), (name, wins, lead, p), corrected in zip(pairs, tests, holm([t[-1] for t in tests]), strict=True)
    ]


def _test(a: np.ndarray, b: np.ndarray, paired: bool) -> tuple[str, float, float, float]:
    """The test's name, the share of comparisons that ``a`` wins, its lead in ranks, and the two-sided p-value."""
    from scipy import stats

    a, b = (np.round(np.minimum(costs, 1e100) / SCORE_RESOLUTION) for costs in (a, b))
    leads = b - a if paired else (b[:, None] - a).ravel()
    wins = float((np.sign(leads).mean() + 1) / 2)
    if paired or min(len(a), len(b)) == 1:  # a method without a seed is a constant, not a sample of one
        leads = leads[leads != 0]
        p = stats.wilcoxon(leads).pvalue if len(leads) else 1.0
        return "signed-rank", wins, float(np.sign(leads) @ stats.rankdata(abs(leads))), float(p)
    return "rank-sum", wins, wins - 0.5, float(stats.mannwhitneyu(a, b).pvalue) if leads.any() else 1.0
