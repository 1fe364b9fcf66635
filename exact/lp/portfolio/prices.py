"""What each way of solving an LP costs on one model: guessed from its shape at first, and then as measured."""

from functools import cached_property
from typing import Any

import numpy as np

from exact.lp.barrier.predictor_corrector import step_work
from exact.lp.guest import has_hipo
from exact.lp.portfolio.jobs import WAYS_TO_A_BASIS, Solved, Way
from exact.lp.portfolio.lane import Model

CHEAP = 0.015  # seconds; a model whose cold simplex takes less needs no other way, nor its analysis
_INTERIOR_STEPS, _BARRIER_STEPS, _SOLVES_A_STEP = 35, 22, 3
_CROSSOVER = 1.2  # times the interior method alone
_PIVOTS_GUESS = 2.0  # times a cold simplex, for a distance of 1; presolve and the dual method make that one quick
_TILTED = 1.5  # what an LP with a zero weight takes by the barrier method, against another
_UNSETTLED = 1.3  # without crossover, about one LP in three proves too little and is solved again
_CALL = 1e-3  # seconds around each cold LP
_DENSE_ENTRY = 2e-10  # seconds for each entry of a dense tableau, in a pivot
_LEAST_DISTANCE = 1e-6
_MEMORY = 0.6  # the weight of all earlier batches against the last


class Prices:
    """Seconds for one LP from cold. Pivots are priced by the distance between weights that sum to 1."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.is_cheap = min(self._simplex_guess(), self._dense_guess()) < CHEAP
        self.measured: dict[str, tuple[float, float]] = {}  # fading sums of cost, and of LPs or distance

    def cold(self, ways: tuple[Way, ...] | None = None) -> tuple[Way, float]:
        """The cheapest way that needs no basis, and its price."""
        prices = {way: self._price(way, guess) for way, guess in self._guesses.items() if not ways or way in ways}
        return min(prices.items(), key=lambda item: item[1])

    def to_a_basis(self) -> tuple[Way, float]:
        return self.cold(WAYS_TO_A_BASIS)

    def of_pivots(self, distance: float, spacing: float = 0.0) -> float:
        """``spacing`` is the distance that as many LPs would cover if evenly spread. Until pivots are measured it is
        a floor, since a front can turn sharply within a small change of the weights.
        """
        if Way.PIVOTS in self.measured:
            return self._price(Way.PIVOTS, 0.0) * distance
        # A simplex that was slow from cold must not keep pivots from ever being tried.
        simplex = min(self.cold((Way.SIMPLEX,))[1], self._guesses[Way.SIMPLEX])
        return _PIVOTS_GUESS * simplex * max(distance, spacing / 2)

    def learn(self, way: Way, solved: list[Solved], distances: list[float | None]) -> None:
        """A way is charged for what it had to hand on. An LP with no distance had no basis to pivot from."""
        sums: dict[Way, np.ndarray] = {}
        for one, distance in zip(solved, distances, strict=True):
            cost = one.work
            if way is Way.PIVOTS and distance is not None:
                distance = max(distance, _LEAST_DISTANCE)
                sums[way] = sums.get(way, 0) + np.array([cost, distance])
            else:
                has_ties = not one.weights.all()  # which HiGHS's interior ways pass on untried
                charged = one.way if way is Way.PIVOTS or (has_ties and way is not Way.BARRIER) else way
                cost /= _TILTED if has_ties and charged is Way.BARRIER else 1
                if charged is not Way.PIVOTS:
                    sums[charged] = sums.get(charged, 0) + np.array([cost + _CALL, 1])
        for charged, (cost, amount) in sums.items():
            self.add(charged, cost, amount)

    def add(self, way: Way, cost: float, amount: float) -> None:
        """``amount`` is a number of LPs, or for pivots a distance."""
        old_cost, old_amount = self.measured.get(way, (0.0, 0.0))
        self.measured = self.measured | {way: (_MEMORY * old_cost + cost, _MEMORY * old_amount + amount)}

    def snapshot(self) -> dict[str, Any]:
        return {str(way): list(sums) for way, sums in self.measured.items()}

    def restore(self, snapshot: dict[str, Any]) -> None:
        self.measured = {Way(way): (cost, amount) for way, (cost, amount) in snapshot.items()}

    def _price(self, way: Way, guess: float) -> float:
        cost, amount = self.measured.get(way, (0.0, 0.0))
        return cost / amount if amount > 0 else guess

    def _simplex_guess(self) -> float:
        return _CALL + self.model.form.A.shape[0] * self.model.pivot_work

    def _dense_guess(self) -> float:
        m, n = self.model.form.A.shape
        return _CALL + m * (_DENSE_ENTRY * m * n) if self.model.is_dense_from_origin else np.inf

    @cached_property
    def _guesses(self) -> dict[Way, float]:
        if self.is_cheap:
            return {Way.SIMPLEX: min(self._simplex_guess(), self._dense_guess())}
        pattern, interior = self.model.analysed(), _INTERIOR_STEPS * self.model.interior_step_work
        # A matrix whose factor fills in also takes the simplex more pivots.
        density = 1.5 + min(pattern.entries / self.model.form.A.nnz / 4, 8)
        simplex = min(density * self._simplex_guess(), self._dense_guess())
        guesses = {Way.SIMPLEX: simplex, Way.INTERIOR: _UNSETTLED * interior}
        guesses[Way.CROSSOVER] = _CROSSOVER * interior
        if pattern.nodes is not None:
            factor, solve = step_work(pattern, self.model.form.A)
            guesses[Way.BARRIER] = _CALL + _BARRIER_STEPS * (factor + _SOLVES_A_STEP * solve)
            if has_hipo():
                guesses[Way.HIPO] = 2 * guesses[Way.BARRIER]
        return guesses
