"""The nondominated part of a union of segments in the plane.

Segments are an array of shape (count, 2, 2). Each runs from its upper left end to its lower right one, and a point
is a segment with equal ends.
"""

import numpy as np

_NEAR = 100  # margins


def undominated(segments: np.ndarray, rivals: np.ndarray, margin: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The parts of ``segments`` that beat all ``rivals`` by ``margin`` in some objective.

    Returns for each part its segment, and its two ends as shares of the way along that.
    """
    enter, leave = _dominated_shares(segments, rivals - margin)
    hidden = enter <= leave
    lengths = abs(segments[:, 1] - segments[:, 0])
    # The margin decides what is hidden, but a cut is made at the true crossing where that is near.
    near = (_NEAR * margin / np.maximum(lengths, np.finfo(float).tiny ** 0.5)).min(axis=1, keepdims=True)
    enter, leave = (
        np.where((wide > 0) & (wide < 1) & (abs(true - wide) <= near), true, wide)
        for wide, true in zip((enter, leave), _dominated_shares(segments, rivals), strict=True)
    )
    untouched = np.flatnonzero(~hidden.any(axis=1))
    owners, shares = untouched.tolist(), [(0.0, 1.0)] * len(untouched)
    for index in np.flatnonzero(hidden.any(axis=1) & ~(hidden & (enter <= 0) & (leave >= 1)).any(axis=1)):
        reached = 0.0
        for start, stop in [
            *sorted(zip(enter[index, hidden[index]], leave[index, hidden[index]], strict=True)),
            (1, 1),
        ]:
            if ((start - reached) * lengths[index] > 4 * margin).any():
                owners.append(int(index))
                shares.append((reached, start))
            reached = max(reached, stop)
    return np.array(owners, int), np.reshape(shares, (-1, 2))


def lower_chain(Y: np.ndarray, margin: np.ndarray) -> list[int]:
    """The rows that are the nondominated vertices of the points' convex hull, from upper left to lower right."""
    points, (wide, high) = Y.tolist(), margin.tolist()
    chain: list[int] = []
    for index in np.lexsort(Y.T[::-1]).tolist():
        x, y = points[index]
        if chain and y >= points[chain[-1]][1] - high:
            continue
        while chain:
            (a, b), (c, d) = points[chain[max(len(chain) - 2, 0)]], points[chain[-1]]
            bulge = (c - a) * (y - b) - (d - b) * (x - a)
            if x > c + wide and (len(chain) == 1 or bulge > wide * (b - y) + high * (x - a)):
                break
            chain.pop()
        chain.append(index)
    return chain


def between(ends: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """For each pair of ends, the points at two shares of the way; exactly the ends at 0 and 1."""
    first, last, shares = ends[:, :1], ends[:, 1:], shares[:, :, None]
    return np.where(shares == 1, last, first + shares * (last - first))


def _dominated_shares(segments: np.ndarray, rivals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each segment enters and leaves the convex set that each rival dominates."""
    start, step = segments[:, None, 0], (segments[:, 1] - segments[:, 0])[:, None]
    top, bottom = rivals[None, :, 0], rivals[None, :, 1]
    normal = np.maximum((bottom - top)[..., ::-1] * [-1, 1], 0)
    enter, leave = np.zeros((len(segments), len(rivals))), np.ones((len(segments), len(rivals)))
    for height, slope in (
        (start[..., 0] - top[..., 0], step[..., 0]),
        (start[..., 1] - bottom[..., 1], step[..., 1]),
        ((normal * (start - top)).sum(axis=2), (normal * step).sum(axis=2)),
    ):
        with np.errstate(divide="ignore", invalid="ignore"):
            crossing = -height / slope
        enter = np.where(slope > 0, np.maximum(enter, crossing), enter)
        leave = np.where(slope < 0, np.minimum(leave, crossing), np.where((slope == 0) & (height < 0), -1, leave))
    return enter, leave
