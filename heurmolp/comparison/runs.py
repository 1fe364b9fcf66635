"""The fronts and scores of a comparison, and their numbers summed up."""

import math
import statistics
from dataclasses import dataclass
from typing import Any

from exact.front import Front
from exact.model import MOLP
from heurmolp.metrics.table import METRICS, UPPER_BOUNDS, shown_metrics

EFFORT = {"lp_solves": "LP solves", "pivots": "Pivots", "seconds": "Seconds"}

Summary = dict[str, dict[str, float] | None]


@dataclass(frozen=True, eq=False, repr=False)
class Runs:
    problem: MOLP
    reference: Front
    reference_score: dict[str, Any]
    fronts: dict[str, list[Front]]
    scores: dict[str, list[dict[str, Any]]]
    interrupted: bool = False
    default_time_limit: float | None = None

    def median_fronts(self) -> dict[str, Front]:
        """Each method's middle run by hypervolume, among those that found points."""
        chosen = {}
        for name, runs in self.fronts.items():
            ranked = sorted(
                (score["hypervolume"], index) for index, score in enumerate(self.scores[name]) if score["points"]
            )
            chosen[name] = runs[ranked[(len(ranked) - 1) // 2][1] if ranked else 0]
        return chosen


def _finite(value: Any) -> float | None:
    if value is None or not math.isfinite(value):
        return None
    return value.item() if hasattr(value, "item") else value


def run_record(front: Front, score: dict[str, Any]) -> dict[str, Any]:
    return {
        "status": str(front.status),
        "seed": front.stats.get("seed"),
        "gap": _finite(front.gap),
        **{key: _finite(front.stats.get(key)) for key in EFFORT},
        **{key: _finite(score[key]) for key in METRICS | UPPER_BOUNDS if key in score},
        "note": score["note"],
    }


def summary_of(fronts: list[Front], scores: list[dict[str, Any]]) -> Summary:
    records = [run_record(*run) for run in zip(fronts, scores, strict=True)]
    with_points = [record for record in records if record["points"]] or records
    summary: Summary = {}
    for key in (*shown_metrics("upper_bounds" in scores[0]), "gap", *EFFORT):
        values = [record[key] for record in (records if key in EFFORT else with_points) if record[key] is not None]
        summary[key] = {"median": statistics.median(values), "min": min(values), "max": max(values)} if values else None
    return summary
