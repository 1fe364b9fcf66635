import re

import numpy as np

import heurmolp as hm
from exact.display.notebook import model_table
from exact.front import changed
from tests.exact.test_front_rows import CountingStore
from tests.mixed_front import MIXED


def cells(html):
    return re.findall("<t[dh][^>]*>([^<]*)</t[dh]>", html)


def test_a_front_shows_a_few_points_and_its_ends():
    F = np.c_[np.arange(100), 29144983.8025 - np.arange(100)]
    store = CountingStore(F)
    html = hm.Front(store, F, "time_limit", objective_names=("<b>", "cost"))._repr_html_()
    assert "time_limit, 100 points" in html and "12 of 100 points" in html and store.fetched == 12
    assert {"&lt;b&gt; (min)", "29,144,984", "best"} <= set(cells(html))


def test_a_plan_shows_its_rates_and_variables():
    shown = cells(MIXED.best("cost", {"CO2": 3})._repr_html_())
    assert shown[6:9] == ["CO2 (min)", "3", "-2"] and shown[11:13] == ["plants", "1"]
    assert "<table" not in changed(MIXED.take([]), message="none")._repr_html_()


def test_a_model_shows_its_rows():
    shown = cells(model_table(hm.example("planning")))
    assert shown[shown.index("gas_pipeline") :][:4] == ["gas_pipeline", "", "gas + 1.15 gas_capture", "50"]


def test_a_comparison_shows_its_table():
    assert "Hypervolume" in cells(hm.compare(hm.example("thesis-3.1"), [])._repr_html_())
