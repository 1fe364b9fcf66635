"""Check methods on degenerate models: each one's status, and whether benson and independent LPs bear it out."""

from argparse import Namespace
from collections.abc import Iterator, Sequence

import numpy as np
import scipy.sparse as sp
from scipy.optimize import LinearConstraint, milp

import heurmolp as hm
from exact.jit import clock
from exact.tolerances import FEASIBILITY
from experiments import common

WHOLE_FRONTS = ("simplex", "parametric", "benson", "benson-primal", "benson-dual")
DEFAULT_METHODS = ("parametric", "benson-primal", "simplex", "interior-point", "ball-center", "utopian")
GENERATED = [("assignment", 12, None), ("transport", 10, 15), ("packing", 30, 90)]  # kind, rows, columns
QUICK = [("assignment", 3, None)]
AGREEMENT = 1e-6  # of each objective's range
PROBES = 5


def with_random_objectives(problem: hm.MOLP, count: int, seed: int) -> hm.MOLP:
    """The model's first objective, and others that push each variable towards a finite bound, so have a best value."""
    costs = np.random.default_rng(seed).uniform(0, 1, (count - 1, problem.n_variables))
    towards = np.where(np.isfinite(problem.lower), 1.0, -1.0 * np.isfinite(problem.upper))
    C = np.vstack([problem.signs[0] * problem.C[0], costs * towards])
    return hm.MOLP.from_ranges(C, problem.A, problem.row_lower, problem.row_upper, problem.lower, problem.upper)


def least_sum(problem: hm.MOLP, weights: np.ndarray, levels: np.ndarray | None = None) -> float:
    """By SciPy's own LP solver, among the points whose objectives are no worse than ``levels``; NaN if it fails."""
    C = problem.signs[:, None] * problem.C
    offset = problem.signs * problem.offset
    ceiling = np.full(len(C), np.inf) if levels is None else levels - offset
    A = sp.vstack([problem.A, sp.csr_array(C)])
    rows = LinearConstraint(A, np.r_[problem.row_lower, np.full(len(C), -np.inf)], np.r_[problem.row_upper, ceiling])
    unit = abs(weights @ C).max() / 1e4 or 1  # its tolerance on costs is absolute
    result = milp(weights @ C / unit, constraints=rows, bounds=(problem.lower, problem.upper))
    return result.fun * unit + weights @ offset if result.status == 0 else np.nan


def disagreements(problem: hm.MOLP, front: hm.Front, reference: hm.Front) -> Iterator[str]:
    """What is wrong with the front's claims. A run that was cut short is held only to the gap that it states."""
    if not len(front) or not len(reference):
        if front.status in ("infeasible", "unbounded", "complete") and front.status != reference.status:
            yield f"benson says {reference.status}"
        return
    if (violation := problem.violation(front.X).max()) > FEASIBILITY:
        yield f"infeasible by {violation:.1e}"
    Y, scale = front.F * problem.signs, np.maximum(abs(reference.scale), 1e-3 * abs(reference.F).max(axis=0))
    if front.method in WHOLE_FRONTS and front.gap is not None:
        probes = np.random.default_rng(0).dirichlet(np.ones(len(scale)), PROBES) / scale
        facets = np.random.default_rng(0).permutation(reference.facets)[:2000]
        bounds = {
            "benson": np.c_[facets[:, :-1] * problem.signs, facets[:, -1]] if reference.gap == 0 else facets[:0],
            "LPs": np.c_[probes, [least_sum(problem, weights) for weights in probes]],
        }
        for judge, rows in bounds.items():
            errors = np.array([((Y @ row[:-1]).min() - row[-1]) / (abs(row[:-1]) @ scale) for row in rows])
            if ((errors > front.gap + AGREEMENT) | (errors < -AGREEMENT)).any():
                yield f"{np.nanmax(abs(errors)):.1e} from {judge}"
    if reference.gap == 0 and len(front.distances) and not front.distances.any():
        normals, levels = reference.facets[:, :-1], reference.facets[:, -1]
        sample = np.random.default_rng(0).permutation(front.F)[:200]
        depth = ((sample @ normals.T - levels) / (abs(normals) @ scale)).min(axis=1)
        if abs(depth).max() > AGREEMENT:
            yield f"a point is {abs(depth).max():.1e} off benson's front"
    if len(front) == 1 and front.status == "complete":
        gain = (Y[0] @ (1 / scale)) - least_sum(problem, 1 / scale, Y[0])
        if gain > 10 * AGREEMENT:
            yield f"an LP gains {gain:.1e}"


