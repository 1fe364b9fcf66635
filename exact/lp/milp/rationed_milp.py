"""A mixed-integer program of which a good point is wanted, for a limited and repeatable effort."""

from typing import Any

import highspy
import numpy as np

from exact.lp.milp.solver import HighsMILP


class RationedMILP(HighsMILP):
    is_infeasible = False  # proved by the last search

    def search(self, cost: np.ndarray, nodes: int) -> np.ndarray | None:
        """The best point that HiGHS meets within so many nodes and the run's limit, if it meets one."""
        self.run.check()
        self.run.counts["milp_solves"] += 1
        highs: Any = highspy.Highs()
        options = {
            "output_flag": False,
            "small_matrix_value": 1e-12,
            "presolve": "off",  # its verdicts of infeasibility are less sure
            "mip_rel_gap": 0.01,
            "mip_max_nodes": min(nodes, highspy.kHighsIInf),
            "time_limit": max(self.run.remaining, 0.0),
        }
        for name, value in options.items():
            highs.setOptionValue(name, value)
        self._load(highs, cost)
        highs.cbMipInterrupt.subscribe(self._stop_if_interrupted)
        highs.run()
        pivots = max(highs.getInfoValue("simplex_iteration_count")[1], 0)
        self.run.counts["pivots"] += pivots
        self.run.work += 0.02 + pivots * 1e-8 * (self.A.nnz + 5000)
        self.is_infeasible = highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
        if not highs.getSolution().value_valid:
            return None
        x = np.clip(highs.getSolution().col_value[: len(cost)], self.lower, self.upper)
        x = np.where(self.integrality, np.round(x), x) + 0.0
        return x if self.admits(x) else None

    def _stop_if_interrupted(self, event: Any) -> None:
        event.data_in.user_interrupt = self.run.interrupted
