"""Decimals and simple fractions as whole multiples of one unit."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from exact.lp.milp.program import EXACT_FLOATS
from exact.tolerances import FEASIBILITY

_LARGEST_SCALED = 1e11  # beyond this, any float would pass for a decimal
_LARGEST_DENOMINATOR = 10_000
_ROUNDING = 8 * np.finfo(float).eps


def whole_unit(values: np.ndarray) -> float | None:
    """The largest number of which all values are whole multiples, if they are decimals or simple fractions."""
    values = np.unique(abs(values[values != 0]))
    if not len(values):
        return 1.0
    if len(values) == 1:
        return float(values[0])
    for denominator in _denominators(values):
        scaled = values * float(denominator)
        fits = scaled[-1] <= _LARGEST_SCALED or (scaled[-1] < EXACT_FLOATS and not (values % 1).any())
        if fits and (abs(scaled - np.round(scaled)) <= _ROUNDING * scaled).all():
            return int(np.gcd.reduce(np.round(scaled).astype(np.int64))) / denominator
    return None


def _denominators(values: np.ndarray) -> Iterator[int]:
    yield from (10**digits for digits in range(23))  # higher powers of ten are not floats
    common = math.lcm(*(Fraction(value).limit_denominator(_LARGEST_DENOMINATOR).denominator for value in values[:200]))
    if common < _LARGEST_SCALED:
        yield common


def multiples(sides: np.ndarray, units: np.ndarray) -> np.ndarray:
    """How many whole units fit in each side, forgiving its rounding error."""
    counts = sides / units
    return np.floor(counts * (1 + _ROUNDING * np.sign(counts)) + FEASIBILITY / np.maximum(units, 1))
