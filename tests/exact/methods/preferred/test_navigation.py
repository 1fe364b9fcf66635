import numpy as np
import pytest

import heurmolp as hm

PLANNING = hm.example("planning")


def walk(p, answers):
    asked, left = [], list(answers)
    front = hm.solve(p, "navigate", ask=lambda question: asked.append(question) or (left.pop(0) if left else "stop"))
    return front, asked


def test_each_answer_improves_its_objective_along_the_front():
    front, asked = walk(PLANNING, ["CO2_Mt", "jobs", "undo", "cost_MEUR"])
    F = PLANNING.evaluate(front.path)
    assert front.status == "complete" and F[1, 1] < F[0, 1] and F[2, 0] < F[1, 0] and len(F) == 3
    assert all(hm.is_efficient(PLANNING, x) for x in front.path)
    assert front.F[0] == pytest.approx(asked[-1].if_stopped)


def test_steps_shrink_as_the_answers_turn_back():
    p = hm.MOLP(np.eye(2), [[1, 1]], [100], sense="max")
    front, _ = walk(p, ["f1", "f2", "f1", "f2", "f1"])
    assert np.diff(front.path[:, 0]) == pytest.approx([20, -20, 10, -10, 5], abs=0.1)


def test_an_objective_at_its_best_is_no_longer_offered():
    p = hm.MOLP(np.eye(2), [[1, 1]], [1], sense="max")
    front = hm.solve(p, "navigate", ask=lambda question: "f1" if "f1" in question.options else "stop")
    assert front.F[0] == pytest.approx([1, 0], abs=1e-5)


def test_a_model_without_plans_says_so():
    assert hm.solve(hm.MOLP(np.eye(2), [[1, 1]], [-1]), "navigate").status == "infeasible"


@pytest.mark.slow
@pytest.mark.parametrize("continuous", [0, 3])
def test_every_offer_on_an_integer_model_is_a_real_plan(continuous):
    p = hm.generate("knapsack", 2, columns=10, seed=3)
    p = p.replace(integrality=np.arange(10) >= continuous)
    front, asked = walk(p, [0, 0])
    assert front.status == "complete" and (p.violation(front.path) <= 1e-6).all() and len(front.path) == 3
    for outcome in asked[0].outcomes:
        best = hm.solve(p, "epsilon-constraint", objective=0, epsilon=[None, outcome[1]])
        assert best.F[0] == pytest.approx(outcome, abs=1e-4)
