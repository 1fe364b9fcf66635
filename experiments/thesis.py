"""The comparisons of Nyiam (2018): the exact methods, their most preferred points, and NSGA-II against MOPPA."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.stats import mannwhitneyu

import heurmolp as hm
from experiments import common
from heurmolp.scoring.scores import Reference
from heurmolp.terminal import number

WHOLE_FRONT = ("simplex", "parametric", "benson")
EXAMPLES = ("thesis-3.1", "thesis-4.2", "thesis-5.1", "planning")
GENERATED = (("dense", 2, 10), ("dense", 3, 20), ("dense", 4, 12), ("zonotope", 2, 16))  # family, objectives, size
SEARCHED = ("thesis-3.1", "thesis-4.2")  # 30 seeds of the textbook forms take minutes a model
SIZE = 50
GENERATIONS = {"textbook": 200, "guided": 5}
QUICK_GENERATIONS = {"textbook": 5, "guided": 2}
FORMS = {"textbook": ("nsga2-textbook", "moppa-textbook"), "guided": ("nsga2", "moppa")}
CLAIMED = {"distance": "MOPPA", "spread": "NSGA-II"}  # the thesis's winner on each measure
LEVEL = 0.05
DIGITS = 9  # rounding noise must not decide a rank


class Duel(NamedTuple):
    """One measure of both searches, a value for each seed. Lower is better; too few points give infinity."""

    model: str
    form: str
    measure: str
    nsga2: np.ndarray
    moppa: np.ndarray


def exact_rows(name: str, problem: hm.MOLP, time_limit: float) -> tuple[list[str], list[str], hm.Front]:
    """A row of counts and times, a row of distances to the ideal point, and benson's front."""
    fronts = {method: common.solve(problem, method, time_limit=time_limit) for method in WHOLE_FRONT}
    counts = [name, str(len(fronts["simplex"].bases)), str(len(fronts["simplex"].extreme_points))]
    for front in fronts.values():
        status = "" if front.status is hm.Status.COMPLETE else f", {front.status}"
        counts.append(f"{len(front)}{status} ({front.stats['seconds']:.2f} s)")
    best = fronts["benson"]
    if not has_ideal_point(best):
        return counts, [name, *["-"] * (len(WHOLE_FRONT) + 2)], best
    ideal, interior = hm.ideal_point(best), common.solve(problem, "interior-point", time_limit=time_limit)
    distances = [distance_to(ideal, front) for front in (*fronts.values(), interior)]
    distances.append(hm.most_preferred(best, over="front").distance)
    return counts, [name, *(number(value, 5) for value in distances)], best


def has_ideal_point(front: hm.Front) -> bool:
    return front.status is hm.Status.COMPLETE and bool(np.isfinite(hm.ideal_point(front)).all())


def distance_to(ideal: np.ndarray, front: hm.Front) -> float:
    return hm.most_preferred(front, ideal=ideal).distance if len(front) else math.inf


def spread_of(front: hm.Front, reference: Reference) -> float:
    spread = hm.metrics.spread if len(reference.scale) == 2 else hm.metrics.generalized_spread
    return spread(reference.normalized(front.F), reference.points) if len(front) > 1 else math.inf


def duels_on(name: str, problem: hm.MOLP, exact: hm.Front, seeds: int, generations: dict[str, int]) -> list[Duel]:
    reference, ideal, duels = Reference(exact, problem), hm.ideal_point(exact), []
    for form, methods in FORMS.items():
        values = np.empty((len(CLAIMED), len(methods), seeds))
        for place, method in enumerate(methods):
            for seed in range(seeds):
                front = common.solve(problem, method, size=SIZE, seed=seed + 1, generations=generations[form])
                values[:, place, seed] = distance_to(ideal, front), spread_of(front, reference)
            common.log(f"{name}, {method}: median distance and spread {np.median(values[:, place], axis=1)}")
        duels += [Duel(name, form, measure, *both) for measure, both in zip(CLAIMED, values, strict=True)]
    return duels


def judged(duel: Duel, tests: int) -> tuple[float, str]:
    """The two-sided Mann-Whitney p-value, times the number of tests (Bonferroni), and the winner."""
    nsga2, moppa = ([float(f"{value:.{DIGITS}g}") for value in values] for values in (duel.nsga2, duel.moppa))
    if len({*nsga2, *moppa}) == 1:
        return 1.0, "neither"
    test = mannwhitneyu(nsga2, moppa)
    p = min(1.0, tests * float(test.pvalue))
    if p >= LEVEL:
        return p, "neither"
    return p, "MOPPA" if test.statistic > len(nsga2) * len(moppa) / 2 else "NSGA-II"


