"""The payoff table, from which the one-solution methods take their defaults."""

from functools import cached_property
from typing import Any

import numpy as np

from exact.front import Status
from exact.lp.oracle import Oracle
from exact.model import MOLP
from exact.survey import Survey, unit_of

ENDLESS_SUM = "The weighted sum improves without limit. Other weights have an optimum."
ENDLESS_ACHIEVEMENT = "The achievement improves without limit. Give every objective a weight, or lower rho."
NO_POINT_WITHIN = "The model is feasible, but no point meets the epsilon limits."


class NoOptimum(Exception):
    """The options select no point."""

    def __init__(self, message: str, status: Status = Status.NONE_FOUND) -> None:
        super().__init__(message)
        self.status = status


class PayoffTable:
    """What follows from efficient outcomes ``Y``, their ranges ``unit``, and which objectives are ``endless``."""

    problem: MOLP
    user_unit: np.ndarray  # the size of one unit of each objective
    Y: Any
    unit: Any
    endless: Any

    @property
    def ideal(self) -> np.ndarray:
        """The best values; one range beyond the table for an objective that has none."""
        return self.Y.min(axis=0) - self.endless * self.unit

    @property
    def nadir(self) -> np.ndarray:
        """The worst values in the table: an estimate when there are more than two objectives."""
        return self.Y.max(axis=0)

    @property
    def caveat(self) -> str:
        """What to tell a user whose result rests on ``ideal``."""
        names = ", ".join(np.array(self.problem.objective_names)[self.endless])
        return f"There is no best value of {names}; one beyond the payoff table stood in." if names else ""


class Payoff(PayoffTable):
    """Completes a survey that has found its centre, when first asked. Values are those of the standard form."""

    def __init__(self, survey: Survey, oracle: Oracle) -> None:
        self.survey, self.oracle, self.form = survey, oracle, survey.form
        self.problem, self.user_unit = self.form.problem, abs(self.form.to_user.diagonal())

    @cached_property
    def Y(self) -> np.ndarray:
        """Efficient outcomes: one for positive weights, then a best one for each objective that has one."""
        self.survey.find_extremes(self.oracle)
        return self.survey.X @ self.form.C.T

    @cached_property
    def endless(self) -> np.ndarray:
        """Which objectives have no best value."""
        count, q = self.Y.shape
        return np.reshape(self.survey.directions[1:count], (-1, q)).sum(axis=0) == 0

    @cached_property
    def unit(self) -> np.ndarray:
        """The range of each objective."""
        count = len(self.Y)
        return unit_of(self.form, self.survey.X[:count])

    def from_user(self, values: np.ndarray) -> np.ndarray:
        """Like ``StandardForm.outcomes``, but an infinite or missing value leaves the others alone."""
        return (values - self.form.shift) * self.form.from_user.diagonal()
