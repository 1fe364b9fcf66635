import io

import numpy as np
import pytest
from matplotlib.collections import LineCollection

import heurmolp as hm
from exact.front import changed
from tests.mixed_front import MIXED


def simplex(q, **names):
    """Its front is the convex hull of the unit vectors."""
    return hm.MOLP(np.eye(q), [np.ones(q)], [1], sense="max", **names)


def test_two_objectives_are_a_line_under_the_points():
    problem = simplex(2, objective_names=["profit", "jobs"])
    run = hm.Front(np.eye(2) / 2, np.eye(2) / 2, sense=problem.sense)
    (axes,) = hm.plot(run, reference=hm.solve(problem, "benson")).axes
    (segment,) = axes.collections[0].get_segments()
    assert sorted(segment.tolist()) == [[0, 1], [1, 0]]
    np.testing.assert_array_equal(axes.collections[-1].get_offsets(), run.F)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("profit (max)", "jobs (max)")


def test_three_objectives_are_a_surface():
    (axes,) = hm.plot(hm.solve(simplex(3), "benson")).axes
    assert axes.get_zlabel() == "f3 (max)"
    assert len(axes.collections[0].get_paths()) == 1


@pytest.mark.parametrize("q", [1, 4, 9])
def test_other_counts_are_parallel_coordinates(q):
    (axes,) = hm.plot(hm.solve(simplex(q), "benson")).axes
    assert len(axes.get_xticklabels()) == q and len(axes.collections[0].get_segments()) == q


@pytest.mark.slow
def test_convergence_follows_the_history():
    problem = simplex(2)
    F = np.array([[1, 0], [0, 1], [0.5, 0.5]])
    run = hm.Front(F, F, sense=problem.sense, history=((0.1, F[:2]), (1.0, F)))
    (line,) = hm.plot(run, reference=hm.solve(problem, "benson"), kind="convergence").axes[0].lines
    np.testing.assert_allclose(line.get_xydata(), [[0.1, 100 * 0.5 / 0.71], [1.0, 100 * 0.25 / 0.71]])


@pytest.mark.slow
def test_a_comparison_has_a_panel_for_each_method_and_one_for_time():
    figure = hm.plot(hm.compare(simplex(3), "nsga2", seeds=1, size=12, generations=2))
    titles = [axes.get_title().split(":")[0] for axes in figure.axes]
    assert titles == ["weighted-sum", "nsga2", "convergence of every run"]
    assert figure.canvas.manager is None  # pyplot knows nothing of it


@pytest.mark.parametrize("kind", ["front", "parallel"])
def test_names_are_literal(kind):
    front = hm.solve(simplex(2, objective_names=[r"$\no$", "$a^^b$"]), "benson")
    figure = hm.plot(front, kind=kind, title=r"$\bad$")
    picture = io.StringIO()
    figure.savefig(picture, format="svg")  # as mathematics, these would not parse
    assert "$a^^b$" in picture.getvalue()


def test_bad_arguments(tmp_path):
    front = hm.solve(simplex(2), "benson")
    empty = hm.Front(np.empty((0, 2)), np.empty((0, 2)))
    for message, arguments, options in [
        ("no points", [empty], {}),
        ("Front objects", [np.eye(2)], {}),
        ("objectives", [[front, hm.solve(simplex(3), "weighted-sum")]], {}),
        ("must end in", [front, tmp_path / "a.doc"], {}),
        ("unknown kind", [front], {"kind": "pie"}),
        ("history", [front], {"kind": "convergence"}),
    ]:
        with pytest.raises(hm.InputError, match=message):
            hm.plot(*arguments, **options)


@pytest.mark.parametrize("as_reference", [False, True])
def test_a_mixed_front_is_its_segments_with_open_ends(as_reference):
    (axes,) = (hm.plot(MIXED.take([0]), reference=MIXED) if as_reference else hm.plot(MIXED)).axes
    drawn = [line.tolist() for lines in axes.findobj(LineCollection) for line in lines.get_segments()]
    assert drawn == [[[0, 10], [4, 6]], [[4, 4], [8, 2]]]
    assert [line.get_xydata().tolist() for line in axes.lines if line.get_label() == "open end"] == [[[4, 6]]]


def test_a_partial_front_says_so():
    assert "partial (time limit)" in hm.plot(changed(MIXED, status="time_limit")).axes[0].get_title()
    assert "partial" not in hm.plot(MIXED).axes[0].get_title()
