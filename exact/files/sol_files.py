"""Writing a front as Bensolve's result files: ``NAME_img_p.sol`` and its companions."""

import os
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp

from exact.errors import InputError
from exact.files.atomic import check_writable, write_lines
from exact.files.text import FilePath, as_path, stem_and_extension

MAIN = "_img_p.sol"
COMPANIONS = ("_pre_img_p.sol", "_img_d.sol", "_c.sol", "_adj_p.sol", "_adj_d.sol", "_inc_p.sol", "_inc_d.sol")


def is_sol(path: FilePath) -> bool:
    return stem_and_extension(path)[1] == "sol"


def paths(path: FilePath) -> dict[str, str]:
    """The files that saving under this name can write, by their endings."""
    name = os.fspath(as_path(path))
    if not name.endswith(MAIN) or name.endswith(COMPANIONS):
        raise InputError(f"{path}: the name for Bensolve's files must end in {MAIN}, and not in {COMPANIONS[0]}")
    return {ending: name.removesuffix(MAIN) + ending for ending in (MAIN, *COMPANIONS)}


def written_endings(front: Any) -> tuple[str, ...]:
    return (MAIN, *(COMPANIONS[:1] if front.X.size else ()), *(COMPANIONS[1:] if len(front.incidence) else ()))


def save(front: Any, path: FilePath) -> None:
    """``front`` is a ``Front``, whose module imports this one."""
    files, endings = paths(path), written_endings(front)
    if not len(front):
        raise InputError(f"cannot write {path}: Bensolve's files cannot hold a front with no points")
    for ending in endings:
        check_writable(files[ending])
    contents = _primal_files(front) | (_structure_files(front) if len(front.incidence) else {})
    for ending in endings:
        write_lines(files[ending], contents[ending])
    if stale := [name for ending, name in files.items() if ending not in endings and os.path.exists(name)]:
        warnings.warn(f"left from another front, and not part of {path}: {', '.join(stale)}", stacklevel=3)


def _primal_files(front: Any) -> dict[str, Iterable[str]]:
    rays = front.rays if len(front.rays) else np.diag(front.signs)
    # A front holds no variables for its rays. Those of the ordering cone need none.
    unknown = 0.0 if (rays * front.signs >= 0).all() and (np.count_nonzero(rays, axis=1) == 1).all() else np.nan
    return {
        MAIN: [*_numbers(front.F, "1 "), *_numbers(rays, "0 ")],
        "_pre_img_p.sol": _numbers([*front.X, *np.full((len(rays), front.X.shape[1]), unknown)]),
    }


def _structure_files(front: Any) -> dict[str, Iterable[str]]:
    from exact.polyhedra.skeleton import edges, with_infinity  # loads numba

    q = front.F.shape[1]
    on_facet = with_infinity(front.incidence, len(front.facets), len(front), len(front.rays))
    sign = 1 if "min" in front.sense else -1
    facets = sign * front.facets
    c = _duality_parameter(facets[:, :-1], sign * front.rays)
    dual_vertices = np.delete(facets, q - 1, axis=1) / (facets[:, :-1] @ c)[:, None]
    return {
        "_img_d.sol": [*_numbers(dual_vertices, "1 "), *_numbers(-sign * np.eye(q)[-1:], "0 ")],
        "_c.sol": _numbers([c]),
        "_adj_p.sol": _neighbours(edges(on_facet, q), on_facet.shape[1]),
        "_adj_d.sol": _neighbours(edges(on_facet, q, dual=True), on_facet.shape[0]),
        "_inc_p.sol": _indices(on_facet),
        "_inc_d.sol": _indices(on_facet.T.tocsr()),
    }


def _duality_parameter(normals: np.ndarray, rays: np.ndarray) -> np.ndarray:
    """A direction that leads inside from every facet and ends in 1 or -1: all ones where that will do."""
    if (normals.sum(axis=1) > 0.01 * abs(normals).sum(axis=1)).all():
        return np.ones(normals.shape[1])
    c, steepest = rays.sum(axis=0), rays[abs(rays[:, -1]).argmax()]
    if abs(c[-1]) < abs(steepest[-1]) / 2:
        c = c + steepest
    return c / abs(c[-1])


def _numbers(rows: Iterable[np.ndarray], prefix: str = "") -> Iterator[str]:
    for row in rows:
        yield prefix + " ".join(repr(value).removesuffix(".0") for value in (row + 0.0).tolist())


def _neighbours(pairs: np.ndarray, count: int) -> Iterator[str]:
    return _indices(sp.csr_array((np.ones(pairs.size), (pairs.ravel(), pairs[:, ::-1].ravel())), shape=(count, count)))


def _indices(lists: sp.csr_array) -> Iterator[str]:
    for row in np.split(lists.sorted_indices().indices, lists.indptr[1:-1]):
        yield " ".join(map(str, row.tolist()))
