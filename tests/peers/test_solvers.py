"""Random models pass through Gurobi, CPLEX, HiGHS and GLPK in both directions. Needs the extra ``peers``.

A model is compared by its optimum under random costs, since a solver may add columns for ranges and constants.
"""

import cplex
import gurobipy
import highspy
import numpy as np
import pytest
import swiglpk as glpk
from scipy.optimize import milp

import heurmolp as hm

ENVIRONMENT = gurobipy.Env(params={"OutputFlag": 0})
INF = np.inf
SEEDS = range(60)
NAMES = ["e1", "E", "ee", "e_1", "energy", "x[1,a]", "x(1,a)", "x.y", "x#1", "a-b", "3d", "a b", "é", "inf", "Constant"]
NAMES += ["free", "st", "end", "max", "name", "objsense", "rhs", "RHS", "MARKER", "BOUND", "RANGE", "ROWS"]


def random_model(seed, objectives=3):
    """Feasible at a point of whole numbers, and bounded by a row for each variable."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, 6), rng.integers(2, 7)
    x, A = rng.integers(-2, 3, n), rng.integers(-4, 5, (m, n)) * (rng.random((m, n)) < 0.6) / 2
    slacks = np.array([(-INF, INF), (-INF, 0), (0, INF), (-1, 2), (0, 0), (0, 1), (-INF, 3)])
    rows, bounds = rng.choice(slacks, m) + (A @ x)[:, None], rng.choice(slacks, n) + x[:, None]
    priorities = np.c_[
        rng.integers(0, 3, objectives), rng.integers(1, 4, objectives), rng.integers(0, 3, (objectives, 2)) / 4
    ]
    return hm.MOLP.from_ranges(
        rng.integers(-5, 6, (objectives, n)) / 4,
        np.vstack([A, np.eye(n)]),
        np.r_[rows[:, 0], np.full(n, -9)],
        np.r_[rows[:, 1], np.full(n, 9)],
        *bounds.T,
        sense=rng.choice(["min", "max"], objectives),
        offset=rng.integers(-3, 4, objectives),
        integrality=rng.random(n) < 0.4,
        priorities=priorities if objectives > 1 else None,
    )


@pytest.mark.parametrize("extension", ["lp", "mps"])
@pytest.mark.parametrize("name", NAMES)
def test_no_name_changes_the_model(tmp_path, name, extension):
    p = random_model(3, 1)
    for field in ("variable_names", "row_names", "objective_names"):
        hm.write(p.replace(**{field: [name, *getattr(p, field)[1:]]}), path := tmp_path / f"ours.{extension}")
        highs = highspy.Highs()
        highs.silent()
        highs.readModel(str(path))
        models = gurobi_model(gurobipy.read(str(path), ENVIRONMENT)), cplex_model(through_cplex(path))
        for other in (*models, hm.from_highs(highs)):
            assert optima(other, [])[0] == pytest.approx(optima(p, [])[0]), field


def optima(p, names):
    """Each objective's optimum, and those of random costs on the named variables."""
    costs = np.zeros((4, p.n_variables))
    costs[:, [p.variable_names.index(name) for name in names]] = np.random.default_rng(0).normal(size=(4, len(names)))
    shape = {"constraints": (p.A, p.row_lower, p.row_upper), "bounds": (p.lower, p.upper), "integrality": p.integrality}
    values = [milp(cost, **shape, options={"mip_rel_gap": 0}).fun for cost in (*(p.C * p.signs[:, None]), *costs)]
    return np.r_[values[:-4] * p.signs + p.offset, values[-4:]]


def assert_equivalent(p, other):
    assert other.sense == p.sense
    np.testing.assert_allclose(optima(other, p.variable_names), optima(p, p.variable_names), atol=1e-5)
    if p.priorities is not None:
        np.testing.assert_allclose(other.priorities, p.priorities)


def gurobi_model(model):
    """What Gurobi holds, through its API."""
    variables, rows, goals = model.getVars(), model.getConstrs(), []
    for k in range(model.NumObj):
        model.Params.ObjNumber = k
        if model.IsMultiObj:
            settings = [model.ObjNPriority, model.ObjNWeight, model.ObjNAbsTol, model.ObjNRelTol]
            goals.append((model.getAttr("ObjN", variables), model.ObjNCon, settings))
    goals = goals or [(model.getAttr("Obj", variables), model.ObjCon, [0, 1, 0, 0])]
    columns = [model.getAttr(key, variables) for key in ("VarName", "LB", "UB", "VType")]
    return assembled(goals, model.ModelSense, model.getA(), [(row.Sense, row.RHS, 0) for row in rows], *columns)


