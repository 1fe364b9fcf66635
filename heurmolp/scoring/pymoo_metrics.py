"""The metrics of ``score`` as pymoo indicators."""

import math
from typing import Any

import numpy as np
from pymoo.core.indicator import Indicator

from exact import checks
from exact.model import MOLP
from heurmolp.interop.pymoo_problem import MOLPProblem, Penalized
from heurmolp.metrics.indicators import as_points
from heurmolp.metrics.inputs import checked_problem
from heurmolp.metrics.table import METRICS
from heurmolp.reference.exact_front import exact_front
from heurmolp.scoring.scores import Reference, with_warning


def pymoo_indicator(problem: MOLP | MOLPProblem | Penalized, metric: str, *, reference: Any = None) -> Indicator:
    """A pymoo ``Indicator`` that gives one key of ``score`` for an ``F`` in pymoo's minimised sense.

    ``reference`` is as in ``score``, in the model's own sense. Without one the exact front is computed, once.
    """
    model: Any = problem.problem if isinstance(problem, Penalized) else problem
    model = checked_problem(model.molp if isinstance(model, MOLPProblem) else model)
    metric = checks.one_of(metric, METRICS, "metric")
    return ScoreIndicator(metric, Reference(exact_front(model) if reference is None else reference, model))


class ScoreIndicator(Indicator):
    def __init__(self, metric: str, reference: Reference) -> None:
        super().__init__()
        self.metric, self.reference = metric, reference

    def do(self, F: Any, *args: Any, **kwargs: Any) -> float:
        """NaN for no points, as when a run found nothing feasible: pymoo's 0 would be a perfect distance."""
        signs = self.reference.front.signs
        points = as_points(np.empty((0, len(signs))) if F is None else F, "F", len(signs))
        return float(with_warning(self.reference.score(points * signs)).get(self.metric, math.nan))

    def __deepcopy__(self, memo: dict[int, Any]) -> "ScoreIndicator":
        # In a termination it is copied once a generation under save_history.
        return ScoreIndicator(self.metric, self.reference)
