"""What each number in a score means."""

from typing import Literal, NamedTuple


class Metric(NamedTuple):
    """A column heading, one line of help, and which way is better (``None`` for neither)."""

    label: str
    explanation: str
    better: Literal["lower", "higher"] | None


METRICS = {
    "points": Metric("Points", "how many points were scored", None),
    "distance": Metric("Distance", "how far the worst point could improve in all objectives at once", "lower"),
    "gd": Metric("GD", "mean distance from a point to the reference", "lower"),
    "igd": Metric("IGD", "mean distance from the reference to the nearest point", "lower"),
    "igd_plus": Metric("IGD+", "as IGD, counting only the objectives in which the point is worse", "lower"),
    "epsilon": Metric("Epsilon", "the least shift that makes the points dominate the whole reference", "lower"),
    "hypervolume": Metric("Hypervolume", "volume dominated, up to 10% beyond the reference's worst values", "higher"),
    "hv_ratio": Metric("HV ratio", "hypervolume as a share of the reference's", "higher"),
    "spread": Metric("Spread", "0 for evenly spaced points that reach the reference's extremes", "lower"),
    "spacing": Metric("Spacing", "standard deviation of the distances between neighbouring points", "lower"),
    "ideal_distance": Metric("To ideal", "distance from the ideal point to the nearest point", "lower"),
    "infeasible": Metric("Infeasible", "points left out for violating the constraints or beating the front", "lower"),
}

# What a score holds instead, or as well, when the front is known only through bounds.
UPPER_BOUNDS = {
    "distance": Metric("Distance <=", "the worst point cannot improve by more in all objectives at once", "lower"),
    "gap_bound": Metric("Gap <=", "no part of the true front is further beyond the points' convex hull", "lower"),
}


def shown_metrics(from_bounds: bool) -> dict[str, Metric]:
    """In the order of a table, where upper bounds come straight after the number of points."""
    if not from_bounds:
        return METRICS
    others = {key: metric for key, metric in METRICS.items() if key not in UPPER_BOUNDS}
    return {"points": METRICS["points"]} | UPPER_BOUNDS | others
