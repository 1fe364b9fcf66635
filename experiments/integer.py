"""Time the method integer, side by side with pyaugmecon on HiGHS."""

import json
import os
import signal
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np

import heurmolp as hm
from exact.jit.threads import cores
from exact.lp.milp.highs_search import HIGHS_OPTIONS
from experiments.common import argument_parser, launch, log, markdown, model_files, publish, solve

SIZES = [(2, 50), (2, 100), (3, 20), (3, 30)]  # objectives, items
QUICK_SIZES = [(2, 12)]
DRIVER = Path(__file__).with_name("pyaugmecon_driver.py")
# The peer gets the HiGHS options tuned here, which make it faster than its own defaults do.
PEER_SETTINGS = [{"workers": workers, "solver_options": HIGHS_OPTIONS} for workers in sorted({1, cores()})]


def run_peer(python: Path, problem: hm.MOLP, settings: dict[str, Any], time_limit: float) -> dict[str, Any] | None:
    """The peer's seconds, without its imports, and its points as gains. ``None`` if it fails or runs out of time."""

    def pairs(lower: np.ndarray, upper: np.ndarray) -> list[Any]:
        sides = np.c_[lower, upper]
        return [[float(side) if np.isfinite(side) else None for side in pair] for pair in sides]

    data = {
        "gains": (-problem.signs[:, None] * problem.C).tolist(),
        "A": problem.A.toarray().tolist(),
        "sides": pairs(problem.row_lower, problem.row_upper),
        "bounds": pairs(problem.lower, problem.upper),
        "settings": settings,
    }
    command, pipe = [str(python.absolute()), "-P", str(DRIVER)], subprocess.PIPE
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, cwd=folder, stdin=pipe, stdout=pipe, text=True, start_new_session=True) as peer,
    ):
        try:
            output = peer.communicate(json.dumps(data), timeout=time_limit)[0]
        except subprocess.TimeoutExpired:
            return None
        finally:
            if peer.poll() is None:
                os.killpg(peer.pid, signal.SIGKILL)  # its workers too
    return None if peer.returncode else json.loads(output.splitlines()[-1])


def best_peer_run(python: Path, problem: hm.MOLP, time_limit: float) -> dict[str, Any] | None:
    runs = []
    for settings in PEER_SETTINGS:
        if result := run_peer(python, problem, settings, time_limit):
            runs.append(result)
            time_limit = min(time_limit, result["seconds"] + 10)  # a slower setting need not finish
    return min(runs, key=lambda result: result["seconds"], default=None)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argument_parser(__doc__, takes_problems=True)
    parser.add_argument("--peer-python", type=Path, metavar="PATH", help="a Python with pyaugmecon and highspy")
    parser.add_argument("--time-limit", type=float, default=300, metavar="S", help="for each run (default 300)")
    args = parser.parse_args(arguments)
    args.out.mkdir(parents=True, exist_ok=True)
    problems = [(path.name, hm.read(path)) for path in model_files(args.problems)]
    if not problems:
        generated = [hm.generate("knapsack", q, columns=n) for q, n in (QUICK_SIZES if args.quick else SIZES)]
        problems = [(problem.name, problem) for problem in generated]
    solve(hm.generate("knapsack", 2, columns=5), "integer")  # loads the compiled code
    header = ["Model", "Points", "MILPs a point", "integer (s)"]
    rows, ratios = [header + ["pyaugmecon (s)", "Its points", "Ratio"] * bool(args.peer_python)], []
    for name, problem in problems:
        front = solve(problem, "integer", time_limit=args.time_limit)
        seconds, note = front.stats["seconds"], "" if front.status == "complete" else f", {front.status}"
        row = [name, f"{len(front)}{note}", f"{front.stats['milp_solves'] / max(len(front), 1):.2f}", f"{seconds:.2f}"]
        if args.peer_python and (note or not problem.integrality.all()):
            row += ["not run", "", ""]
        elif args.peer_python and (peer := best_peer_run(args.peer_python, problem, args.time_limit)):
            ours, theirs = (problem.offset - front.F) * problem.signs, np.array(peer["points"])
            same = set(map(tuple, ours.round(3))) == set(map(tuple, theirs.round(3)))
            ratios.append(peer["seconds"] / seconds)
            row += [f"{peer['seconds']:.2f}", "the same" if same else f"{len(theirs)}, differ", f"{ratios[-1]:.0f}"]
        elif args.peer_python:
            row += ["no answer", "", ""]
        log(", ".join(row))
        rows.append(row)
    summary = [f"Geometric mean of the {len(ratios)} ratios: {geometric_mean(ratios):.1f}."] if ratios else []
    publish(args.out / "integer.md", markdown(rows), *summary)


if __name__ == "__main__":
    launch(main)
