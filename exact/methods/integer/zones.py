"""The nondominated set by one MILP for each zone of the search region (after Tamby and Vanderpooten, 2021)."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from exact.errors import InputError
from exact.front import Front
from exact.methods.integer.integer_form import MixedForm
from exact.methods.integer.milp_oracle import IntegerOracle
from exact.methods.integer.search_region import SearchRegion
from exact.methods.integer.sequence import collect
from exact.methods.integer.supported import supported_points
from exact.model import MOLP
from exact.run import Run


def integer(problem: MOLP, run: Run, *, resolution: ArrayLike | None = None, equivalents: bool = False) -> Front:
    """Every nondominated outcome, with one solution each; of a mixed model, the supported extreme ones."""
    if MixedForm(problem).has_continuous_objectives:
        if resolution is not None or equivalents:
            raise InputError("resolution and equivalents apply only when the objectives hold no continuous variable")
        return supported_points(problem, run)
    return collect(problem, run, _zone_by_zone, resolution, equivalents)


def _zone_by_zone(oracle: IntegerOracle) -> Iterator[np.ndarray]:
    region = SearchRegion(oracle.ideal, oracle.form.step)
    while len(region):
        corner = region.next_zone()
        x = oracle.lexicographic(0, corner)
        if x is None:
            region.mark_empty(corner)
            continue
        yield x
        y = oracle.form.outcomes(x)
        region.mark_empty(np.r_[y[0] - 1, corner[1:]])
        region.add(y)
