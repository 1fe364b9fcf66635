"""Dominated volumes that moocore does not cover: those of surfaces, and estimates that compare two fronts.

An estimate shoots fixed rays from the corner to the far sides of a box. If a region reaches the share ``t`` of
each ray, its volume is the box's times the mean of ``t ** q``. Two regions measured along the same rays have errors
that largely cancel, and a subset never gets the larger volume.
"""

import itertools

import numpy as np

from heurmolp.metrics.faces import batches

CORNER = 1.1  # of the hypervolume, in ranges from the ideal point, so that extreme points count
MOST_RAYS, FEWEST_RAYS = 50_000, 2_000
MOST_HULL_OBJECTIVES = 4
CLOSE_ENOUGH, ROUGH = 0.005, 0.05  # relative standard errors


def ray_count(work: int, cost_of_one: int) -> int:
    return int(np.clip(work // cost_of_one, FEWEST_RAYS, MOST_RAYS))


def unit_rays(q: int, count: int) -> np.ndarray:
    """Points spread over the far sides of the unit cube. A shorter list is a prefix of a longer one."""
    rays = 1 - np.random.default_rng(0).random((count, q))
    return rays / rays.max(axis=1, keepdims=True)


def reach_of_points(points: np.ndarray, corner: np.ndarray, rays: np.ndarray) -> np.ndarray:
    """For each ray, the largest ``t`` such that a point dominates ``corner - t * ray``."""
    room = np.ascontiguousarray(np.maximum(corner - points, 0).T)
    reach = np.empty(len(rays))
    for rows in batches(len(rays), len(points)):
        inverse = 1 / rays[rows]
        least = inverse[:, :1] * room[0]
        for k in range(1, len(room)):
            np.minimum(least, inverse[:, k, None] * room[k], out=least)
        reach[rows] = least.max(axis=1)
    return reach


def reach_of_facets(normals: np.ndarray, levels: np.ndarray, corner: np.ndarray, rays: np.ndarray) -> np.ndarray:
    """For each ray, the largest ``t`` such that ``normals @ (corner - t * ray) >= levels``."""
    room = normals @ corner - levels
    if room.min() <= 0:
        return np.zeros(len(rays))
    polar = np.ascontiguousarray((normals / room[:, None]).T)
    return 1 / np.concatenate([(rays[rows] @ polar).max(axis=1) for rows in batches(len(rays), len(room))])


def relative_error(draws: np.ndarray) -> float:
    """The standard error of the draws' mean, as a share of it."""
    return float((draws / draws.mean()).std() / np.sqrt(len(draws))) if draws.any() else np.inf


def estimated_volume(points: np.ndarray, corner: np.ndarray, work: int) -> float:
    """The hypervolume of points that all dominate the corner."""
    sides, q, count = corner - points.min(axis=0), len(corner), ray_count(work, points.size)
    draws = sides.prod() * reach_of_points(points, corner, unit_rays(q, count) * sides) ** q
    if relative_error(draws) > CLOSE_ENOUGH:
        draws = min(_draws_in_boxes(points, corner, count), draws, key=relative_error)
    return float(draws.mean())


def _draws_in_boxes(points: np.ndarray, corner: np.ndarray, count: int) -> np.ndarray:
    """For thin regions, which rays miss: draw within each point's own box, and divide by the boxes that overlap."""
    rng = np.random.default_rng(0)
    boxes = (corner - points).prod(axis=1)
    lows = points[rng.choice(len(points), count, p=boxes / boxes.sum())]
    drawn = lows + rng.random(lows.shape) * (corner - lows)
    overlaps = [(points <= drawn[rows, None]).all(axis=2).sum(axis=1) for rows in batches(count, points.size)]
    return boxes.sum() / np.concatenate(overlaps)


def hull_volume(vertices: np.ndarray, corner: np.ndarray) -> float | None:
    """The volume between the convex hull of the vertices and the corner; ``None`` where only an estimate will do."""
    import moocore
    from scipy.spatial import ConvexHull, QhullError

    q = len(corner)
    if (vertices >= corner).any():
        return None
    if len(vertices) == 1 or q == 1:
        return float((corner - vertices.min(axis=0)).prod())
    if q > MOST_HULL_OBJECTIVES:
        return None
    # The region's other vertices lie on the sides of the box, where some objectives are raised to the corner.
    shadows = [vertices, corner[None]]
    for size in range(1, q):
        for kept in map(list, itertools.combinations(range(q), size)):
            part = vertices[:, kept]
            part = part[moocore.is_nondominated(part)] if size > 1 else part.min(keepdims=True)
            shadows.append(np.tile(corner, (len(part), 1)))
            shadows[-1][:, kept] = part
    try:
        # Merging the many coplanar facets is slow and can fail; joggling moves the volume by about 1e-9.
        return float(ConvexHull(np.vstack(shadows), qhull_options="QJ" if q > 2 else None).volume)
    except QhullError:
        return None