def median_cell(values: np.ndarray) -> str:
    median, missing = float(np.median(values)), int(np.isinf(values).sum())
    return (number(median, 5) if median < math.inf else "-") + f" ({missing} without)" * bool(missing)


def verdict(measure: str, winners: Sequence[str]) -> str:
    claimed = CLAIMED[measure]
    won, tied = winners.count(claimed), winners.count("neither")
    lost = len(winners) - won - tied
    if won == len(winners):
        word = "holds"
    elif won:
        word = "holds only on some models"
    else:
        word = "does not hold" if lost else "is not supported"
    claim = "the better best point" if measure == "distance" else "the more even spread"
    return f"that {claimed} gives {claim} {word} (better on {won}, worse on {lost}, no difference shown on {tied})"


def search_report(duels: Sequence[Duel], seeds: int, generations: dict[str, int]) -> list[str]:
    rows = [["Model", "Form", "Measure", "NSGA-II", "MOPPA", "p", "Better"]]
    winners: dict[tuple[str, str], list[str]] = {}
    for duel in duels:
        p, winner = judged(duel, sum(other.form == duel.form for other in duels))
        rows.append([*duel[:3], median_cell(duel.nsga2), median_cell(duel.moppa), f"{p:.1g}", winner])
        winners.setdefault((duel.form, duel.measure), []).append(winner)
    legend = (
        f"Medians over {seeds} seeds with size {SIZE}: {generations['textbook']} generations for the textbook forms "
        f"and {generations['guided']} for the guided ones. Lower is better, and a run without enough feasible points "
        f"ranks last. p is from a Mann-Whitney test with Bonferroni's correction within each form, judged at {LEVEL}."
    )
    verdicts = [
        f"For the {form} forms, the claim {verdict(measure, winners[form, measure])}."
        for form in reversed(FORMS)
        for measure in CLAIMED
    ]
    return [legend, common.markdown(rows), *verdicts]


def built_in(quick: bool) -> list[tuple[str, hm.MOLP]]:
    problems = [hm.example(name) for name in EXAMPLES[: 2 if quick else None]]
    problems += [hm.generate(family, q, columns=size) for family, q, size in (() if quick else GENERATED)]
    return [(problem.name, problem) for problem in problems]


def main(argv: Sequence[str] | None = None) -> None:
    parser = common.argument_parser(__doc__, takes_problems=True)
    parser.add_argument("--seeds", type=int, metavar="N", help="runs of each search (default 30)")
    parser.add_argument("--time-limit", type=float, default=60, metavar="S", help="for each exact run (default 60)")
    args = parser.parse_args(argv)
    seeds = args.seeds if args.seeds is not None else 2 if args.quick else 30
    if seeds < 1:
        raise hm.InputError(f"--seeds must be at least 1, not {seeds}")
    generations = QUICK_GENERATIONS if args.quick else GENERATIONS
    outside = [(file.name, hm.read(file)) for file in common.model_files(args.problems)]
    args.out.mkdir(parents=True, exist_ok=True)
    exact_rows("", hm.example("thesis-4.2"), math.inf)  # loads the compiled code
    counts = [["Model", "Efficient bases", "Extreme points", *WHOLE_FRONT]]
    preferred = [["Model", *WHOLE_FRONT, "interior-point", "Whole front"]]
    duels: list[Duel] = []
    for name, problem in outside or built_in(args.quick):
        try:
            count_row, preferred_row, exact = exact_rows(name, problem, args.time_limit)
        except hm.InputError as error:
            common.log(f"skipped {name}: {error}")
            continue
        counts.append(count_row)
        preferred.append(preferred_row)
        if not has_ideal_point(exact):
            common.log(f"no searches on {name}: they need its whole front and a finite ideal point")
        elif outside or name in SEARCHED:
            duels += duels_on(name, problem, exact, seeds, generations)
    if len(counts) == 1:
        raise hm.InputError("no model could be run")
    common.publish(
        args.out / "thesis.md",
        "The points that each exact method returns, and its time.",
        common.markdown(counts),
        "The distance from the ideal point to each method's most preferred point, in the objectives' own units.",
        common.markdown(preferred),
        *(search_report(duels, seeds, generations) if duels else ["The searches were not compared."]),
    )


if __name__ == "__main__":
    common.launch(main)
