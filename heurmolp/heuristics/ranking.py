"""How the two algorithms judge a table of minimised objective values."""

import moocore
import numpy as np

from exact.checks import one_of

FITNESS_KINDS = ("product", "sum", "layer")


def layers(F: np.ndarray) -> np.ndarray:
    """0 for the nondominated rows, 1 for those that only they dominate, and so on."""
    if F.shape[1] == 1:
        return np.unique(F[:, 0], return_inverse=True)[1]
    ranks = moocore.pareto_rank(F)
    return ranks - ranks.min()


def crowding(F: np.ndarray) -> np.ndarray:
    """Deb et al. (2002): the normalised sides of the box between each row's neighbours; infinite at the ends."""
    distance = np.zeros(len(F))
    for column in F.T:
        order = np.argsort(column, kind="stable")
        span = column[order[-1]] - column[order[0]]
        if span > 0:
            distance[order[1:-1]] += (column[order[2:]] - column[order[:-2]]) / span
            distance[order[[0, -1]]] = np.inf
    return distance


def crowded_order(F: np.ndarray) -> np.ndarray:
    """NSGA-II's ranking, best first: by layer, then the least crowded."""
    layer, distance = layers(F), np.zeros(len(F))
    for level in np.unique(layer):
        distance[layer == level] = crowding(F[layer == level])
    return np.lexsort((-distance, layer))


def thinned(F: np.ndarray, size: int) -> np.ndarray:
    """The indices of ``size`` rows, left by dropping the most crowded a few at a time."""
    kept = np.arange(len(F))
    while len(kept) > size:
        dropped = np.argsort(crowding(F[kept]), kind="stable")[: max(1, (len(kept) - size) // 4)]
        kept = np.delete(kept, dropped)
    return kept


def fittest(F: np.ndarray, size: int) -> np.ndarray:
    """The indices of ``size`` rows, best first: whole layers, and then the next one thinned."""
    layer = layers(F)
    last = np.sort(layer)[min(size, len(F)) - 1]
    whole, split = np.flatnonzero(layer < last), np.flatnonzero(layer == last)
    kept = np.r_[whole, split[thinned(F[split], size - len(whole))]]
    return kept[crowded_order(F[kept])]


def plant_fitness(F: np.ndarray, kind: str = "product") -> np.ndarray:
    """Fraga and Amusat (2016): a fitness in (0, 1) from the product or sum of a row's ranks, or from its layer.

    >>> plant_fitness(np.array([[0, 2], [1, 1], [2, 0]])).round(3).tolist()
    [0.982, 0.018, 0.982]
    """
    ranks = np.column_stack([np.searchsorted(np.sort(column), column) + 1.0 for column in F.T])
    if one_of(kind, FITNESS_KINDS, "fitness") == "layer":
        R = layers(F).astype(float)
    else:
        R = ranks.sum(axis=1) if kind == "sum" else ranks.prod(axis=1)
    if R.max() == R.min():
        return np.full(len(F), 0.5)
    return (1 + np.tanh(4 * (R.max() - R) / (R.max() - R.min()) - 2)) / 2
