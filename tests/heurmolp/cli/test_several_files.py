"""The files of one model, an objective in each, on the command line."""

import json

import pytest

import heurmolp as hm
from heurmolp.cli import main

FILES = ["cost.lp", "co2.mps"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, costs in zip(FILES, ([3, 5], [2, 0]), strict=True):
        hm.write(hm.MOLP([costs], [[-1, -1]], [-10]), name)


def test_every_command_takes_them(capsys):
    assert main(["info", *FILES, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective_names"] == ["cost", "co2"]
    assert main(["solve", *FILES, "-m", "benson", "-qo", "front.csv"]) == 0
    assert hm.load_front("front.csv").F.tolist() == [[30, 20], [50, 0]]
    assert main(["verify", *FILES, "front.csv", "-q"]) == main(["score", *FILES, "front.csv", "-q"]) == 0
    assert main(["convert", *FILES, "both.lp"]) == 0
    assert main(["score", "both.lp", "-q", "front.csv"]) == 0


def test_no_input_is_overwritten(capsys):
    assert main(["convert", *FILES, "co2.mps"]) == 2
    assert "also an input" in capsys.readouterr().err
