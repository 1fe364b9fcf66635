"""Choosing a few points that represent many."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from exact.jit.compile import vector_kernel
from exact.tolerances import SAME_OUTCOME
from heurmolp.metrics.volume import CORNER

_MARGIN = 1e-9  # from 0 and 1, whose quantiles would give a direction a zero or an infinite entry


def well_spread(Z: np.ndarray, size: int, probes: np.ndarray, for_shape: int, n_directions: int) -> np.ndarray:
    """The indices of at most ``size`` rows of the normalised outcomes ``Z``.

    First comes the best point of each objective. Up to ``for_shape`` points then go to whichever weight vector in
    ``probes`` is served worst, which keeps the corners of the front. The rest add the most hypervolume.
    """
    if len(Z) <= size:
        return np.arange(len(Z))
    q = Z.shape[1]
    chosen: list[int] = []
    if size >= q:
        chosen = list(dict.fromkeys((Z + SAME_OUTCOME * Z.sum(axis=1, keepdims=True)).argmin(axis=0).tolist()))
        values = probes @ Z.T
        winners, least = values.argmin(axis=1), values.min(axis=1)
        reached = values[:, chosen].min(axis=1)
        while len(chosen) < for_shape and (reached - least).max() > SAME_OUTCOME:
            chosen.append(int(winners[(reached - least).argmax()]))
            reached = np.minimum(reached, values[:, chosen[-1]])
    room = np.maximum(CORNER - Z, 0).astype(np.float32)
    return np.sort(_greedy_volume(room, _inverse_directions(q, n_directions), np.array(chosen, np.int64), size))


@lru_cache(maxsize=8)
def _inverse_directions(q: int, count: int) -> np.ndarray:
    """Reciprocals of directions spread evenly over the positive part of the sphere, one row an objective."""
    root = 2.0
    for _ in range(60):  # the generalised golden ratio gives an even sequence in any dimension
        root = (1 + root) ** (1 / (q + 1))
    uniform = (0.5 + np.arange(1, count + 1) * root ** -np.arange(1.0, q + 1)[:, None]) % 1
    directions = ndtri(0.5 + np.clip(uniform, _MARGIN, 1 - _MARGIN) / 2)
    # A common factor keeps the q-th powers of the radii within single precision.
    return np.ascontiguousarray(np.linalg.norm(directions, axis=0) / directions / np.sqrt(q), dtype=np.float32)


@vector_kernel
def _volumes(room: np.ndarray, inverse: np.ndarray, radius: np.ndarray, out: np.ndarray) -> None:
    """A box's share of volume along each direction: the q-th power of how far a ray from the corner stays in it."""
    for d in range(len(out)):
        radius[d], out[d] = room[0] * inverse[0, d], 1
    for k in range(1, len(room)):
        side = room[k]
        for d in range(len(out)):
            reach = side * inverse[k, d]
            radius[d] = reach if reach < radius[d] else radius[d]
    for _ in range(len(room)):
        for d in range(len(out)):
            out[d] *= radius[d]


@vector_kernel
def _greedy_volume(room: np.ndarray, inverse: np.ndarray, forced: np.ndarray, size: int) -> np.ndarray:
    """Gains only shrink as points are added, so a point whose fresh gain beats all older ones is the best."""
    count, directions = len(room), inverse.shape[1]
    volumes, radius = np.empty((count, directions), np.float32), np.empty(directions, np.float32)
    for i in range(count):
        _volumes(room[i], inverse, radius, volumes[i])
    covered, gain = np.zeros(directions, np.float32), np.full(count, np.inf)
    updated, chosen = np.full(count, -1), np.empty(size, np.int64)
    for place in range(size):
        best = forced[place] if place < len(forced) else np.argmax(gain)
        while place >= len(forced) and updated[best] != place:
            total = np.float32(0)
            for d in range(directions):
                extra = volumes[best, d] - covered[d]
                total += extra if extra > 0 else np.float32(0)
            gain[best], updated[best] = total, place
            best = np.argmax(gain)
        chosen[place], gain[best] = best, -1.0
        for d in range(directions):
            covered[d] = max(covered[d], volumes[best, d])
    return chosen
