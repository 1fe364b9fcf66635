"""The feasible set as equations and bounds, and the projection that affine scaling makes at a point of it."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from exact.errors import SolverFailure
from exact.run import Run
from exact.standard import StandardForm

_RIDGES = (1e-14, 1e-11, 1e-8)  # added to a unit diagonal, so that dependent rows can be factorised
_REFINEMENTS = 3  # each removes most of the error that the ridge and rounding left
_REACH = 10  # how far off a missing bound is taken to be, in multiples of the point's size
_FEW_ROWS = 500  # up to here a dense factor is the fastest, whatever the pattern
_MANY_ROWS = 4000  # beyond here a dense factor needs too much memory
_FEW_ENTRIES = 20_000  # a smaller matrix is faster as a dense array
_MANY_ENTRIES = 300_000  # beyond here minimum degree can take minutes, and SciPy holds the GIL while it orders

Solver = Callable[[np.ndarray], np.ndarray]


class Region:
    """``A z = b`` and ``lower <= z <= upper``, where ``z`` holds the variables and row activities that can move.

    ``floor`` and ``ceiling`` bound all variables and then all rows of ``form``. Where they meet, the entry is left
    out of ``z``; so an equality has no slack.
    """

    def __init__(self, form: StandardForm, floor: np.ndarray, ceiling: np.ndarray) -> None:
        self.form, self.floor, self.ceiling = form, floor, ceiling
        m = form.A.shape[0]
        self.moving = floor < ceiling
        self.lower, self.upper = floor[self.moving], ceiling[self.moving]
        equations = sp.hstack([form.A, -sp.eye_array(m)], format="csc")
        A = equations[:, self.moving].tocsr()
        filled = np.diff(A.indptr) > 0
        self.A = A[filled].toarray() if np.prod(A.shape) <= _FEW_ENTRIES else A[filled]
        self.b = -(equations[:, ~self.moving] @ floor[~self.moving])[filled]
        self.C = np.c_[form.C, np.zeros((len(form.C), m))][:, self.moving]

    def variables(self, z: np.ndarray) -> np.ndarray:
        """The point as ``form`` sees it."""
        whole = self.floor.copy()
        whole[self.moving] = z
        return whole[: self.form.A.shape[1]]

    def violation(self, z: np.ndarray) -> float:
        """How far the point is from feasible, as the user's model measures it."""
        return float(self.form.problem.violation(self.form.original(self.variables(z))))

    def room(self, z: np.ndarray) -> np.ndarray:
        """The distance of each entry from its nearer bound."""
        return np.minimum(z - self.lower, self.upper - z)

    def longest_step(self, z: np.ndarray, dz: np.ndarray) -> float:
        """The ratio test: the multiple of ``dz`` that reaches the boundary, or a far point where there is none."""
        ahead = np.minimum(np.where(dz < 0, z - self.lower, self.upper - z), _REACH * size_of(z))
        rate = (abs(dz) / ahead).max(initial=0)
        return 1 / rate if rate > 0 else 0.0


class Scaling:
    """The change of units ``D`` that puts a point about 1 from every bound, with ``A D^2 A'`` factorised.

    For ``z >= 0`` alone, ``D = diag(z)``. Two bounds give ``D^-2 = (z - lower)^-2 + (upper - z)^-2``, and a free
    entry counts as far from a bound.
    """

    def __init__(self, region: Region, z: np.ndarray) -> None:
        far = _REACH * (1 + abs(z) + abs(z).sum() / max(len(z), 1))
        self.d = np.minimum(1 / np.maximum(np.hypot(1 / (z - region.lower), 1 / (region.upper - z)), 1e-300), far)
        B = region.A * self.d
        self._lengths = np.sqrt((B * B).sum(axis=1))
        B = B * (1 / self._lengths)[:, None]
        self._B = B.tocsr() if sp.issparse(B) else B
        self._solve = _factorised(self._B)

    def project(self, V: np.ndarray) -> np.ndarray:
        """Each row of ``V`` projected on the null space of ``A D``.

        For ``v = D c`` this is ``D (c - A'y)``, where ``(A D^2 A') y = A D^2 c``.
        """
        for _ in range(_REFINEMENTS):
            V = V - (self._B.T @ self._solve(self._B @ V.T)).T
        return V

    def least_move(self, residual: np.ndarray) -> np.ndarray:
        """The ``dz`` with ``A dz = residual`` that is shortest in these units."""
        move = np.zeros(len(self.d))
        for _ in range(_REFINEMENTS):
            move += self._B.T @ self._solve(residual / self._lengths - self._B @ move)
        return self.d * move


def scaling_at(region: Region, z: np.ndarray, run: Run) -> Scaling:
    """A large factorisation can take minutes, so a run that must stop does not wait for it."""
    return run.wait_for(partial(Scaling, region, z)) if len(region.b) > _FEW_ROWS else Scaling(region, z)


def size_of(z: np.ndarray) -> float:
    return float(abs(z).max(initial=1))


def _factorised(B: np.ndarray | sp.csr_array) -> Solver:
    """A solver for ``B B' y = r``, where the rows of ``B`` have length 1."""
    m = B.shape[0]
    if not m:
        return np.copy
    if isinstance(B, np.ndarray):
        return _first_that_works(partial(_cholesky, B @ B.T))
    columns = B.tocsc()
    # A long column would fill the product: it goes through dense arithmetic, or stays outside as a border.
    long = np.diff(columns.indptr) > max(m / 20, 30)
    short, border = columns[:, ~long], columns[:, long]
    product = short @ short.T
    if m > _MANY_ROWS or (m > _FEW_ROWS and product.nnz + border.nnz < m * m / 50):
        return _first_that_works(partial(_bordered, product, border))
    product = product.toarray()
    for start in range(0, border.shape[1], _MANY_ROWS):
        block = border[:, start : start + _MANY_ROWS].toarray()
        product += block @ block.T
    return _first_that_works(partial(_cholesky, product))


def _first_that_works(factorise: Callable[[float], Solver]) -> Solver:
    for ridge in _RIDGES:
        with suppress(np.linalg.LinAlgError, RuntimeError):
            return factorise(ridge)
    raise SolverFailure("The scaled constraints could not be factorised.")


def _cholesky(product: np.ndarray, ridge: float) -> Solver:
    np.fill_diagonal(product, 1 + ridge)
    return partial(scipy.linalg.cho_solve, scipy.linalg.cho_factor(product.T, check_finite=False), check_finite=False)


def _bordered(product: sp.sparray, border: sp.csc_array, ridge: float) -> Solver:
    """A sparse solver for ``(product + border border') y = r``."""
    m, extra = border.shape
    matrix = sp.block_array(
        [[product + ridge * sp.eye_array(m), border], [border.T, -sp.eye_array(extra)]], format="csc"
    )
    ordering = "MMD_AT_PLUS_A" if matrix.nnz <= _MANY_ENTRIES else "COLAMD"
    factor = splu(matrix, ordering, diag_pivot_thresh=1e-6 if extra else 0, options={"SymmetricMode": True})
    return lambda r: factor.solve(np.concatenate([r, np.zeros((extra, *r.shape[1:]))]))[:m]
