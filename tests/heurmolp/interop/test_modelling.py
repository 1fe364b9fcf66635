"""Models from PuLP, Pyomo, linopy and HiGHS, against the libraries themselves."""

import gc
import io

import highspy
import numpy as np
import pytest

import heurmolp as hm
from tests.test_layers import loaded_by

pulp = pytest.importorskip("pulp")
pyo = pytest.importorskip("pyomo.environ")
linopy = pytest.importorskip("linopy")
pd = pytest.importorskip("pandas")


def seeded(seed):
    """A feasible model with a fixed variable, and an upper, a lower, an equal and a ranged row."""
    rng = np.random.default_rng(seed)
    A, x = rng.integers(1, 6, (4, 5)) * rng.choice([-1, 1], (4, 5)), rng.integers(0, 3, 5)
    return hm.MOLP.from_ranges(
        rng.integers(-5, 6, (2, 5)),
        A,
        A @ x - [np.inf, 2.5, 0, 1.5],
        A @ x + [3.5, np.inf, 0, 2.5],
        [-2, 0, -1, 0, x[4]],
        [4, 3, 5, 6, x[4]],
        sense=["max", "min"],
        offset=[7, -2.5],
        integrality=[seed % 2, seed % 2, 0, 0, 0],
    )


def dot(values, variables):
    return sum(float(value) * variable for value, variable in zip(values, variables, strict=True))


def one_sided(p, x):
    for row, low, high in zip(p.A.toarray(), p.row_lower.tolist(), p.row_upper.tolist(), strict=True):
        if low == high:
            yield dot(row, x) == low
            continue
        if low > -np.inf:
            yield dot(row, x) + 1 >= low + 1
        if high < np.inf:
            yield dot(row, x) <= high


def columns(p):
    return zip(p.variable_names, p.lower.tolist(), p.upper.tolist(), p.integrality.tolist(), strict=True)


def goals(p, x):
    return {name: dot(c, x) + float(d) for name, c, d in zip(p.objective_names, p.C, p.offset, strict=True)}


def through_pulp(p):
    m = pulp.LpProblem("m")
    x = [m.add_variable(name, low, high, "Integer" if whole else "Continuous") for name, low, high, whole in columns(p)]
    for row in one_sided(p, x):
        m += row
    before = str(m)
    converted = hm.from_pulp(m, goals(p, x), sense={"f1": "max"})
    assert str(m) == before
    optima = []
    for goal, sign in zip(goals(p, x).values(), p.signs, strict=True):
        m.sense, m.objective = int(sign), goal
        m.solve(pulp.HiGHS(msg=False))
        optima.append(goal.value())
    return converted, optima


def printed(m):
    m.pprint(text := io.StringIO())
    return text.getvalue()


def through_pyomo(p):
    m = pyo.ConcreteModel()
    for name, low, high, whole in columns(p):
        m.add_component(name, pyo.Var(bounds=(low, high), within=pyo.Integers if whole else pyo.Reals))
    x = list(m.component_data_objects(pyo.Var))
    x[4].setub(9)
    x[4].fix(p.lower[4])
    m.rows = pyo.ConstraintList()
    for row, low, high in zip(p.A.toarray(), p.row_lower.tolist(), p.row_upper.tolist(), strict=True):
        m.rows.add((low + 1, dot(row, x) + 1, high + 1))
    for (name, goal), sign in zip(goals(p, x).items(), p.signs, strict=True):
        m.add_component(name, pyo.Objective(expr=goal, sense=int(sign)))
    before = printed(m)
    converted = hm.from_pyomo(m)
    assert printed(m) == before
    optima = []
    for on, off in ((m.f1, m.f2), (m.f2, m.f1)):
        on.activate()
        off.deactivate()
        pyo.SolverFactory("appsi_highs").solve(m)
        optima.append(pyo.value(on))
    return converted, optima


def through_linopy(p):
    m = linopy.Model()
    x = [m.add_variables(low, high, name=name, integer=whole) for name, low, high, whole in columns(p)]
    for row in one_sided(p, x):
        m.add_constraints(row)
    before = m.copy()
    converted = hm.from_linopy(m, goals(p, x), sense=p.sense)
    pytest.importorskip("linopy.testing").assert_model_equal(m, before)
    optima = []
    for c, constant, sense in zip(p.C, p.offset, p.sense, strict=True):
        m.add_objective(dot(c, x), sense=sense, overwrite=True)
        m.solve("highs", io_api="direct", output_flag=False)
        optima.append(m.objective.value + constant)
    return converted, optima


