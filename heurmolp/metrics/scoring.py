"""``score``: every metric of a set of points against one reference."""

import math
import warnings
from functools import cached_property
from typing import Any

import numpy as np

from exact.errors import InputError
from exact.front import Front, Status
from exact.model import MOLP
from exact.tolerances import FEASIBILITY
from heurmolp.coercion import as_front, point_caveats, unwrapped
from heurmolp.comparison.references import REFERENCE_SECONDS, caveat, has_pooled_bounds, is_exact, reference_for
from heurmolp.methods import solve
from heurmolp.metrics import indicators, volume
from heurmolp.metrics.bounds import Bounds
from heurmolp.metrics.inputs import (
    checked_problem,
    exact_method,
    feasible_rows,
    honouring_integrality,
    is_whole_set,
    objective_ranges,
)
from heurmolp.metrics.sampling import sample_faces
from heurmolp.metrics.surface import Surface
from heurmolp.metrics.table import METRICS, UPPER_BOUNDS

CORNER = 1.1  # of the hypervolume, in ranges from the ideal point, so that extreme points count
SAMPLES = 10_000
_SURFACE_SAMPLES = 500  # each costs a projection when the thing scored is a surface too
_BEYOND = 10 * FEASIBILITY  # in ranges; a point that is feasible within the tolerance can be a little beyond
_RAY_WORK = 300_000_000


def score(
    points: Any, problem: MOLP | None = None, reference: Any = None, *, reference_time_limit: float = REFERENCE_SECONDS
) -> dict[str, Any]:
    """The metrics listed in ``heurmolp.metrics.METRICS``, and under ``"note"`` any caveat as text.

    ``points`` and ``reference`` are each a ``Front``, a pymoo result, a DEAP population, or a table of objective
    values in the problem's own sense; named columns are matched by name.
    A front with facets is a continuous surface, and anything else is a set of points. Distances
    are in the reference's objective ranges.

    Without a reference, the exact front gets ``reference_time_limit`` seconds. If that is too little, a search as
    long supplies bounds: ``"distance"`` and ``"gap_bound"`` are then upper bounds, listed under ``"upper_bounds"``.

    Points that violate the problem's constraints or lie beyond a complete front are left out with a warning, and
    counted under ``"infeasible"``. The front of an integer model is a set of points, found by ``integer``, and
    bounds play no part. A metric that is undefined, as for no points, is NaN.

    >>> result = score([[0, 4], [2, 3]], reference=[[0, 4], [1, 2], [4, 0]])
    >>> result["points"], result["distance"], result["epsilon"]
    (2, 0.25, 0.75)
    """
    points, reference = unwrapped(points, problem), unwrapped(reference, problem)
    if isinstance(reference, Reference):
        result = reference.score(points)
    elif problem is None and reference is None:
        result = _score_alone(as_front(points, "points"))
    else:
        sense = points.sense if isinstance(points, Front) else None
        if problem is not None:  # bad points should not have to wait for the exact front
            points = as_front(points, "points", checked_problem(problem).sense)
            if reference is None:
                reference = reference_for(problem, points, reference_time_limit)
        result = Reference(reference, problem, sense=sense).score(points)
    if result["infeasible"]:
        warnings.warn(result["note"], stacklevel=2)
    return result


