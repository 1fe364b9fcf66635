"""The penalty, and pymoo operators that stay inside a MOLP's feasible set."""

from heurmolp.interop.pymoo_problem import Penalized
from heurmolp.operators.feasible import (
    FeasibleRepair,
    FeasibleSampling,
    LineCrossover,
    ScaledChebyshev,
    SimplexMutation,
)

__all__ = ["FeasibleRepair", "FeasibleSampling", "LineCrossover", "Penalized", "ScaledChebyshev", "SimplexMutation"]
