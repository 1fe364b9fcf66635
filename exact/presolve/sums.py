"""Sums of products without the rounding that far-off points cause."""

import math

import numpy as np
import scipy.sparse as sp

_SPLITTER = 2.0**27 + 1


def exact_products(A: sp.csr_array, x: np.ndarray) -> np.ndarray:
    """Two rows whose sum is ``A @ x`` to twice the usual digits (Dekker, 1971).

    >>> exact_products(sp.csr_array([[1.0, 1.0]]), np.array([1e17, 1.0])).tolist()
    [[1e+17], [1.0]]
    """
    factors = np.array([A.data, x[A.indices]])
    high = _SPLITTER * factors - (_SPLITTER * factors - factors)
    (a, b), (c, d) = high, factors - high
    terms = np.c_[a * b, a * d, c * b, c * d].ravel().tolist()
    sums = np.empty((2, A.shape[0]))
    for i, (start, stop) in enumerate(zip(4 * A.indptr[:-1], 4 * A.indptr[1:], strict=True)):
        sums[0, i] = math.fsum(terms[start:stop])
        sums[1, i] = math.fsum([*terms[start:stop], -sums[0, i]])
    return sums