class Reference:
    """A reference front, prepared once for scoring many runs. With no front, the problem's exact one is computed.

    ``sense`` is used when neither the problem nor the front states one.
    """

    def __init__(self, front: Any = None, problem: MOLP | None = None, *, sense: tuple[str, ...] | None = None) -> None:
        if problem is not None or front is None:
            problem = checked_problem(problem)
            front, sense = solve(problem, exact_method(problem)) if front is None else front, problem.sense
        elif isinstance(front, Front) and (front.method or "max" in front.sense):
            sense = front.sense
        self.problem, self.front = problem, honouring_integrality(as_front(front, "reference", sense), problem)
        if not feasible_rows(self.front, problem, "reference").all():
            raise InputError("reference holds points that violate the problem's constraints")
        self.surface: Surface | None = None
        self.bounds: Bounds | None = None
        if not len(self.front):
            return
        self.ideal = (self.front.F * self.front.signs).min(axis=0)
        self.scale = objective_ranges(self.front, problem)
        self.corner = np.full(len(self.scale), CORNER)
        self.points = self.normalized(self.front.F)
        if len(self.front.facets):
            self.surface = Surface(self.front, self.ideal, self.scale)
        if has_pooled_bounds(self.front):
            self.bounds = Bounds(self.front, self.ideal, self.scale)

    def normalized(self, F: np.ndarray) -> np.ndarray:
        """Objective values as minimised, with the reference spanning 0 to 1 in each."""
        return (F * self.front.signs - self.ideal) / self.scale

    def score(self, points: Any) -> dict[str, Any]:
        """As the function ``score``, but with no warning."""
        front = honouring_integrality(as_front(points, "points", self.front.sense or None), self.problem)
        feasible = feasible_rows(front, self.problem, "points")
        notes = [f"Left out {_count(~feasible)} violating the constraints."] if not feasible.all() else []
        notes += point_caveats(front, self.front)
        result: dict[str, Any] = dict.fromkeys(METRICS, math.nan)
        if self.bounds:
            result |= {"gap_bound": math.nan, "upper_bounds": list(UPPER_BOUNDS)}
        kept = int(feasible.sum())
        if not len(self.front):
            notes.append(f"The reference has no points (status {self.front.status}).")
        elif kept:
            Z = self.normalized(front.F[feasible])
            itself = self._is_own_surface(front)
            shifts = np.zeros(kept) if itself or self.surface is None else self.surface.shifts(Z)
            if is_whole_set(self.front) and not front.X.size:  # checked variables outrank any front
                shifts = np.array([(point - self.points).min(axis=1).max() for point in Z])
            beyond = shifts < -self._allowance
            if beyond.any():
                notes.append(
                    f"Left out {_count(beyond)} up to {-shifts.min():.2g} of the range beyond the complete front, "
                    "where nothing is feasible."
                )
            if self.bounds and not front.X.size:  # checked variables outrank any bound
                beyond = self.bounds.slacks(Z) < -self.bounds.allowance
                if beyond.any():
                    notes.append(f"Left out {_count(beyond)} beyond the proved bounds, where nothing is feasible.")
            Z, kept = Z[~beyond], int((~beyond).sum())
            if kept:
                result |= self._shape(Z)
                if kept == len(front) and len(front.facets):
                    result |= self._of_surface(None if itself else Surface(front, self.ideal, self.scale))
                else:
                    result |= self._of_points(Z)
                result |= {"distance": 0.0, "gd": 0.0} if itself else self._closeness(Z, shifts[~beyond])
                if self.bounds:
                    result |= _proved(self.bounds, front, np.flatnonzero(feasible)[~beyond], Z)
                if self.surface is not None and not self.surface.bounded:
                    result["ideal_distance"] = math.inf
                notes += self._caveats()
        return result | {"points": kept, "infeasible": len(front) - kept, "note": " ".join(notes)}

    def hv_ratio(self, F: np.ndarray) -> float:
        """That one metric, for objective values known to be feasible, such as a run's history."""
        return self._volumes(self.normalized(F))["hv_ratio"] if len(F) and len(self.front) else math.nan

    @cached_property
    def samples(self) -> np.ndarray:
        """Where coverage is measured, normalised: evenly over a surface, or at the reference's own points."""
        return self.points if self.surface is None else sample_faces(self.points, self.surface.faces, SAMPLES)

    @property
    def _allowance(self) -> float:
        if not is_exact(self.front):
            return math.inf
        tolerance = self.surface.tolerance if self.surface else 0.0
        return _BEYOND + tolerance + (self.front.gap or 0) * float((self.front.scale / self.scale).max())

    def _is_own_surface(self, front: Front) -> bool:
        same = np.array_equal(front.F, self.front.F) and np.array_equal(front.facets, self.front.facets)
        return same and self.surface is not None

    def _shape(self, Z: np.ndarray) -> dict[str, float]:
        spread = indicators.spread if Z.shape[1] == 2 else indicators.generalized_spread
        return {"spread": spread(Z, self.points), "spacing": indicators.spacing(Z)}

    def _closeness(self, Z: np.ndarray, shifts: np.ndarray) -> dict[str, float]:
        if self.surface is None:
            return {"distance": indicators.distance(Z, self.points), "gd": indicators.gd(Z, self.points)}
        return {"distance": max(0.0, float(shifts.max())), "gd": float(self.surface.distances(Z).mean())}

    def _of_points(self, Z: np.ndarray) -> dict[str, float]:
        return self._volumes(Z) | {
            "igd": indicators.igd(Z, self.samples),
            "igd_plus": indicators.igd_plus(Z, self.samples),
            "epsilon": max(indicators.epsilon(Z, self.samples), indicators.epsilon(Z, self.points)),
            "ideal_distance": indicators.ideal_distance(Z, 0),
        }

    def _of_surface(self, other: Surface | None) -> dict[str, float]:
        """The coverage that another surface gives, or with ``None`` the reference's own."""
        surface = other or self.surface
        assert surface is not None
        result = {"ideal_distance": float(surface.excesses(np.zeros((1, len(self.scale))))[0])}
        if other is None:
            return result | {"igd": 0.0, "igd_plus": 0.0, "epsilon": 0.0, "hypervolume": self._volume, "hv_ratio": 1.0}
        few = self.samples if self.surface is None else sample_faces(self.points, self.surface.faces, _SURFACE_SAMPLES)
        covered = volume.hull_volume(other.vertices, self.corner) if other.bounded else None
        if covered is None or self._exact_volume is None:
            reach = volume.reach_of_facets(other.normals, other.levels, self.corner, self._rays)
            covered = self._volume * self._share(reach)
        return result | {
            "igd": float(other.distances(few).mean()),
            "igd_plus": float(other.excesses(few).mean()),
            "epsilon": 0.0 - float(other.shifts(self.points).min()),  # convex, so the worst is at a vertex
            "hypervolume": covered,
            "hv_ratio": covered / self._volume,
        }

    def _volumes(self, Z: np.ndarray) -> dict[str, float]:
        covered = indicators.hypervolume(Z, self.corner)
        if self._exact_volume is not None:
            return {"hypervolume": covered, "hv_ratio": covered / self._exact_volume}
        rays = self._rays[: volume.ray_count(_RAY_WORK, Z.size)]
        reach = volume.reach_of_points(Z, self.corner, rays)
        too_thin = volume.relative_error(reach ** len(self.scale)) > volume.ROUGH
        return {"hypervolume": covered, "hv_ratio": covered / self._volume if too_thin else self._share(reach)}

    @cached_property
    def _exact_volume(self) -> float | None:
        if self.surface is None:
            exact = indicators.has_exact_hypervolume(*self.points.shape)
            return indicators.hypervolume(self.points, self.corner) if exact else None
        return volume.hull_volume(self.points, self.corner) if self.surface.bounded else None

    @cached_property
    def _volume(self) -> float:
        if self._exact_volume is not None:
            return self._exact_volume
        of_points = indicators.hypervolume(self.points, self.corner)
        if self.surface is None:
            return of_points
        return max(of_points, float(self.corner.prod() * self._ray_volumes.mean()))

    @cached_property
    def _rays(self) -> np.ndarray:
        cost = self.points.size if self.surface is None else len(self.surface.levels)
        return volume.unit_rays(len(self.scale), volume.ray_count(_RAY_WORK, cost)) * self.corner

    @cached_property
    def _ray_volumes(self) -> np.ndarray:
        if self.surface is None:
            reach = volume.reach_of_points(self.points, self.corner, self._rays)
        else:
            reach = volume.reach_of_facets(self.surface.normals, self.surface.levels, self.corner, self._rays)
        return reach ** len(self.scale)

    def _share(self, reach: np.ndarray) -> float:
        return float((reach ** len(self.scale)).sum() / self._ray_volumes[: len(reach)].sum())

    def _caveats(self) -> list[str]:
        notes = []
        if self.front.stats.get("pooled"):
            notes.append(caveat(self.front))
        elif self.front.method and self.front.status is not Status.COMPLETE:
            notes.append(f"The reference is not the exact front (status {self.front.status}).")
        if self.surface is not None and not self.surface.bounded:
            notes.append("The reference is unbounded; IGD and epsilon are measured between its vertices.")
        if self.surface is not None and "samples" in vars(self) and not self.surface.has_all_faces:
            notes.append("The reference has too many faces to list; GD and coverage use a sample of them.")
        if self._exact_volume is None:
            rough = self.surface is not None and volume.relative_error(self._ray_volumes) > volume.ROUGH
            notes.append("The reference's hypervolume is " + ("only a rough estimate." if rough else "an estimate."))
        return notes


def _proved(bounds: Bounds, front: Front, rows: np.ndarray, Z: np.ndarray) -> dict[str, float]:
    """Upper bounds for those rows of a front: from the pooled bounds, or its own proofs where they are tighter."""
    stretch = bounds.stretch(front)
    distances = np.minimum(bounds.slacks(Z), front.distances[rows] * stretch)
    own_gap = math.inf if front.gap is None or len(rows) < len(front) else front.gap * stretch
    return {"distance": max(float(distances.max()), 0.0), "gap_bound": min(bounds.gap(Z), own_gap)}


def _score_alone(front: Front) -> dict[str, Any]:
    result = Reference(front).score(front)
    relative = ("distance", "gd", "igd", "igd_plus", "epsilon", "hv_ratio", "spread")
    note = "With no problem or reference, the points are measured in their own ranges."
    return result | dict.fromkeys(relative, math.nan) | {"note": note}


def _count(marked: np.ndarray) -> str:
    return "1 point" if marked.sum() == 1 else f"{marked.sum()} points"
