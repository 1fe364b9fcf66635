"""pymoo operators for a ``MOLPProblem``, bare or wrapped. They keep to equalities and integrality too."""

import copy
from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.decomposition import Decomposition
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.core.variable import get

from exact import checks
from exact.errors import InputError
from exact.model import MOLP
from heurmolp.interop.pymoo_problem import MOLPProblem
from heurmolp.operators.integer_region import region_of
from heurmolp.operators.region import Region
from heurmolp.operators.variation import OVERSHOOT

_LEAST_WEIGHT = 1e-3  # keeps the ends of the front efficient


class _OnRegion:
    """Keeps the solvers of the model last seen."""

    _region: Region | None = None

    def _region_of(self, problem: Any) -> Region:
        region = region_of(problem, type(self).__name__)
        if self._region is None or self._region.molp is not region.molp:
            self._region = region
        return self._region

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_region"}


class FeasibleSampling(_OnRegion, Sampling):
    """Distinct points: the best of each objective, the optima of random weights, and their mixtures or neighbours."""

    def _do(self, problem: Any, n_samples: int, *args: Any, random_state: Any = None, **kwargs: Any) -> np.ndarray:
        return self._region_of(problem).sample(n_samples, np.random.default_rng(random_state))


class LineCrossover(_OnRegion, Crossover):
    """Two children on the line through two parents, feasible when both parents are.

    A child may lie beyond a parent by ``overshoot`` times their distance, as far as the constraints allow.
    On an integer model a child is the feasible point between the parents that is nearest to a uniform crossover.
    """

    def __init__(self, *, prob: float = 0.9, overshoot: float = OVERSHOOT) -> None:
        super().__init__(2, 2, prob=_probability(prob), vtype=float)
        self.overshoot = checks.real_number(overshoot, "overshoot", allow_zero=True)

    def _do(self, problem: Any, X: np.ndarray, *args: Any, random_state: Any = None, **kwargs: Any) -> np.ndarray:
        region, random = self._region_of(problem), np.random.default_rng(random_state)
        return np.stack([region.crossed(a, b, random, self.overshoot) for a, b in zip(*X, strict=True)], axis=1)


class SimplexMutation(_OnRegion, Mutation):
    """Moves a point part or all of the way to the optimum of weights near its own, or now and then of any.

    A feasible point stays feasible. Each individual is mutated with probability ``prob``, by one warm-started LP.
    On an integer model one MILP optimises a random part of the variables under random weights.
    """

    def __init__(self, *, prob: float = 0.5) -> None:
        super().__init__(prob=_probability(prob))

    def do(
        self, problem: Any, pop: Population, inplace: bool = True, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Population:
        # pymoo's own method mutates all and then picks some, which would waste LPs.
        region, random = self._region_of(problem), np.random.default_rng(random_state)
        pop = pop if inplace else copy.deepcopy(pop)
        chosen = pop[random.random(len(pop)) < get(self.prob, size=len(pop))]
        if len(chosen):
            chosen.set("X", region.mutate(chosen.get("X"), random))
        return pop


class FeasibleRepair(_OnRegion, Repair):
    """Moves each infeasible point to a nearby feasible one: by row projections, or by an LP where those stall."""

    def _do(self, problem: Any, X: np.ndarray, **kwargs: Any) -> np.ndarray:
        return self._region_of(problem).repair(X) if len(X) else X


class ScaledChebyshev(Decomposition):
    """For MOEA/D, whose own decompositions see only the largest objective when units differ.

    It is the augmented weighted Chebyshev distance from the ideal point, measured in the objectives' ranges.
    """

    def __init__(self, problem: Any) -> None:
        super().__init__()
        self.unit = region_of(MOLPProblem(problem) if isinstance(problem, MOLP) else problem, "ScaledChebyshev").unit

    def _do(self, F: np.ndarray, weights: np.ndarray, **kwargs: Any) -> np.ndarray:
        excess = (F - self.utopian_point) / self.unit
        return (excess * np.maximum(weights, _LEAST_WEIGHT)).max(axis=1) + _LEAST_WEIGHT * excess.sum(axis=1)


def _probability(value: Any) -> float:
    if checks.real_number(value, "prob", allow_zero=True) > 1:
        raise InputError(f"prob must be between 0 and 1, not {value!r}")
    return float(value)
