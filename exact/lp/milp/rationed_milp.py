"""A mixed-integer program of which a good point is wanted, for a limited and repeatable effort."""

from contextlib import suppress

import numpy as np

from exact.errors import SolverFailure
from exact.lp.highs import Verdict
from exact.lp.milp.highs_search import FINDING_OPTIONS, highs_search
from exact.lp.milp.solver import HighsMILP
from exact.run import Stopped

_GOOD_ENOUGH = 0.01  # relative to the bound


class RationedMILP(HighsMILP):
    is_infeasible = False  # by the last search, on the same evidence as ``solve`` asks for

    def search(self, cost: np.ndarray, nodes: int) -> np.ndarray | None:
        """The best point that HiGHS meets within so many nodes and the run's limit, if it meets one."""
        self.run.check()
        self.run.counts["milp_solves"] += 1
        attempt = self.attempt(cost)
        attempt.nodes = nodes
        self.is_infeasible = False
        with suppress(Stopped, SolverFailure):
            options = FINDING_OPTIONS | {"presolve": "off", "mip_rel_gap": _GOOD_ENOUGH}
            self.is_infeasible = highs_search(attempt, options) is Verdict.INFEASIBLE
        return attempt.best
