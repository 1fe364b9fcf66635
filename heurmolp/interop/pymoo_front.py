"""The exact front as pymoo wants it: a table of points."""

import math
import warnings

import numpy as np

from exact import checks
from exact.front import Front, Status
from exact.model import MOLP
from heurmolp.metrics.extremes import front_ranges
from heurmolp.metrics.sampling import sample_faces
from heurmolp.metrics.surface import Surface, efficient_rays
from heurmolp.reference.exact_front import exact_front


class KnownFront:
    """Solves a model when first asked, and again only when an unfinished solve is given more time."""

    def __init__(self, problem: MOLP) -> None:
        self.problem = problem
        self._front: Front | None = None
        self._granted, self._lack = -math.inf, ""

    def whole(self, time_limit: float | None) -> Front | None:
        """The complete front, or ``None`` with a warning that says why."""
        seconds = math.inf if time_limit is None else time_limit
        seconds = checks.duration(seconds, "time_limit")
        if seconds > self._granted:
            front = exact_front(self.problem, time_limit)
            late = front.status is Status.TIME_LIMIT
            self._front = front if front.status is Status.COMPLETE else None
            self._granted = seconds if late else math.inf
            self._lack = (
                f"it takes over {seconds:g} s; pass a larger time_limit, or None"
                if late
                else f"its status is {front.status}. {front.message}".strip()
            )
        if self._front is None:
            warnings.warn(f"The exact front is not available: {self._lack}", stacklevel=2)
        return self._front

    def points(self, count: int, time_limit: float | None, variables: bool) -> np.ndarray | None:
        """Minimised outcomes in the order of the first objective, or the ``variables`` that give those rows."""
        count = checks.whole_number(count, "n_points")
        if (front := self.whole(time_limit)) is None:
            return None
        if len(efficient_rays(front)):
            warnings.warn("The exact front is unbounded, so no table of points can cover it.", stacklevel=2)
            return None
        F = front.F * front.signs
        if self.problem.integrality.any() or len(F) == 1:
            return (front.X if variables else F)[np.argsort(F[:, 0], kind="stable")]
        ideal, scale = F.min(axis=0), front_ranges(front, self.problem)
        surface = Surface(front, ideal, scale)
        # With these corners the points span the ideal and nadir points, by which pymoo normalises.
        corners = np.unique([F.argmin(axis=0), F.argmax(axis=0)])
        Z = np.empty((0, len(scale)))
        if count > len(corners):
            Z = sample_faces(surface.vertices, surface.faces, count - len(corners))
        table = np.vstack([F[corners], ideal + Z * scale])
        order = np.argsort(table[:, 0], kind="stable")
        if variables:
            table = np.vstack([front.X[corners], *(mix @ front.X[face] for face, mix in map(surface.nearest, Z))])
        return table[order]
