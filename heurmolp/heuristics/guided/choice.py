"""Which move to make next: exact LPs, or rough first-order steps that serve many more individuals in the time.

Both are judged by how fast they lower the doubt, the distance between the points and the bounds. For first-order steps
that is measured. For LPs it follows from their price, so that none is begun that would take too long.
"""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

LPS, FIRST_ORDER = "lps", "first-order"
_DOUBT_OF_ONE_LP = 0.3  # k spread LPs leave about this times k ** (-2 / (q - 1)) (Rote, 1992)
_FADING = 0.5  # of the earlier rounds against the last
_LEAST_SHARES = {LPS: 0.25, FIRST_ORDER: 0.05}  # of the time, for the move that is behind: estimates can be wrong
_WORTH_A_TRIAL = 0.25  # first-order steps are tried for this share of what a batch of LPs would cost


@dataclass(frozen=True)
class BatchPrices:
    """In seconds, for the least batch of each move."""

    lps: float
    lanes: int  # LPs in that batch
    first_order: float


@dataclass(frozen=True)
class MoveChoice:
    objectives: int
    doubt: float = 1.0  # in ranges
    lp_seconds: float = 0.0
    first_order_seconds: float = 0.0
    recent_gain: float = 0.0  # of first-order steps, in the logarithm of the doubt
    recent_seconds: float = 0.0

    @property
    def seconds(self) -> float:
        return self.lp_seconds + self.first_order_seconds

    def next_move(self, prices: BatchPrices, has_points: bool, remaining: float) -> str:
        if not has_points:
            is_hopeless = prices.lps > remaining and not self.first_order_seconds
            is_cheap = self.first_order_seconds + prices.first_order <= _WORTH_A_TRIAL * prices.lps
            return FIRST_ORDER if is_cheap or (is_hopeless and prices.first_order < prices.lps) else LPS
        if prices.lps > remaining > prices.first_order:
            return FIRST_ORDER
        if self._first_order_rate() > self._lp_rate(prices):
            return LPS if self.lp_seconds + prices.lps <= _LEAST_SHARES[LPS] * self.seconds else FIRST_ORDER
        is_due = self.first_order_seconds + prices.first_order <= _LEAST_SHARES[FIRST_ORDER] * self.seconds
        return FIRST_ORDER if is_due else LPS

    def charged(self, move: str, seconds: float) -> "MoveChoice":
        if move == LPS:
            return replace(self, lp_seconds=self.lp_seconds + seconds)
        return replace(
            self,
            first_order_seconds=self.first_order_seconds + seconds,
            recent_seconds=_FADING * self.recent_seconds + seconds,
            recent_gain=_FADING * self.recent_gain,
        )

    def after(self, move: str, doubt: float) -> "MoveChoice":
        """Once the points of the move last charged have been evaluated."""
        gain = max(math.log(self.doubt / doubt), 0.0) if move == FIRST_ORDER else 0.0
        return replace(self, doubt=doubt, recent_gain=self.recent_gain + gain)

    def snapshot(self) -> dict[str, Any]:
        return asdict(self)

    def _first_order_rate(self) -> float:
        return self.recent_gain / self.recent_seconds if self.recent_seconds else 0.0

    def _lp_rate(self, prices: BatchPrices) -> float:
        """The derivative of the law above, at the number of LPs that would leave the present doubt."""
        exponent = max(self.objectives - 1, 1) / 2
        equivalent = max((_DOUBT_OF_ONE_LP / self.doubt) ** exponent, self.objectives)
        return prices.lanes / (exponent * equivalent * prices.lps)
