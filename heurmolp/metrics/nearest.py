"""The point of a polytope that is nearest to a target."""

import numpy as np


def nearest_mix(offsets: np.ndarray, *, excess_only: bool = False) -> np.ndarray:
    """Convex weights of the rows of ``offsets`` whose mix is shortest. ``excess_only`` counts only positive entries."""
    from scipy.optimize import nnls

    # Asking only softly for weights that sum to 1 changes their length, but not their proportions.
    count, q = offsets.shape
    columns = np.r_[offsets.T / (abs(offsets).max() or 1), np.ones((1, count))]
    if excess_only:
        columns = np.c_[columns, np.eye(q + 1, q)]
    weights = nnls(columns, np.r_[np.zeros(q), 1], maxiter=100 * (count + q))[0][:count]
    return weights / weights.sum()
