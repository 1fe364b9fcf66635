"""What a person who stops is shown, and then given."""

import io
import signal
import sys

import pytest

import heurmolp as hm
from exact.run import Run
from heurmolp.cli import main

PLANNING = hm.example("planning")


@pytest.mark.parametrize("method", ["utopian", "interior-point"])
def test_stopping_gives_the_plan_shown(method):
    asked = []
    front = hm.solve(PLANNING, method, ask=lambda question: asked.append(question) or (1 if len(asked) < 3 else "stop"))
    assert front.F[0] == pytest.approx(asked[-1].if_stopped)


def test_outcomes_are_marked_as_the_front_says():
    asked, front = [], hm.solve(hm.example("utopian-1"), "benson")
    hm.solve(hm.example("utopian-1"), "utopian", ask=asked.append)
    marks = [pair for question in asked for pair in zip(question.outcomes, question.attainable, strict=True)]
    assert {mark for _, mark in marks} == {True, False}
    assert all(len(front.best(0, outcome - 1e-5)) == mark for outcome, mark in marks)


@pytest.mark.slow
@pytest.mark.parametrize("k", range(3))
def test_an_objective_that_was_held_ends_better(k):
    values = [hm.solve(PLANNING, "utopian", answers=[k] * count + ["stop"]).F[0, k] for count in (0, 1, 3)]
    assert values[2] * PLANNING.signs[k] < values[1] * PLANNING.signs[k] < values[0] * PLANNING.signs[k]


def test_the_terminal_marks_what_cannot_be_attained(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", io.StringIO("s\n"))
    assert main(["choose", "example:planning"]) == 0
    err = capsys.readouterr().err
    assert "now *" in err and "1) cost_MEUR *" in err and "Not attainable" in err and "s) stop, with this plan" in err


def test_ctrl_c_while_assembling_keeps_the_front(monkeypatch, tmp_path):
    assemble = Run.front

    def interrupted(*given, **fields):
        signal.raise_signal(signal.SIGINT)
        return assemble(*given, **fields)

    monkeypatch.setattr(Run, "front", interrupted)
    assert main(["solve", "example:thesis-5.1", "-o", str(tmp_path / "front.csv")]) == 130
    assert len(hm.load_front(tmp_path / "front.csv")) == 3
