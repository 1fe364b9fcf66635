"""Reading Bensolve's ``NAME_img_p.sol``: a row is 1 and a point, or 0 and a direction."""

import warnings
from dataclasses import replace

import numpy as np

from exact.errors import InputError
from exact.files.csv_tables import read_table
from exact.files.sol_files import COMPANIONS, MAIN
from exact.files.text import FilePath, stem_and_extension
from exact.front import Front
from exact.outcomes.ranges import objective_ranges
from exact.run import Run, Stopped
from exact.tolerances import LEAST_UNIT, NEW_VERTEX

SURFACE_SECONDS = 60.0


def read_image(path: FilePath, *, surface: bool = True) -> Front:
    """The points and rays, and with ``surface`` the facets that they span. The rays show the senses."""
    if f"{stem_and_extension(path)[0]}.sol".endswith((*COMPANIONS, "_pre_img_d.sol")):
        raise InputError(f"{path} is a companion file; the front is in NAME{MAIN}")
    table = read_table(path)[1]
    if table.shape[1] < 2 or not len(table):
        raise InputError(f"{path} holds no points; each line must be 1 and a point, or 0 and a direction")
    if (odd := np.flatnonzero(~np.isin(table[:, 0], (0, 1)))).size:
        raise InputError(f"{path}: row {odd[0] + 1} starts with {table[odd[0], 0]:g}, not 1 (point) or 0 (direction)")
    F, rays = table[table[:, 0] == 1, 1:], table[(table[:, 0] == 0) & table.any(axis=1), 1:]
    if not len(F):
        raise InputError(f"{path} holds directions but no point")
    front = Front(np.empty((len(F), 0)), F, rays=rays / abs(rays).max(axis=1, keepdims=True))
    unit = np.maximum(objective_ranges(F), LEAST_UNIT * abs(F).max(axis=0))
    sense = _senses(rays / unit)
    if sense is None:
        return front
    front = replace(front, sense=sense, method="bensolve")
    try:
        return _with_facets(front, unit) if surface else front
    except Stopped:
        warnings.warn(f"{path}: read as points, since its facets take over {SURFACE_SECONDS:g} s", stacklevel=3)
        return front


def _senses(rays: np.ndarray) -> tuple[str, ...] | None:
    """An objective is minimised if the image goes on along its axis. ``None`` where an ordering cone hides that."""
    from scipy.optimize import nnls

    if not len(rays):
        return None
    columns, senses = (rays / abs(rays).max(axis=1, keepdims=True)).T, []
    for axis in np.eye(len(columns)):
        up, down = (nnls(columns, sign * axis, maxiter=100 * columns.size)[1] <= NEW_VERTEX for sign in (1, -1))
        if up == down:
            return None
        senses.append("min" if up else "max")
    return tuple(senses)


def _with_facets(front: Front, unit: np.ndarray) -> Front:
    from exact.polyhedra.spanning import spanned_hull  # loads numba

    origin, step = front.F.mean(axis=0), unit * front.signs
    hull, rows = spanned_hull((front.F - origin) / step, front.rays / step, Run(time_limit=SURFACE_SECONDS))
    facets = hull.facets()[0]
    if not len(facets):
        return front
    vertices, rays, incidence = hull.vertices_and_rays()
    numbers = np.r_[[rows[vertex] for vertex in vertices], len(front) + np.arange(len(rays))]
    normals, rays = facets[:, :-1] / step, rays * step
    return replace(
        front,
        rays=rays / abs(rays).max(axis=1, keepdims=True) + 0.0,
        facets=np.c_[normals, facets[:, -1] + normals @ origin] / abs(normals).sum(axis=1, keepdims=True),
        incidence=np.c_[incidence[:, 0], numbers[incidence[:, 1]]],
    )
