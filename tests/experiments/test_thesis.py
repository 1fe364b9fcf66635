import numpy as np
import pytest

import heurmolp as hm
from experiments import thesis


def test_the_exact_methods_give_the_printed_answers():
    counts, distances, _ = thesis.exact_rows("4.2", hm.example("thesis-4.2"), 60)
    assert [cell.split()[0] for cell in counts[2:]] == ["6", "5", "4", "4"]
    assert distances[1:4] == ["32"] * 3


LOW = np.arange(1.0, 11)


@pytest.mark.parametrize(
    ("nsga2", "moppa", "winner"),
    [
        (LOW, LOW + 20, "NSGA-II"),
        (LOW + 20, LOW, "MOPPA"),
        (LOW, LOW + 0.5, "neither"),
        (np.ones(10), np.ones(10) + 1e-13, "neither"),
        (LOW, LOW * np.inf, "NSGA-II"),
        (LOW * np.inf, LOW * np.inf, "neither"),
    ],
)
def test_the_rank_test_names_the_lower_side(nsga2, moppa, winner):
    assert thesis.judged(thesis.Duel("", "", "", nsga2, moppa), tests=6)[1] == winner


def test_a_claim_holds_only_if_it_wins_everywhere():
    assert "point holds (" in thesis.verdict("distance", ["MOPPA", "MOPPA"])
    assert "only on some" in thesis.verdict("distance", ["MOPPA", "neither"])
    assert "does not hold" in thesis.verdict("spread", ["MOPPA", "neither"])
    assert "not supported" in thesis.verdict("spread", ["neither"])
