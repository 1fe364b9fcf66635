"""Models beyond brute force: generated ones, and those of the optional folder of outside problems beside the checkout.

The outside problems only add cross-checks. Whatever they test is also tested on a generated or typed-in problem.
"""

from functools import partial
from pathlib import Path

import numpy as np
import pytest

import heurmolp as hm

CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus"
needs_corpus = pytest.mark.skipif(not CORPUS.is_dir(), reason="no problem corpus beside the checkout")


def corpus_cases(names, cases):
    """``parametrize`` for a test that reads the corpus. Without the corpus it is skipped once, not for each case."""
    return pytest.mark.parametrize(names, cases if CORPUS.is_dir() else [])


def in_uneven_units(p):
    """The same model with rows and variables whose sizes span six powers of ten, as Netlib's do."""
    random = np.random.default_rng(0)
    rows, columns = (10.0 ** random.integers(-3, 4, size) for size in p.A.shape)
    sides = {"row_lower": p.row_lower * rows, "row_upper": p.row_upper * rows}
    A = p.A.toarray() * rows[:, None] * columns
    return p.replace(C=p.C * columns, A=A, lower=p.lower / columns, upper=p.upper / columns, **sides)


_GENERATED = {
    "assignment": lambda: hm.generate("assignment", 4, rows=8),
    "storage": lambda: hm.generate("storage", 3, rows=2, columns=8),
    "uneven-transport": lambda: in_uneven_units(hm.generate("transport", 3, rows=6, columns=8)),
    "zonotope": lambda: hm.generate("zonotope", 3),
}


def hard_models(*outside):
    """Gives a test ``make``, which returns a degenerate or badly scaled model; also these from the corpus, if any."""
    read = {name: partial(hm.read, CORPUS / "generated" / f"{name}.vlp") for name in outside if CORPUS.is_dir()}
    makers = _GENERATED | read
    return pytest.mark.parametrize("make", makers.values(), ids=makers.keys())