def quiet_highs():
    m = highspy.Highs()
    m.silent()
    return m


def through_highs(p):
    m = quiet_highs()
    x = [(m.addIntegral if whole else m.addVariable)(low, high, name=name) for name, low, high, whole in columns(p)]
    for row, low, high in zip(p.A.toarray(), p.row_lower, p.row_upper, strict=True):
        m.addRow(low, high, 5, np.arange(5), row)
    converted = hm.from_highs(m, goals(p, x), sense=p.sense)
    assert not m.getLp().col_cost_.any()
    optima = []
    for goal, sense in zip(goals(p, x).values(), p.sense, strict=True):
        (m.maximize if sense == "max" else m.minimize)(goal)
        optima.append(m.getObjectiveValue())
    own = hm.from_highs(m.getLp())
    assert (own.A != p.A).nnz == 0 and own.C.tolist() == p.C[1:].tolist() and own.offset == p.offset[1]
    return converted, optima


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("through", [through_pulp, through_pyomo, through_linopy, through_highs])
def test_the_model_and_its_optima_are_the_librarys(through, seed):
    p = seeded(seed)
    converted, optima = through(p)
    for field in ("variable_names", "objective_names", "sense", "lower", "upper", "integrality"):
        assert np.array_equal(getattr(converted, field), getattr(p, field)), field
    X = np.random.default_rng(seed).integers(-2, 6, (200, 5))
    X[:, 4] = p.lower[4]
    assert converted.evaluate(X) == pytest.approx(p.evaluate(X))
    assert np.array_equal(converted.violation(X) > 0, p.violation(X) > 0)
    assert hm.ideal_point(converted) == pytest.approx(optima, abs=1e-5)


def refused(message, convert, *arguments, **options):
    with pytest.raises(hm.InputError, match=message):
        convert(*arguments, **options)


def test_pulp_names_and_refusals():
    m = pulp.LpProblem("shop", pulp.LpMaximize)
    y, x, z = m.add_variable("y"), m.add_variable("x", cat="Binary"), m.add_variable("z", 1, 2)
    m += x + y <= 3, "cap"
    m += y >= -1
    m.solve(pulp.HiGHS(msg=False))
    m += x + 2, "gain"
    p = hm.from_pulp(m, [m.objective, z, y - x])
    assert (p.name, p.variable_names, p.row_names) == ("shop", ("x", "y", "z"), ("cap", "_C1"))
    assert (p.objective_names, p.sense) == (("gain", "z", "f3"), ("max",) * 3)
    assert (p.lower.tolist(), p.upper.tolist()) == ([0, -np.inf, 1], [1, np.inf, 2])
    refused("list, or a dict", hm.from_pulp, m, x + y)
    refused("empty", hm.from_pulp, m, [])
    refused(r"objectives\[1\].*LpConstraint", hm.from_pulp, m, [x, y <= 1])
    refused("2 entries", hm.from_pulp, m, [x, y], sense=["min"])
    refused("unknown objective in sense 'w'", hm.from_pulp, m, [x, y], sense={"w": "min"})
    refused("unknown sense", hm.from_pulp, m, [x, y], sense="most")
    other = pulp.LpProblem()
    refused("repeats the name 'x'|x, a variable of another model", hm.from_pulp, m, [y, other.add_variable("x")])
    if hasattr(m, "add_sos_group"):  # PuLP 4
        m.add_sos_group(pulp._rustcore.SosKind.Sos2, "curve", {x: 1, y: 2})
    else:
        m.sos2["curve"] = {x: 1, y: 2}
    refused("'curve' is an SOS2|shop has an SOS", hm.from_pulp, m, [x, y])


def small_pyomo():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(["a", "b"], bounds=(0, 4))
    return m, m.x["a"], m.x["b"]


