"""What is asked of a lane, and what it sends back. A job's result depends on nothing but the job and the model."""

from collections import Counter
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from exact.lp.barrier.newton import Iterate
from exact.lp.oracle import Answer


class Way(StrEnum):
    PIVOTS = "pivots"  # compiled, from a known basis
    SIMPLEX = "simplex"  # HiGHS's, presolved and cold
    CROSSOVER = "crossover"  # HiGHS's interior method, carried on to a basis
    INTERIOR = "interior"  # the same, stopped short of a basis
    HIPO = "hipo"  # HiGHS's factorising interior method, where it is installed
    BARRIER = "barrier"  # ours, started between solved neighbours


WAYS_TO_A_BASIS = (Way.SIMPLEX, Way.CROSSOVER)


class Start(NamedTuple):
    """Where the LP of some weights ended: at a basis, or at an interior point."""

    weights: np.ndarray
    sides: np.ndarray | None = None
    iterate: Iterate | None = None
    outcome: np.ndarray | None = None  # of a basis

    def plain(self) -> dict[str, Any]:
        """Of arrays alone, for a checkpoint."""
        return self._asdict() | {"iterate": self.iterate and dict(self.iterate.parts())}

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "Start":
        return cls(**plain)._replace(iterate=plain["iterate"] and Iterate(**plain["iterate"]))


class Query(NamedTuple):
    """Weights on the form's objectives. Where one is zero, ties are broken so that the answer is efficient."""

    weights: np.ndarray
    start: Start | None = None
    known: float = np.inf  # an optimum that is not below this is wanted only as a bound, and need not be efficient


class Job(NamedTuple):
    way: Way
    queries: list[Query]  # in the order of solving; only pivots take more than one
    nearer: list[bool]  # whether each query's start is much nearer than the query before it
    tie_weights: np.ndarray
    cold: Way  # the job's way, or the one for an LP that its pivots do not settle
    to_a_basis: Way  # for an LP that ``cold`` does not settle
    patience: float  # seconds of work that the pivots of one LP may take


class Solved(NamedTuple):
    """``answer`` is ``None`` if no way gave a reliable one, and ``failure`` then says why."""

    weights: np.ndarray
    answer: Answer | None
    end: Start | None
    way: Way  # that gave the answer
    work: float
    failure: str = ""


class Report(NamedTuple):
    solved: list[Solved]  # fewer than the queries if the run had to stop
    counts: Counter[str]
    work: float
