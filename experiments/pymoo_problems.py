"""Our unguided searches beside pymoo's NSGA-II on its nonlinear test problems: the median IGD over seeds."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.indicators.igd import IGD
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions

import heurmolp as hm
from experiments import common
from heurmolp.metrics.dominance import nondominated

PROBLEMS = ("zdt1", "zdt2", "zdt3", "dtlz2", "bnh", "osy", "tnk")
ALGORITHMS = {"NSGA2": NSGA2, "PenaltyNSGA2": hm.PenaltyNSGA2, "MOPPA": hm.MOPPA}


def true_front(name: str) -> np.ndarray:
    """pymoo downloads the fronts of OSY and TNK, so those are computed from their known Pareto sets."""
    problem = get_problem(name)
    if name == "dtlz2":
        return problem.pareto_front(get_reference_directions("das-dennis", 3, n_partitions=30))
    if name == "tnk":  # the front lies on the boundary of the first constraint
        angles = np.linspace(0, np.pi / 2, 1500)
        X = np.sqrt(1 + 1e-9 + 0.1 * np.cos(16 * angles))[:, None] * np.c_[np.sin(angles), np.cos(angles)]
    elif name == "osy":  # five line segments
        ends: list[tuple[list[float], list[float]]] = [
            ([5, 1, 1, 0, 5, 0], [5, 1, 5, 0, 5, 0]),
            ([5, 1, 1, 0, 1, 0], [5, 1, 5, 0, 1, 0]),
            ([4, 2 / 3, 1, 0, 1, 0], [5, 1, 1, 0, 1, 0]),
            ([0, 2, 1, 0, 1, 0], [0, 2, 4, 0, 1, 0]),
            ([0, 2, 1, 0, 1, 0], [1, 1, 1, 0, 1, 0]),
        ]
        X = np.vstack([np.linspace(start, end, 200) for start, end in ends])
    else:
        return problem.pareto_front()
    F, G = problem.evaluate(X, return_values_of=["F", "G"])
    F = F[(G <= 1e-9).all(axis=1)]
    return F[nondominated(F)]


def median_igd(name: str, algorithm: Any, evaluations: int, seeds: int) -> float:
    igd = IGD(true_front(name))
    runs = (minimize(get_problem(name), algorithm(100), ("n_eval", evaluations), seed=k + 1) for k in range(seeds))
    return float(np.median([np.inf if run.F is None else igd(run.F) for run in runs]))


def main(argv: Sequence[str] | None = None) -> None:
    args = common.argument_parser(__doc__).parse_args(argv)
    args.out.mkdir(parents=True, exist_ok=True)
    evaluations, seeds = (300, 1) if args.quick else (20_000, 5)
    rows = [["Problem", *ALGORITHMS]]
    for name in PROBLEMS:
        stock, *ours = (median_igd(name, algorithm, evaluations, seeds) for algorithm in ALGORITHMS.values())
        rows.append([name.upper(), f"{stock:.3g}", *(f"{igd:.3g} ({igd / stock:.2f})" for igd in ours)])
        common.log(" ".join(rows[-1]))
    title = f"Median IGD of {seeds} seeds at {evaluations:,} evaluations, and its ratio to that of pymoo's NSGA2"
    common.publish(args.out / "pymoo_problems.md", title, common.markdown(rows))


if __name__ == "__main__":
    common.launch(main)
