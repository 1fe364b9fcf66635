"""What the model formats share: numbers as text, and the largest model a file may declare."""

import numpy as np

from exact.files.text import parse_number
from exact.tolerances import INFINITE_BOUND

MAX_DIMENSION = 20_000_000
MAX_DENSE_ENTRIES = 500_000_000


def spell(value: float) -> str:
    """The shortest text that reads back as the same float."""
    return repr(float(value) + 0.0).removesuffix(".0")


def parse_bound(word: str) -> float:
    return parse_number(word, allow_infinite=True)


def check_sides(lower: float, upper: float) -> None:
    if not (lower < INFINITE_BOUND and upper > -INFINITE_BOUND):
        raise ValueError(f"no value lies between {lower:g} and {upper:g}")


def check_size(rows: int, columns: int, objectives: int, generators: int = 0) -> None:
    """Refuse sizes that would exhaust memory before anything is allocated."""
    width = max(columns, generators)
    if max(rows, width, objectives) > MAX_DIMENSION or objectives * width > MAX_DENSE_ENTRIES:
        raise ValueError(
            f"the model is too large: the limits are {MAX_DIMENSION:,} rows or columns "
            f"and {MAX_DENSE_ENTRIES:,} objective coefficients"
        )


def first_repeat(cells: np.ndarray) -> list[int]:
    """The places of two equal values, earlier first; empty if all differ."""
    order = np.argsort(cells, kind="stable")
    repeats = np.flatnonzero(np.diff(cells[order]) == 0)
    return order[repeats[0] : repeats[0] + 2].tolist() if len(repeats) else []


def distinct_names(labels: list[str], prefix: str) -> list[str]:
    """Labels that repeat or are missing get their number."""
    given = set(labels)
    names: dict[str, None] = {}
    for number, label in enumerate(labels, 1):
        name = label
        if not label or label in names:
            name = f"{label}_{number}" if label else f"{prefix}{number}"
            while name in given or name in names:
                name += "_"
        names[name] = None
    return list(names)