def test_pyomo_inactive_parts_parameters_and_fixed_factors():
    m, a, b = small_pyomo()
    m.price = pyo.Param(initialize=2, mutable=True)
    m.on = pyo.Var(within=pyo.Binary)
    m.on.fix(1)
    m.off = pyo.Block()
    m.off.unused, m.off.used = pyo.Var(), pyo.Var()
    m.off.curve = pyo.Constraint(expr=a * b <= 1)
    m.off.sos = pyo.SOSConstraint(var=m.x, sos=1)
    m.off.deactivate()
    m.cap = pyo.Constraint([0, 1], rule=lambda m, k: m.on * a + m.price * b <= m.off.used)
    m.cap[0].deactivate()
    m.goals = pyo.ObjectiveList()
    m.goals.add(a + m.on, sense=pyo.maximize)
    m.goals.add(b)
    m.goals.deactivate()
    m.price = 3
    p = hm.from_pyomo(m, m.goals)
    assert (p.variable_names, p.row_names) == (("x[a]", "x[b]", "on", "off.used"), ("cap[1]",))
    assert (p.objective_names, p.sense) == (("goals[1]", "goals[2]"), ("max", "min"))
    assert (p.A.toarray().tolist(), p.offset.tolist()) == ([[1, 3, 0, -1]], [1, 0])
    refused("no active objective", hm.from_pyomo, m)


@pytest.mark.parametrize(
    ("component", "message"),
    [
        (lambda m, a, b: pyo.Constraint(expr=a * b + a <= 1), r"constraint bad .* term x\[a\]\*x\[b\]"),
        (lambda m, a, b: pyo.Objective(expr=pyo.exp(a)), r"objective bad .* term exp\(x\[a\]\)"),
        (lambda m, a, b: pyo.Constraint(expr=(a, b, 3)), "constraint bad has a side"),
        (lambda m, a, b: pyo.Constraint(expr=float("inf") * a + b <= 3), r"constraint bad gives x\[a\]"),
        (lambda m, a, b: pyo.SOSConstraint(var=m.x, sos=1), "bad is an active SOSConstraint"),
        (lambda m, a, b: pyo.Var(within=pyo.RangeSet(0, 6, 2)), "variable bad has the domain"),
        (lambda m, a, b: pyo.Var(within=pyo.RangeSet(0, 0, 0) | pyo.RangeSet(2, 5, 0)), "variable bad has the domain"),
        (lambda m, a, b: pyo.Objective(expr=small_pyomo()[1] + a), "another model"),
    ],
)
def test_pyomo_refusals(component, message):
    m, a, b = small_pyomo()
    m.goal = pyo.Objective(expr=a)
    m.bad = component(m, a, b)
    refused(message, hm.from_pyomo, m)


def test_a_pyomo_variable_may_outlive_its_model():
    (m, a, _), (other, foreign, _) = small_pyomo(), small_pyomo()
    refused(r"x\[.*another model", hm.from_pyomo, m, [a, foreign])
    del other
    gc.collect()
    refused("another model, which no longer exists", hm.from_pyomo, m, [a, foreign])


def test_pyomo_disjunctions_need_transforming():
    m, a, b = small_pyomo()
    m.either = pytest.importorskip("pyomo.gdp").Disjunction(expr=[[a <= 1], [b <= 1]])
    refused("either.* is an active Disjunct", hm.from_pyomo, m, [a, b])
    pyo.TransformationFactory("gdp.bigm").apply_to(m)
    assert hm.ideal_point(hm.from_pyomo(m, [a + b, a], sense="max")) == pytest.approx([5, 4])
    refused("indexed component x", hm.from_pyomo, m, [m.x])
    refused("must be a Pyomo objective", hm.from_pyomo, m, [a <= b])
    refused("abstract", hm.from_pyomo, pyo.AbstractModel())


