"""The one definition of an objective's range, in which ``tol``, ``gap``, ``scale`` and the metrics are measured."""

import numpy as np

from exact.tolerances import FLAT_RANGE, ROUNDING_RANGE


def objective_ranges(Y: np.ndarray, size: np.ndarray | None = None, flat: np.ndarray | float = 1.0) -> np.ndarray:
    """The greatest minus the least value of each objective over nondominated outcomes, one a row.

    An objective on which they agree up to rounding gets ``flat``. Rounding goes by ``size``, the size of the terms
    that were summed, or else by the values themselves.

    >>> objective_ranges(np.array([[1e9, 5.0], [1e9 + 2, 5.0]])).tolist()
    [2.0, 1.0]
    """
    if not len(Y):
        return np.full(Y.shape[1], flat, dtype=float)
    span = np.ptp(np.asfortranarray(Y), axis=0)  # many times quicker than down the columns of short rows
    return np.where(span > ROUNDING_RANGE * (abs(Y).max(axis=0) if size is None else size), span, flat)


def visible_ranges(F: np.ndarray) -> np.ndarray:
    """For pictures, which must not magnify what may be a solver's noise."""
    return objective_ranges(F, abs(F).max(axis=0, initial=0) * FLAT_RANGE / ROUNDING_RANGE)
