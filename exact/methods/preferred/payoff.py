"""The payoff table, from which the one-solution methods take their defaults."""

from functools import cached_property

import numpy as np

from exact.lp.oracle import Oracle
from exact.survey import Survey, unit_of


class Payoff:
    """Completes a survey that has found its centre, when first asked. Values are those of the standard form."""

    def __init__(self, survey: Survey, oracle: Oracle) -> None:
        self.survey, self.oracle, self.form = survey, oracle, survey.form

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
        names = ", ".join(np.array(self.form.problem.objective_names)[self.endless])
        return f"There is no best value of {names}; one beyond the payoff table stood in." if names else ""

    def from_user(self, values: np.ndarray) -> np.ndarray:
        """Like ``StandardForm.outcomes``, but an infinite or missing value leaves the others alone."""
        return (values - self.form.shift) * self.form.from_user.diagonal()
