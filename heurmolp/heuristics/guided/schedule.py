"""Which move to use next, decided by the accuracy that each has been gaining per second."""

import numpy as np

from exact.lp.first_order.stepper import State
from exact.outcomes.weights import even_weights
from heurmolp.heuristics.guided.moves import Child, Request

SIMPLEX, FIRST_ORDER = "simplex", "first-order"
_EXACT = 1e-6
_UNPROVED = 0.5  # credit for a feasible point with no bound
_RIVAL_SHARE = 0.2  # of the time, for the move that is behind: its luck may turn
_LEAST_RATION = 0.4  # seconds


class Schedule:
    """Weight space is divided into cells, each with the best accuracy proved there. A gain is digits of that."""

    def __init__(self, q: int, cells: int, moves: tuple[str, ...]) -> None:
        self.cells = even_weights(q, max(cells, q + 1))
        self.accuracy = np.ones(len(self.cells))
        self.tries = np.zeros(len(self.cells))
        self.states: list[State | None] = [None] * len(self.cells)
        # For each move: all its seconds, then its gain and seconds with older rounds fading.
        self.ledger = {move: [0.0, 0.0, 0.0] for move in moves}

    @property
    def settled(self) -> bool:
        """Whether every cell has an exact point. The simplex has then shown that it can keep up."""
        return bool((self.accuracy <= _EXACT).all())

    def next_move(self, has_basis: bool) -> tuple[str, float]:
        """The move and the seconds that it may take."""
        total = sum(spent for spent, _, _ in self.ledger.values())
        if SIMPLEX in self.ledger and (self.settled or len(self.ledger) == 1):
            return SIMPLEX, np.inf
        *rivals, leader = sorted(self.ledger, key=lambda move: self.ledger[move][1] / (self.ledger[move][2] + 1e-3))
        if SIMPLEX in self.ledger and not total:
            return SIMPLEX, _LEAST_RATION
        if not self.ledger[FIRST_ORDER][0] and (self.accuracy > _EXACT).mean() > 0.5:
            return FIRST_ORDER, _LEAST_RATION
        overdue = rivals and self.ledger[rivals[0]][0] + _LEAST_RATION <= _RIVAL_SHARE * total
        move = rivals[0] if overdue else leader
        ration = (0.05 if overdue else 0.25) * total
        if move == SIMPLEX and not has_basis:  # a first LP that is cut short starts again, so double its time
            ration = 1.5 * self.ledger[SIMPLEX][0]
        return move, max(ration, _LEAST_RATION)

    def unsettled(self) -> list[Request]:
        return [Request(weight) for weight in self.cells[self.accuracy > _EXACT]]

    def neediest(self, count: int) -> list[Request]:
        """The least accurate cells, the objectives' own first, each to go on from its last state."""
        need = self.accuracy * np.where(self.cells.max(axis=1) == 1, 10, 1) / np.sqrt(1 + self.tries)
        chosen = np.argsort(-need, kind="stable")[:count]
        self.tries = self.tries + np.isin(np.arange(len(need)), chosen)
        return [Request(self.cells[cell], self.states[cell]) for cell in chosen]

    def with_state(self, request: Request) -> Request:
        return request if request.state else Request(request.weight, self.states[self._cell(request.weight)])

    def record(self, move: str, children: list[Child], seconds: float) -> None:
        accuracy, states = self.accuracy.copy(), list(self.states)
        for child in children:
            cell = self._cell(child.weight)
            distance = child.distance if child.x is None else min(child.distance, _UNPROVED)
            # An extreme counts as reached only under its own weights.
            if self.cells[cell].max() < 1 or child.weight.max() == 1:
                accuracy[cell] = min(accuracy[cell], max(distance, _EXACT))
            if child.state and np.array_equal(child.weight, self.cells[cell]):
                states[cell] = child.state
        spent, gain, recent = self.ledger[move]
        gained = float(np.log(self.accuracy / accuracy).sum())
        self.ledger = self.ledger | {move: [spent + seconds, gain / 2 + gained, recent / 2 + seconds]}
        self.accuracy, self.states = accuracy, states

    def _cell(self, weight: np.ndarray) -> int:
        return int(((self.cells - weight) ** 2).sum(axis=1).argmin())