def cell(problem: hm.MOLP, method: str, reference: hm.Front, time_limit: float) -> tuple[str, list[str], bool]:
    """The table's entry, what is wrong, and whether the run finished: for ``simplex``, with every vertex."""
    started = clock.now()  # it leaves out compiling, as a time limit does
    try:
        front = common.solve(problem, method, time_limit=time_limit)
    except hm.InputError as refusal:
        common.log(f"{method}: {refusal}")
        return "refused", [], False
    seconds = clock.now() - started
    faults = list(disagreements(problem, front, reference))
    if seconds > 1.1 * time_limit + 2:
        faults.append("late")
    if front.status == "numerical_error":
        faults.append(front.message)
    is_cut_short = "vertices" in front.stats.get("complete_lists", []) and front.status != "complete"
    if is_cut_short and not front.message:
        faults.append("cut short in silence")
    whole = ", all vertices" if is_cut_short else ""
    entry = f"{front.status}{whole} ({len(front):,}; {seconds:.1f} s)"
    return entry, faults, is_cut_short or front.status == "complete"


def models(args: Namespace) -> Iterator[tuple[str, hm.MOLP]]:
    files = sorted(common.model_files(args.problems), key=lambda file: file.stat().st_size)[: args.smallest]
    for file in files:
        problem = hm.read(file)
        if args.objectives or args.seed is not None:
            problem = with_random_objectives(problem, args.objectives or 2, args.seed or 0)
        yield file.name.split(".")[0], problem
    for kind, rows, columns in [] if files else QUICK if args.quick else GENERATED:
        problem = hm.generate(kind, args.objectives or 2, rows=rows, columns=columns, seed=args.seed or 0)
        yield problem.name, problem


def main(argv: Sequence[str] | None = None) -> None:
    parser = common.argument_parser(__doc__, takes_problems=True)
    parser.add_argument("--methods", default=",".join(DEFAULT_METHODS), help="with commas (default %(default)s)")
    parser.add_argument("--smallest", type=int, metavar="N", help="only the N smallest files")
    parser.add_argument("--objectives", type=int, choices=range(2, 7), help="keep the first, and draw the others")
    parser.add_argument("--seed", type=int, metavar="N", help="draw the objectives after the first from this seed")
    parser.add_argument("--time-limit", type=float, default=10, metavar="S", help="for each run (default 10)")
    args = parser.parse_args(argv)
    methods = args.methods.split(",")
    for method in methods:  # loads the compiled code, and meets a wrong name early
        common.solve(hm.generate("transport", 2, rows=3, columns=3), method)
    args.out.mkdir(parents=True, exist_ok=True)
    rows = [["Model", "Size", "benson", *methods, "Disagreements"]]
    finished = dict.fromkeys(methods, 0)
    for name, problem in models(args):
        reference = common.solve(problem, "benson", time_limit=args.time_limit)
        row = [name, f"{problem.n_rows} x {problem.n_variables}", f"{reference.status} ({len(reference):,})"]
        faults = []
        for method in methods:
            text, found, has_finished = cell(problem, method, reference, args.time_limit)
            finished[method] += has_finished
            row.append(text)
            faults += [f"{method}: {fault}" for fault in found]
        rows.append([*row, "; ".join(faults)])
        common.log(" | ".join(rows[-1]))
    counts = ", ".join(f"{method} {count}" for method, count in finished.items())
    summary = (
        f"Of {len(rows) - 1} models, finished in {args.time_limit:g} s (simplex: every vertex): {counts}. "
        f"Models with a disagreement: {sum(bool(row[-1]) for row in rows[1:])}. Entries: status, points, seconds."
    )
    common.publish(args.out / "netlib.md", summary, common.markdown(rows))


if __name__ == "__main__":
    common.launch(main)