@pytest.mark.parametrize("freeze", [False, True])
def test_linopy_masks_coordinates_and_scaling(freeze):
    m = linopy.Model()
    places, years = pd.Index(["n", "s"], name="place"), pd.Index([1, 2], name="year")
    m.add_variables(name="gone")
    mask = pd.DataFrame([[True, False], [True, True]], places, years)
    x = m.add_variables(0, pd.DataFrame([[1, 2], [3, 4]], places, years), name="x", mask=mask, scaling=10)
    on = m.add_variables(name="on", binary=True)
    m.remove_variables("gone")
    on.fix(1)
    rows = 2 * x.sum("place") <= 5
    m.add_constraints(rows, name="cap", mask=pd.Series([False, True], years), scaling=3, freeze=freeze)
    m.add_objective(x.sum() + x.sum(), sense="max")
    p = hm.from_linopy(m, [m.objective, x, 3 * on + 2, x.at["s", 2]])
    assert (p.variable_names, p.row_names) == (("x[n,1]", "x[s,1]", "x[s,2]", "on"), ("cap[2]",))
    assert (p.A.toarray().tolist(), p.row_upper.tolist()) == ([[0, 0, 2, 0]], [5])
    assert (p.lower.tolist(), p.upper.tolist(), p.integrality.tolist()) == ([0, 0, 0, 1], [1, 3, 4, 1], [0, 0, 0, 1])
    assert p.C.tolist() == [[2, 2, 2, 0], [1, 1, 1, 0], [0, 0, 0, 3], [0, 0, 1, 0]]
    assert (p.offset.tolist(), p.sense) == ([0, 0, 2, 0], ("max",) * 4)
    assert p.objective_names == ("f1", "f2", "f3", "x[s,2]")


def test_linopy_refusals():
    def model():
        m = linopy.Model()
        return m, m.add_variables(0, 1, coords=[pd.RangeIndex(2, name="i")], name="x")

    m, x = model()
    refused(r"objectives\['risk'\] has the quadratic term x\[0\]\*x\[0\]", hm.from_linopy, m, {"risk": x * x + x})
    refused("another model", hm.from_linopy, m, [model()[1]])
    refused("must be a linopy expression", hm.from_linopy, m, [x <= 1])
    m.add_indicator_constraints(m.add_variables(name="on", binary=True), 1, x.sum() <= 1, name="switch")
    refused("switch is an indicator", hm.from_linopy, m, [x])
    m.add_variables(1, 2, name="s", semi_continuous=True)
    refused("s is semi-continuous", hm.from_linopy, m, [x])
    m.add_sos_constraints(x, 1, "i")
    refused("x has an SOS", hm.from_linopy, m, [x])


def test_highs_objectives_names_and_refusals():
    m = quiet_highs()
    x, y = m.addVariable(0, 1, name="x2"), m.addVariable(0, 2)
    assert hm.from_highs(m, np.eye(2)).variable_names == ("x2", "x2_")
    for weight in (2, -1):
        goal = highspy.HighsLinearObjective()
        goal.weight, goal.offset, goal.coefficients, goal.priority = weight, 4, [1, 3], weight
        m.addLinearObjective(goal)
    p = hm.from_highs(m)
    assert (p.sense, p.C.tolist(), p.offset.tolist()) == (("min", "max"), [[1, 3]] * 2, [4, 4])
    assert hm.from_highs(m, [x + y + x, y]).C.tolist() == [[2, 1], [0, 1]]
    refused("is a constraint", hm.from_highs, m, [x <= 1])
    refused("vector of 2 costs", hm.from_highs, m, [[x, y]])
    refused("vector of 2 costs", hm.from_highs, m, [1, 2])
    refused("2 entries", hm.from_highs, m, [[1, 2, 3]])
    m.changeColIntegrality(0, highspy.HighsVarType.kSemiContinuous)
    refused("x2 is semi-continuous", hm.from_highs, m, [x, y])
    m.passHessian(2, 1, highspy.HessianFormat.kTriangular, np.array([0, 1, 1]), np.array([0]), np.array([2.0]))
    refused(r"quadratic term x2\*x2", hm.from_highs, m, [x, y])


@pytest.mark.parametrize("library", ["pulp", "pyomo", "linopy", "highs"])
def test_the_wrong_kind_of_model(library):
    refused(f"model must be a {library}.*not str", getattr(hm, f"from_{library}"), "model.lp", [])


@pytest.mark.slow
def test_no_library_loads_until_it_is_used():
    loaded = loaded_by("import heurmolp as hm\nhm.from_pulp, hm.from_pyomo, hm.from_linopy, hm.from_highs, hm.Front")
    assert not {"pulp", "pyomo", "linopy", "pandas", "pymoo", "deap"} & loaded
