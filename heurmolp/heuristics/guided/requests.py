"""What an algorithm asks of a guided move."""

from typing import Any, NamedTuple

import numpy as np

from exact.outcomes.weights import non_negative


class Request(NamedTuple):
    """Weights on the objectives divided by their ranges, and the individual whose child is wanted, if any."""

    weight: np.ndarray
    parent: Any = None

    @classmethod
    def of(cls, parent: Any, weight: np.ndarray) -> "Request":
        return cls(non_negative(weight), parent)

    @property
    def state(self) -> Any:
        """The basis or the primal-dual point that the parent hands down."""
        return self.parent and self.parent.data.get("state")
