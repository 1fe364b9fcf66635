"""The hypervolume of a shape, and its share of a reference's."""

from functools import cached_property

import numpy as np

from heurmolp.metrics import indicators, volume
from heurmolp.metrics.shapes import PointShape, SurfaceShape

_RAY_WORK = 300_000_000


class VolumeShares:
    """Where a volume is not exact, both shapes are measured along the same rays, so that the errors cancel."""

    def __init__(self, reference: PointShape, corner: np.ndarray) -> None:
        self.reference, self.corner = reference, corner

    def of(self, shape: PointShape) -> dict[str, float]:
        covered = self.whole if shape is self.reference else shape.exact_volume(self.corner)
        is_surface = isinstance(shape, SurfaceShape)
        if covered is None and not is_surface:
            covered = indicators.hypervolume(shape.vertices, self.corner)
        if covered is not None and (self.exact is not None or shape is self.reference):
            return {"hypervolume": covered, "hv_ratio": covered / self.whole}
        rays = self._rays if is_surface else self._rays[: volume.ray_count(_RAY_WORK, shape.ray_cost)]
        draws = shape.reach(self.corner, rays) ** len(self.corner)
        share = float(draws.sum() / self.draws[: len(draws)].sum())
        if covered is None or is_surface:
            return {"hypervolume": share * self.whole, "hv_ratio": share}
        too_thin = volume.relative_error(draws) > volume.ROUGH
        return {"hypervolume": covered, "hv_ratio": covered / self.whole if too_thin else share}

    @cached_property
    def exact(self) -> float | None:
        return self.reference.exact_volume(self.corner)

    @cached_property
    def whole(self) -> float:
        """The reference's volume, exact or not."""
        if self.exact is not None:
            return self.exact
        of_points = indicators.hypervolume(self.reference.vertices, self.corner)
        if not isinstance(self.reference, SurfaceShape):
            return of_points
        return max(of_points, float(self.corner.prod() * self.draws.mean()))

    @cached_property
    def draws(self) -> np.ndarray:
        """The share of the box that the reference dominates, as each ray sees it."""
        return self.reference.reach(self.corner, self._rays) ** len(self.corner)

    def caveats(self) -> list[str]:
        if self.exact is not None:
            return []
        is_rough = isinstance(self.reference, SurfaceShape) and volume.relative_error(self.draws) > volume.ROUGH
        return ["The reference's hypervolume is " + ("only a rough estimate." if is_rough else "an estimate.")]

    @cached_property
    def _rays(self) -> np.ndarray:
        return volume.unit_rays(len(self.corner), volume.ray_count(_RAY_WORK, self.reference.ray_cost)) * self.corner
