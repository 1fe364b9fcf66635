"""Options by name, help on methods, diagnoses, and a Ctrl-C that comes late."""

import io
import json
import signal
import sys

import pytest

import heurmolp as hm
from heurmolp.cli import arguments, main, solve
from heurmolp.methods import METHODS
from tests.mixed_front import MIXED


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("epsilon=CO2=15, jobs=2e4", {"CO2": 15, "jobs": 20000}),
        ("order=jobs,cost[1,2]", ["jobs", "cost[1,2]"]),
        ("tolerances=cost=2%", {"cost": "2%"}),
        ("epsilon=none,3", [None, 3]),
        ("answers=stop", ["stop"]),
        ("objective=total cost", "total cost"),
        ("objective='a,b=c'", "a,b=c"),
        ("checkpoint=a,b=1.npz", "a,b=1.npz"),
        ("comparisons=[[1,2],[0.5,1]]", [[1, 2], [0.5, 1]]),
    ],
)
def test_option_forms(text, expected):
    assert list(arguments.method_options(arguments.Namespace(option=[text])).values()) == [expected]


def test_options_by_name_reach_the_method(capsys):
    assert (
        main(["solve", "example:planning", "-m", "epsilon-constraint", "--option", "epsilon=CO2_Mt=15", "--json"]) == 0
    )
    assert json.loads(capsys.readouterr().out)["F"][0][1] == pytest.approx(15)
    assert main(["solve", "example:planning", "-m", "epsilon-constraint", "--option", "epsilon=jobs=1,2"]) == 2


@pytest.mark.slow
def test_info_lists_the_options_of_every_method(capsys):
    for name, method in METHODS.items():
        assert main(["info", name, "--json"]) == 0
        assert list(json.loads(capsys.readouterr().out)["options"]) == ["time_limit", *method.options()]
    assert main(["info", "tchebycheff"]) == 0 and "rho" in capsys.readouterr().out
    assert main(["info", "bensen"]) == 2 and "did you mean 'benson'" in capsys.readouterr().err


def test_help_keeps_its_capitals(capsys):
    assert main(["verify", "--help"]) == 0 and "fresh LPs" in capsys.readouterr().out


def test_workers_go_to_solve_only_when_given(monkeypatch):
    seen = []
    monkeypatch.setattr(hm, "solve", lambda *_, **options: seen.append(options) or MIXED)
    assert main(["solve", "example:planning", "-q"]) == main(["solve", "example:planning", "-q", "--workers", "2"]) == 0
    assert seen == [{"progress": False}, {"progress": False, "workers": 2}]


def test_a_mixed_front_is_printed_with_its_joins():
    text = solve.describe(MIXED)
    assert "2 segments" in text and "1 (open end)" in text


def test_an_infeasible_model_is_explained(capsys):
    hm.write(hm.MOLP([[1, 0], [0, 1]], [[-1, -1]], [-10], bounds=(0, 4), row_names=["demand"]), "short.lp")
    assert main(["solve", "short.lp"]) == 3 and "row   demand <= -10" in capsys.readouterr().out
    assert main(["diagnose", "short.lp", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["bounds"] == {"x1": [None, 4], "x2": [None, 4]} and found["changes"][0]["new"] == pytest.approx(-8)
    assert main(["diagnose", "short.lp", "--time-limit", "0"]) == 1


def test_ctrl_c_while_saving_keeps_the_front(monkeypatch, capsys):
    save = hm.Front.save
    monkeypatch.setattr(hm.Front, "save", lambda *given: (signal.raise_signal(signal.SIGINT), save(*given)))
    assert main(["solve", "example:thesis-5.1", "-o", "front.csv"]) == 130
    assert len(hm.load_front("front.csv")) == 3 and "complete" in capsys.readouterr().out
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_choose_ends_with_the_plan_that_it_showed(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", io.StringIO("CO2_Mt\ns\n"))
    assert main(["choose", "example:planning", "-m", "navigate"]) == 0
    out, err = capsys.readouterr()
    shown = err.rpartition("s) stop, with this plan")[2].split()[:3]
    assert all(value in out for value in shown) and "*" not in err
