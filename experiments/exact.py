"""Time the exact front side by side with Bensolve (the package benpy) and inner."""

import os
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean

import heurmolp as hm
from exact import checks
from exact.model import MOLP, has_cone
from experiments import common, peers
from experiments.peers import Timing
from heurmolp.metrics.surface import efficient_rays

# Family, objectives, rows, columns.
PROBLEMS = (
    ("assignment", 3, 30, 30),
    ("assignment", 4, 12, 12),
    ("dense", 2, 200, 200),
    ("dense", 3, 60, 60),
    ("dense", 3, 150, 150),
    ("dense", 4, 30, 30),
    ("dense", 5, 20, 20),
    ("dense", 6, 12, 12),
    ("packing", 2, 500, 2000),
    ("packing", 3, 50, 200),
    ("transport", 2, 100, 100),
    ("transport", 3, 20, 30),
    ("zonotope", 3, 343, 343),
)
QUICK_PROBLEMS = (("dense", 2, 20, 20), ("assignment", 3, 6, 6))
FINISHED = (hm.Status.COMPLETE, hm.Status.INFEASIBLE, hm.Status.UNBOUNDED)
LEGEND = (
    "A ratio is the peer's time over heurmolp's; > marks a peer cut off at its limit. Times are of the solve call "
    "with warm compile caches, the least of up to five runs begun within 2 s; benpy's includes handing the model to "
    "Bensolve, and inner's is its whole process. Bensolve's is the best of its two algorithms with either simplex "
    "method, told when a problem is bounded."
)

Pair = tuple[Timing, Timing | None]  # heurmolp and a peer, or None where that failed


def ratio(ours: Timing, peer: Timing | None) -> float | None:
    return None if peer is None or ours.vertices is None else peer.seconds / ours.seconds


def cells(timing: Timing | None) -> list[str]:
    if timing is None:
        return ["-", "no answer"]
    if timing.vertices is None:
        return ["-", f"> {timing.seconds:.3g}"]
    return [f"{timing.vertices:,}", f"{timing.seconds:.3g}"]


def peer_cells(ours: Timing, peer: Timing | None) -> list[str]:
    cut_off, value = peer is not None and peer.vertices is None, ratio(ours, peer)
    setting = "-" if peer is None or cut_off else peer.setting
    return [*cells(peer), "-" if value is None else f"{'> ' * cut_off}{value:.2f}", setting]


def summary(name: str, pairs: list[Pair]) -> str:
    ratios = [value for pair in pairs if (value := ratio(*pair)) is not None]
    if not ratios:
        return f"No problem gave a ratio against {name}."
    bound = "at least " * any(peer and peer.vertices is None and ours.vertices is not None for ours, peer in pairs)
    unfinished = sum(ours.vertices is None for ours, _ in pairs)
    return (
        f"Against {name}: geometric mean {bound}{geometric_mean(ratios):.2f}, least ratio {min(ratios):.2f}, "
        f"over {len(ratios)} of {len(pairs)} problems." + f" heurmolp did not finish {unfinished}." * bool(unfinished)
    )


def time_ours(problem: MOLP, method: str, time_limit: float | None) -> tuple[Timing, hm.Front]:
    front = common.solve(problem, method, time_limit=0.5)  # loads any further kernels that this problem needs

    def count_vertices() -> int | None:
        nonlocal front
        front = common.solve(problem, method, time_limit=time_limit)
        return len(front) if front.status in FINISHED else None

    return min(peers.repeated(count_vertices), key=lambda timing: timing.seconds), front


def generated(quick: bool) -> list[tuple[str, MOLP]]:
    return [
        (f"{family}-{q}-{rows}x{columns}", hm.generate(family, q, rows=rows, columns=columns))
        for family, q, rows, columns in (QUICK_PROBLEMS if quick else PROBLEMS)
    ]


def main(argv: list[str] | None = None) -> None:
    parser = common.argument_parser(__doc__, takes_problems=True)
    parser.add_argument("--inner", type=Path, action="append", metavar="PATH", help="a binary of inner; repeatable")
    parser.add_argument("--no-bensolve", action="store_true", help="leave Bensolve out")
    parser.add_argument("--method", default="benson", metavar="M", help="heurmolp's method (default benson)")
    parser.add_argument("--time-limit", type=float, metavar="S", help="for heurmolp (default none)")
    parser.add_argument("--peer-time-limit", type=float, default=60, metavar="S", help="for each trial (default 60)")
    args = parser.parse_args(argv)
    limit = checks.real_number(args.peer_time_limit, "--peer-time-limit")
    for binary in args.inner or ():
        if not (binary.is_file() and os.access(binary, os.X_OK)):
            raise hm.InputError(f"--inner {binary} is not a program")
    files = common.model_files(args.problems)
    problems = [(file.name.split(".")[0], hm.read(file)) for file in files] or generated(args.quick)
    args.out.mkdir(parents=True, exist_ok=True)
    installed = find_spec("benpy") is not None
    notes = [] if installed else ["Bensolve was not run: benpy is not installed (pip install '.[bench]')."]
    results: dict[str, list[Pair]] = {"Bensolve": []} if installed and not args.no_bensolve else {}
    results |= {"inner": []} if args.inner else {}
    table = [["Problem", "Vertices", "Seconds"]]
    for peer in results:
        table[0] += [f"{peer} vertices", f"{peer} seconds", "Ratio", "Best setting"]
    for _, toy in generated(quick=True):
        common.solve(toy, args.method)
    for name, problem in problems:
        ours, front = time_ours(problem, args.method, args.time_limit)
        row = [name, *cells(ours)]
        for peer, pairs in results.items():
            if peer == "inner":
                theirs = peers.inner(problem, args.inner, limit)
            else:
                bounded = bool(len(front)) and not has_cone(problem) and not len(efficient_rays(front))
                theirs = peers.bensolve(problem, bounded, len(front) // 2, limit)
            pairs.append((ours, theirs))
            row += peer_cells(ours, theirs)
        common.log(" | ".join(row))
        table.append(row)
    summaries = [summary(peer, pairs) for peer, pairs in results.items()]
    common.publish(args.out / "exact.md", common.markdown(table), *summaries, *notes, LEGEND)


if __name__ == "__main__":
    common.launch(main)
