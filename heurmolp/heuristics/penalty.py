"""The penalty method: selection sees ``f + K p(x)``, where ``p`` is the total constraint violation."""

import numpy as np
from pymoo.core.population import Population

from exact import checks

_WANTED_FEASIBLE = (0.5, 0.9)  # of the best half of the population; a few just outside help along the boundary
_RAISE, _LOWER = 2.0, 1.2
_MOST_DRIFT = 1e12
_WORST = 1e300  # stands for NaN and infinity, which would break the sorting


class Penalty:
    """``K`` is fixed, or with ``None`` adapted: one value for each objective, raised while too few are feasible."""

    def __init__(self, K: float | None = None) -> None:
        self.fixed = K is not None
        self.base = None if K is None else np.array([checks.real_number(K, "penalty")])
        self.factor = 1.0

    @property
    def K(self) -> np.ndarray | None:
        """``None`` until an adaptive penalty has met a violation."""
        return None if self.base is None else self.base * self.factor

    def __call__(self, population: Population) -> np.ndarray:
        """The penalised objectives, one row an individual."""
        F, violation = population.get("F"), population.get("CV")
        usable = np.isfinite(F).all(axis=1) & np.isfinite(violation[:, 0])
        if self.base is None and (violation[usable] > 0).any():
            # A typical violation starts out costing the whole range of each objective.
            span = np.ptp(F[usable], axis=0)
            self.base = np.where(span > 0, span, 1.0) / np.median(violation[usable & (violation[:, 0] > 0)])
        with np.errstate(over="ignore", invalid="ignore"):
            penalised = F if self.K is None else F + self.K * violation
        return np.where(usable[:, None], np.minimum(penalised, _WORST), _WORST)

    def adapt(self, favoured: Population) -> None:
        """Adjust ``K`` by the share of feasible ones among the individuals that selection favours."""
        if self.fixed or self.base is None:
            return
        share = favoured.get("FEAS").mean()
        if share < _WANTED_FEASIBLE[0]:
            self.factor = min(self.factor * _RAISE, _MOST_DRIFT)
        elif _WANTED_FEASIBLE[1] < share < 1:
            self.factor = max(self.factor / _LOWER, 1 / _MOST_DRIFT)
