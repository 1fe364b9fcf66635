import pytest

import heurmolp as hm
from experiments import exact, peers
from experiments.peers import Timing


def test_a_peer_that_was_cut_off_gives_a_lower_bound():
    ours = Timing(1, 5)
    assert exact.peer_cells(ours, Timing(8, None))[1:3] == ["> 8", "> 8.00"]
    assert "at least 4.0" in exact.summary("it", [(ours, Timing(8, None)), (ours, Timing(2, 5)), (ours, None)])
    assert peers.best([Timing(2, None), None, Timing(2, 5)]) == Timing(2, 5)


def test_bensolve_gets_the_same_model():
    pytest.importorskip("benpy")
    trial = peers._bensolve_trial(hm.example("planning"), {"message_level": 0}, 30)
    assert trial.vertices == 34
