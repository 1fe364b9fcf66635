"""pandas objects as the arguments of a model."""

import numpy as np
import pandas as pd
import pytest

import heurmolp as hm

C = pd.DataFrame({"bread": [2, 9], "milk": [3, 1]}, index=["cost", "co2"])
A = pd.DataFrame({"milk": [5, 6], "bread": [7, 8]}, index=["fat", "salt"])


def test_every_argument_is_aligned_and_lends_its_names():
    p = hm.MOLP(
        C,
        A,
        pd.Series({"salt": 20, "fat": 10}),
        bounds=pd.DataFrame({"upper": [None, 4], "lower": [1, 2]}, index=["milk", "bread"]),
        sense=pd.Series({"co2": "max", "cost": "min"}),
        offset=pd.Series({"co2": 1, "cost": 0}),
        integrality=pd.Series({"milk": True, "bread": False}),
    )
    assert (p.variable_names, p.objective_names, p.row_names) == (("bread", "milk"), ("cost", "co2"), ("fat", "salt"))
    assert (p.A.toarray().tolist(), p.row_upper.tolist()) == ([[7, 5], [8, 6]], [10, 20])
    assert (p.lower.tolist(), p.upper.tolist(), p.integrality.tolist()) == ([2, 1], [4, np.inf], [False, True])
    assert (p.sense, p.offset.tolist()) == (("min", "max"), [0, 1])


def test_lists_of_series_given_names_and_default_labels():
    p = hm.MOLP([C.loc["cost"], C.loc["co2"][::-1]])
    assert (p.C.tolist(), p.objective_names) == ([[2, 3], [9, 1]], ("cost", "co2"))
    assert hm.MOLP(C, variable_names=["milk", "bread"]).C.tolist() == [[3, 2], [1, 9]]
    assert hm.MOLP(C, A, [1, 2], variable_names=["b", "m"]).A.toarray().tolist() == [[7, 5], [8, 6]]
    assert hm.MOLP(pd.DataFrame(C.to_numpy())).variable_names == ("x1", "x2")
    shuffled = pd.DataFrame([[1, 1], [2, 2]]).iloc[::-1]
    assert hm.MOLP(C, shuffled, pd.Series([10, 20])).row_upper.tolist() == [20, 10]


def test_labels_that_do_not_match_are_an_error():
    with pytest.raises(hm.InputError, match=r"A_ub do not match C: it lacks 'milk' and adds 'Milk'"):
        hm.MOLP(C, A.rename(columns={"milk": "Milk"}), [1, 2])
    with pytest.raises(hm.InputError, match="b_ub"):
        hm.MOLP(C, A, pd.Series({"fat": 1, "sugar": 2}))
    with pytest.raises(hm.InputError, match="upper"):
        hm.MOLP(C).replace(upper=pd.Series({"a": 1, "b": 2}))


def test_points_are_aligned_too():
    p, point = hm.MOLP(C, A, [5, 6]), pd.Series({"milk": 1, "bread": 0})
    assert (p.evaluate(point).tolist(), p.violation(point.to_frame().T).tolist()) == ([3, 1], [0])
    assert hm.MOLP(C.to_numpy()).evaluate(pd.Series({"x0": 1, "x1": 0})).tolist() == [2, 9]
    with pytest.raises(hm.InputError, match="lacks 'milk'"):
        p.evaluate(point.rename({"milk": "Milk"}))


def test_replace_aligns_and_may_change_the_number_of_objectives():
    p = hm.MOLP(C, A, [1, 2], offset=[5, 6], sense="max")
    assert p.replace(upper=pd.Series({"milk": 1, "bread": 2})).upper.tolist() == [2, 1]
    assert p.replace(C=C.iloc[::-1, ::-1]).C.tolist() == p.C.tolist()
    one = p.replace(C=A.loc[["fat"]])
    assert (one.C.tolist(), one.objective_names, one.sense, one.offset.tolist()) == ([[7, 5]], ("fat",), ("max",), [0])
    assert p.replace(C=np.ones((3, 2))).objective_names == ("f1", "f2", "f3")
    with pytest.raises(hm.InputError, match="give sense"):
        p.replace(sense=["min", "max"]).replace(C=np.ones((3, 2)))
