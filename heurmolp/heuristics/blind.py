"""Variation for problems of which only the bounds, or the kinds of variable, are known."""

from typing import Any

import numpy as np
from pymoo.core.mixed import MixedVariableMating
from pymoo.core.population import Population
from pymoo.operators.mutation.pm import PM

_STRIDING_SHARE = 0.3  # of the runners; the rest graft, which suits variables that act separately
_STRIDE = (0.7, 1.5)  # of the difference between two plants, from the fittest plant's runner to the least fit one's
_LEAPING_SHARE = 0.15  # of the runners redraw one variable, which finds parts of the front cut off by constraints
_LEAP_MARGIN = 0.25  # of its range on either side, so that a third of the leaps land on a bound
_GRAFT_SPREAD = 15  # the distribution index of simulated binary crossover


def runners(problem: Any, parents: Population, population: Population, lengths: np.ndarray, random: Any) -> Population:
    """A runner from each parent, on the scale of the population's differences, so that steps shrink as it converges.

    It either strides along the difference of two plants (Storn and Price, 1997), or grafts half the variables of
    another (Deb and Agrawal, 1995). Polynomial mutation follows, and now and then a leap.
    ``lengths`` lie between 0 and 1.
    """
    plants, pool = (np.asarray(each.get("X"), dtype=float) for each in (parents, population))
    mates, others = pool[random.integers(len(pool), size=(2, len(plants)))]
    strides = plants + np.interp(lengths, (0, 1), _STRIDE)[:, None] * random.random((len(plants), 1)) * (mates - others)
    draws = random.random(plants.shape)
    spread = np.where(draws < 0.5, 2 * draws, 0.5 / (1 - draws)) ** (1 / (_GRAFT_SPREAD + 1))
    sides = random.choice((-0.5, 0.5), plants.shape)
    grafts = np.where(
        random.random(plants.shape) < 0.5, (plants + mates) / 2 + sides * spread * (plants - mates), plants
    )
    X = np.where(random.random((len(plants), 1)) < _STRIDING_SHARE, strides, grafts)
    lower, upper = problem.bounds()
    X = PM(eta=20)(problem, Population.new(X=np.clip(X, lower, upper)), random_state=random).get("X")
    leaping = np.flatnonzero(random.random(len(X)) < _LEAPING_SHARE)
    redrawn = random.integers(X.shape[1], size=len(leaping))
    places = random.uniform(-_LEAP_MARGIN, 1 + _LEAP_MARGIN, len(leaping))
    X[leaping, redrawn] = lower[redrawn] + places * (upper - lower)[redrawn]
    return Population.new(X=np.clip(X, lower, upper))


def has_mixed_variables(problem: Any) -> bool:
    """Whether a point is a dict of pymoo's ``Real``, ``Integer``, ``Binary`` and ``Choice`` variables."""
    return getattr(problem, "vars", None) is not None


def mixed_children(problem: Any, pairs: Population, count: int, random: Any, **operators: Any) -> Population:
    """``count`` children of the pairs of parents, by ``crossover`` and ``mutation`` for each kind of variable."""
    mating = MixedVariableMating(lambda *args, **kwargs: pairs, eliminate_duplicates=None, **operators)
    return mating.do(problem, pairs.ravel(), count, random_state=random)
