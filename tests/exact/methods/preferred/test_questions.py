"""The interface through which interactive methods ask."""

import numpy as np
import pytest

from exact.errors import InputError
from exact.jit import clock
from exact.methods.preferred.questions import Dialogue, Question
from exact.run import Run


def stroll(run=None, **who):
    """Up to three steps of -1 or +1 along a line."""
    dialogue = Dialogue(run or Run(), **who)

    def search():
        path = [0]
        for _ in range(3):
            here = np.array([path[-1]])
            outcomes = np.array([here - 1, here + 1])
            choice = dialogue.choose(
                Question("?", ("down", "up"), outcomes=outcomes, current=here, default=1, ideal=here, nadir=here)
            )
            if choice is None:
                break
            path.append(outcomes[choice, 0])
        return path

    return dialogue.conduct(search)


@pytest.mark.parametrize(
    ("answers", "path"),
    [
        (None, [0, 1, 2, 3]),
        (["down", 0], [0, -1, -2, -1]),
        (np.array([0, 1, 0]), [0, -1, 0, -1]),
        ([None, "stop"], [0, 1]),
        (["undo", 0, 0, "undo", "undo", "undo", 1, 0, "stop"], [0, 1, 0]),
    ],
)
def test_scripts(answers, path):
    assert stroll(answers=answers) == path


def test_a_utility_stops_at_its_peak():
    assert stroll(utility=lambda f: -((f[0] + 2) ** 2)) == [0, -1, -2]


def test_a_callback_follows_the_script_and_is_not_asked_during_a_replay():
    replies, seen = ["down", "undo", "stop"], []

    def ask(question):
        seen.append((question.number, question.current[0]))
        return replies.pop(0)

    assert stroll(answers=["up"], ask=ask) == [0, 1]
    assert seen == [(2, 1), (3, 0), (2, 1)]


def test_thinking_is_not_counted(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(clock, "now", lambda: now[0])

    def ponder(question):
        now[0] += 60

    assert stroll(Run(time_limit=1), ask=ponder) == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("who", "message"),
    [
        ({"answers": [0, 2]}, "question 2 must be an index from 0 to 1"),
        ({"answers": [True]}, "question 1"),
        ({"answers": ["dwon"]}, "did you mean 'down'"),
        ({"answers": "up"}, "answers must be a list"),
        ({"ask": 3}, "ask must be a function"),
        ({"ask": print, "utility": sum}, "not both"),
        ({"utility": lambda f: float("nan")}, "utility must return a number"),
    ],
)
def test_bad_replies(who, message):
    with pytest.raises(InputError, match=message):
        stroll(**who)
