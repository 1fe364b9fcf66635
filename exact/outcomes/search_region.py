"""The part of objective space that no known point dominates (Klamroth, Lacour and Vanderpooten, 2015)."""

import numpy as np


class SearchRegion:
    """A union of zones ``{y: y <= corner}`` of whole outcomes, less those proved empty."""

    def __init__(self, ideal: np.ndarray, step: np.ndarray) -> None:
        self.ideal, self.step = ideal, step
        self.corners = np.full((1, len(ideal)), np.inf)
        self._empty = np.empty((0, len(ideal)))

    def __len__(self) -> int:
        return len(self.corners)

    def next_zone(self) -> np.ndarray:
        """The zone widest in all objectives but the first. No later one can hold it, so its proof is never wasted."""
        return self.corners[np.lexsort(self.corners.T)[-1]]

    def mark_empty(self, corner: np.ndarray) -> None:
        """Record that no outcome is ``<= corner``."""
        self._empty = np.vstack([self._empty, corner])
        self.corners = self.corners[~(self.corners <= corner).all(axis=1)]

    def add(self, y: np.ndarray) -> None:
        """Take away what is not better than ``y`` by a step in some objective."""
        split = (self.corners > y - self.step).all(axis=1)
        parents, kept = self.corners[split], self.corners[~split]
        for k in np.flatnonzero(y - self.step >= self.ideal):
            children = parents.copy()
            children[:, k] = y[k] - self.step[k]
            children = np.unique(children, axis=0)
            covers = np.vstack([kept, self._empty])
            covers = covers[(covers >= children.min(axis=0, initial=np.inf)).all(axis=1)]
            inside = (children[:, None] <= np.vstack([children, covers])).all(axis=2)
            kept = np.vstack([kept, children[inside.sum(axis=1) == 1]])  # each lies inside itself
        self.corners = kept