def cplex_model(model):
    v, rows, goal = model.variables, model.linear_constraints, model.multiobj
    getters = (goal.get_priority, goal.get_weight, goal.get_abstol, goal.get_reltol)
    goals = [(goal.get_linear(k), goal.get_offset(k), [get(k) for get in getters]) for k in range(goal.get_num())]
    A = np.zeros((rows.get_num(), v.get_num()))
    for row, entries in zip(A, rows.get_rows(), strict=True):
        row[entries.ind] = entries.val
    sides = list(zip(rows.get_senses(), rows.get_rhs(), rows.get_range_values(), strict=True))
    kinds = v.get_types() if model.get_problem_type() else "C" * v.get_num()
    columns = v.get_names(), v.get_lower_bounds(), v.get_upper_bounds(), kinds
    return assembled(goals, model.objective.get_sense(), A, sides, *columns)


def assembled(goals, sign, A, sides, names, lower, upper, kinds):
    C, offset, settings = map(np.array, zip(*goals, strict=True))
    return hm.MOLP.from_ranges(
        C,
        A,
        [-INF if kind in "<L" else side + min(width, 0) for kind, side, width in sides],
        [INF if kind in ">G" else side + max(width, 0) for kind, side, width in sides],
        lower,
        upper,
        sense=np.where(settings[:, 1] * sign > 0, "min", "max"),
        offset=offset,
        integrality=[kind != "C" for kind in kinds],
        variable_names=names,
        priorities=abs(settings) if len(C) > 1 else None,
    )


def through_cplex(path):
    model = cplex.Cplex()
    for silence in (model.set_log_stream, model.set_results_stream, model.set_warning_stream):
        silence(None)
    model.read(str(path))
    return model


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("objectives", [1, 3])
@pytest.mark.parametrize("extension", ["lp", "mps"])
def test_gurobi(tmp_path, extension, objectives):
    for seed in SEEDS:
        hm.write(p := random_model(seed, objectives), tmp_path / f"ours.{extension}")
        model = gurobipy.read(str(tmp_path / f"ours.{extension}"), ENVIRONMENT)
        assert_equivalent(p, gurobi_model(model))
        for name in ("theirs.lp", "theirs.mps"):
            model.write(str(tmp_path / name))
            assert_equivalent(p, hm.read(tmp_path / name))


@pytest.mark.filterwarnings("ignore:.*negated only its first")
@pytest.mark.parametrize("objectives", [1, 3])
@pytest.mark.parametrize("extension", ["lp", "mps"])
def test_cplex(tmp_path, extension, objectives):
    for seed in SEEDS:
        hm.write(p := random_model(seed, objectives), tmp_path / f"ours.{extension}")
        model = through_cplex(tmp_path / f"ours.{extension}")
        assert_equivalent(p, cplex_model(model))
        model.write(str(tmp_path / "theirs.lp"))
        assert_equivalent(p, hm.read(tmp_path / "theirs.lp"))
        model.write(str(path := tmp_path / "theirs.mps"))  # which CPLEX itself rereads as another model, if maximised
        assert_equivalent(p if p.sense[0] == "min" else cplex_model(through_cplex(path)), hm.read(path))


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("extension", ["lp", "mps"])
def test_highs(tmp_path, extension):
    for seed in SEEDS:
        hm.write(p := random_model(seed, 1), tmp_path / f"ours.{extension}")
        model = highspy.Highs()
        model.silent()
        model.readModel(str(tmp_path / f"ours.{extension}"))
        assert_equivalent(p, hm.from_highs(model))
        for name in ("theirs.lp", "theirs.mps"):
            model.writeModel(str(tmp_path / name))
            assert_equivalent(p, hm.read(tmp_path / name))


@pytest.mark.filterwarnings("ignore:.*GLPK writes a maximisation alike")
def test_glpk(tmp_path):
    glpk.glp_term_out(glpk.GLP_OFF)
    for seed in SEEDS:
        hm.write((p := random_model(seed, 1).replace(sense="min")).replace(offset=0), tmp_path / "ours.lp")
        model = glpk.glp_create_prob()
        assert glpk.glp_read_lp(model, None, str(tmp_path / "ours.lp")) == 0
        glpk.glp_set_obj_coef(model, 0, p.offset[0])
        glpk.glp_write_lp(model, None, str(tmp_path / "theirs.lp"))
        glpk.glp_write_mps(model, glpk.GLP_MPS_FILE, None, str(tmp_path / "theirs.mps"))
        for name in ("theirs.lp", "theirs.mps"):
            assert_equivalent(p, hm.read(tmp_path / name))
