"""How long ``diagnose`` takes on a model with an impossible cap on its last objective, with a check by SciPy's LPs."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp

import heurmolp as hm
from experiments import common

CAP = "impossible_cap"
SHORTFALL = 0.1  # the cap lies this share of the best value beyond it
OPEN = (-np.inf, np.inf)


def least(p: hm.MOLP, cost: np.ndarray, sides: dict[tuple[str, str], Any]) -> float | None:
    """The least cost under these sides of rows and bounds alone; ``None`` if there is no optimum."""
    rows = np.array([sides.get(("row", name), OPEN) for name in p.row_names]).T
    bounds = np.array([sides.get(("bound", name), OPEN) for name in p.variable_names]).T
    return milp(cost, constraints=LinearConstraint(p.A, *rows), bounds=Bounds(*bounds)).fun


def measure(name: str, p: hm.MOLP, removals: int) -> list[str]:
    cost, rows = p.C[-1] * p.signs[-1], LinearConstraint(p.A, p.row_lower, p.row_upper)
    if (best := milp(cost, constraints=rows, bounds=Bounds(p.lower, p.upper)).fun) is None:
        raise hm.InputError(f"the last objective of {name} has no best value")
    cap = best - SHORTFALL * (abs(best) or 1)
    p = p.relaxed().replace(
        A=sp.vstack([p.A, sp.csr_array(cost[None])]),
        row_lower=np.r_[p.row_lower, -np.inf],
        row_upper=np.r_[p.row_upper, cap],
        row_names=[*p.row_names, CAP],
    )
    wall, processor = time.perf_counter(), time.process_time()
    found = hm.diagnose(p)
    seconds = [f"{time.perf_counter() - wall:.1f}", f"{time.process_time() - processor:.1f}"]
    if found.interrupted:
        raise KeyboardInterrupt
    sides = {("row", key): found.rows[key] for key in found.rows}
    sides |= {("bound", key): found.bounds[key] for key in found.bounds}
    reached = least(p, cost, sides | {("row", CAP): OPEN})
    members = list(sides)
    removed = [members[index] for index in np.random.default_rng(0).permutation(len(members))[:removals]]
    feasible = sum(least(p, 0 * cost, sides | {member: OPEN}) is not None for member in removed)
    conflicts = "yes" if reached is not None and reached > cap else "NO"
    return [name, f"{p.n_rows:,}", f"{len(members):,}", *seconds, conflicts, f"{feasible} of {len(removed)}"]


def main(argv: Sequence[str] | None = None) -> None:
    parser = common.argument_parser(__doc__, takes_problems=True)
    parser.add_argument("--removals", type=int, default=5, metavar="N", help="members to try removing (default 5)")
    args = parser.parse_args(argv)
    args.out.mkdir(parents=True, exist_ok=True)
    models = {file.name: hm.read(file) for file in common.model_files(args.problems)}
    models = models or {"transport": hm.generate("transport", 2, rows=4 if args.quick else 100)}
    table = [["model", "rows", "members", "seconds", "CPU seconds", "they conflict", "feasible without one"]]
    table += [measure(name, model, args.removals) for name, model in models.items()]
    common.publish(args.out / "diagnosis.md", common.markdown(table))


if __name__ == "__main__":
    common.launch(main)
