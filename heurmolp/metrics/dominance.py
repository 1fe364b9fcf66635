"""The filter of dominated rows in a table of minimised objective values."""

import numpy as np


def nondominated(F: np.ndarray) -> np.ndarray:
    """The indices of the nondominated rows; of equal ones, the first."""
    import moocore  # slow to load

    if F.shape[1] == 1 or len(F) < 2:
        return np.argsort(F[:, 0], kind="stable")[:1]
    candidates = np.flatnonzero(moocore.is_nondominated(F, keep_weakly=True))
    return np.sort(candidates[np.unique(F[candidates], axis=0, return_index=True)[1]])
