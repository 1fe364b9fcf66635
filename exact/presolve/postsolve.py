"""The way back from a reduced model's variables to the whole model's. Points are rows."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp


class Substitution(NamedTuple):
    """``x = matrix @ reduced + offset``, where the reduced variables are ``x[kept]``."""

    matrix: sp.csr_array
    offset: np.ndarray
    kept: np.ndarray

    @classmethod
    def of(cls, columns: np.ndarray, expressions: sp.csr_array, levels: np.ndarray) -> "Substitution":
        n = expressions.shape[1]
        kept, offset = np.delete(np.arange(n), columns), np.zeros(n)
        offset[columns] = levels
        stacked = sp.vstack([sp.eye_array(len(kept), format="csr"), expressions[:, kept]], format="csr")
        return cls(stacked[np.argsort(np.r_[kept, columns])], offset, kept)

    def then(self, later: "Substitution") -> "Substitution":
        return Substitution(self.matrix @ later.matrix, self.matrix @ later.offset + self.offset, self.kept[later.kept])

    def restore(self, X: np.ndarray) -> np.ndarray:
        return (self.matrix @ X.T).T + self.offset

    def reduce(self, X: np.ndarray) -> np.ndarray:
        return X[..., self.kept]


class Merger:
    """``x[first] + ratio * x[second]`` is one variable, in the place of the first."""

    def __init__(
        self, first: np.ndarray, second: np.ndarray, ratio: np.ndarray, lower: np.ndarray, upper: np.ndarray
    ) -> None:
        self.first, self.second, self.ratio, self.lower, self.upper = first, second, ratio, lower, upper
        self.kept = np.delete(np.arange(len(lower)), second)
        ends = ratio * lower[second], ratio * upper[second]
        self.least, self.most = np.minimum(*ends), np.maximum(*ends)  # of the second's share of the sum

    def merged_bounds(self) -> tuple[np.ndarray, np.ndarray]:
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[self.first] += self.least
        upper[self.first] += self.most
        return lower[self.kept], upper[self.kept]

    def restore(self, X: np.ndarray) -> np.ndarray:
        """The second variable stays as near to zero as the first's bounds allow."""
        whole = np.empty((*X.shape[:-1], len(self.lower)))
        whole[..., self.kept] = X
        total = whole[..., self.first]
        share = np.clip(0, total - self.upper[self.first], total - self.lower[self.first]).clip(self.least, self.most)
        whole[..., self.first], whole[..., self.second] = total - share, share / self.ratio
        return whole

    def reduce(self, X: np.ndarray) -> np.ndarray:
        X = X.copy()
        X[..., self.first] += self.ratio * X[..., self.second]
        return X[..., self.kept]


class Postsolve:
    """The steps of a presolve, in the order taken."""

    def __init__(self) -> None:
        self.steps: list[Substitution | Merger] = []

    def add(self, step: Substitution | Merger) -> None:
        if self.steps and isinstance(self.steps[-1], Substitution) and isinstance(step, Substitution):
            self.steps[-1] = self.steps[-1].then(step)
        else:
            self.steps.append(step)

    def restore(self, X: np.ndarray) -> np.ndarray:
        for step in reversed(self.steps):
            X = step.restore(X)
        return X

    def reduce(self, X: np.ndarray) -> np.ndarray:
        """Feasible points of the whole model as points of the reduced one."""
        for step in self.steps:
            X = step.reduce(X)
        return X
