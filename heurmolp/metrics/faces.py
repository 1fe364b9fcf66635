"""The maximal efficient faces of an upper image, from its vertices and facets.

A face is efficient exactly when each objective has a positive weight in some facet through it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
import scipy.sparse as sp

from exact.tolerances import SINGLE_ROUNDING

Face = tuple[int, ...]  # vertex numbers, ascending

_BATCH = 100_000  # entries of a temporary table, few enough to stay in cache
_SEARCH_WORK = 5_000_000  # incidences visited before the exhaustive search gives up
_GROWTH_WORK = 100_000_000


def batches(count: int, width: int) -> Iterator[slice]:
    """Slices of ``count`` rows, sized for temporaries of ``width`` columns."""
    step = max(8, _BATCH // max(width, 1))
    return (slice(start, start + step) for start in range(0, count, step))


def incidence(vertices: np.ndarray, normals: np.ndarray, levels: np.ndarray, tolerance: float) -> sp.csr_array:
    """Which vertices (columns) lie on each facet (rows)."""
    # A pass in single precision finds the few pairs worth checking.
    lifted = np.ascontiguousarray(np.c_[vertices, -np.ones(len(vertices))].T, dtype=np.float32)
    planes = np.c_[normals, levels].astype(np.float32)
    rough = np.float32(tolerance + SINGLE_ROUNDING * max(1, abs(vertices).max()))
    found = []
    for rows in batches(len(planes), len(vertices)):
        facet, vertex = np.divmod(np.flatnonzero(planes[rows] @ lifted <= rough), len(vertices))
        facet += rows.start
        on = np.einsum("ij,ij->i", normals[facet], vertices[vertex]) - levels[facet] <= tolerance
        found.append(np.array([facet[on], vertex[on]], dtype=np.int32))
    facet, vertex = np.hstack(found)
    return sp.csr_array((np.ones(len(facet), dtype=bool), (facet, vertex)), shape=(len(planes), len(vertices)))


def efficient_faces(on_facet: sp.csr_array, weighted: np.ndarray) -> tuple[list[Face], bool]:
    """The maximal efficient faces, and whether that is all of them. ``weighted[f, k]``: facet f weighs objective k.

    Their number can grow exponentially with the objectives. When the search would take too long, a spread of them is
    returned, with the remaining vertices as faces of their own.
    """
    faces = _search(on_facet, weighted) if on_facet.nnz <= _SEARCH_WORK // 3 else None
    found = _grow(on_facet, weighted) if faces is None else faces
    return _maximal(found), faces is not None


def _rows(matrix: sp.csr_array) -> list[Face]:
    columns, starts = matrix.sorted_indices().indices.tolist(), matrix.indptr.tolist()
    return [tuple(columns[starts[k] : starts[k + 1]]) for k in range(matrix.shape[0])]


def _search(on_facet: sp.csr_array, weighted: np.ndarray) -> set[Face] | None:
    """Descend from each facet: an efficient part of a face lies in a facet that weighs an objective it lacks."""
    vertices_of, facets_at = _rows(on_facet), _rows(on_facet.T.tocsr())
    efficient = weighted.all(axis=1)
    found = {vertices_of[facet] for facet in np.flatnonzero(efficient)}
    # Every efficient face lies in a facet that weighs any given objective, so the rarest one is enough.
    rarest = weighted[~efficient].sum(axis=0).argmin()
    seen = {vertices_of[facet] for facet in np.flatnonzero(~efficient & weighted[:, rarest])} - {()}
    pending, work = sorted(seen), 0
    while pending:
        face = pending.pop()
        work += 100 + sum(len(facets_at[vertex]) for vertex in face)
        if work > _SEARCH_WORK:
            return None
        shared: dict[int, list[int]] = defaultdict(list)
        for vertex in face:
            for facet in facets_at[vertex]:
                shared[facet].append(vertex)
        covered = weighted[[facet for facet, part in shared.items() if len(part) == len(face)]].any(axis=0)
        if covered.all():
            found.add(face)
            continue
        near = np.array(list(shared))
        choices = weighted[near][:, ~covered]
        parts = {tuple(shared[facet]) for facet in near[choices[:, choices.sum(axis=0).argmin()]].tolist()}
        work += 3 * sum(map(len, parts))
        fresh = [part for part in _maximal(parts) if part not in seen]
        seen.update(fresh)
        pending += fresh
    return found


def _grow(on_facet: sp.csr_array, weighted: np.ndarray) -> set[Face]:
    """Grow maximal faces from random vertices, adding a random vertex while the face stays efficient."""
    rng = np.random.default_rng(0)
    at_vertex, weights = on_facet.T.tocsr(), weighted.astype(np.float32)
    count = at_vertex.shape[0]
    found: set[Face] = {(int(vertex),) for vertex in np.flatnonzero((at_vertex @ weights).all(axis=1))}
    starts, work = rng.permutation(sorted(found)), 0
    for (start,) in np.tile(starts, (20, 1)):
        facets = at_vertex.indices[at_vertex.indptr[start] : at_vertex.indptr[start + 1]]
        table, members, local = on_facet[facets].toarray().T, np.arange(count), weights[facets]
        while True:
            work += 10_000 + table.size
            fits = (table @ local).all(axis=1)
            table, members = table[fits], members[fits]
            outside = np.flatnonzero(~table.all(axis=1))
            if not len(outside):
                break
            kept = table[rng.choice(outside)]
            table, local = table[:, kept], local[kept]
        found.add(tuple(members.tolist()))
        if work > _GROWTH_WORK:
            break
    return found


def _maximal(faces: Iterable[Face]) -> list[Face]:
    kept: list[Face] = []
    holders: dict[int, set[int]] = defaultdict(set)
    for face in sorted(faces, key=lambda face: (-len(face), face)):
        if face and not set.intersection(*(holders[vertex] for vertex in face)):
            for vertex in face:
                holders[vertex].add(len(kept))
            kept.append(face)
    return kept
