"""The result of every method."""

import difflib
from dataclasses import KW_ONLY, dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np

from exact import checks
from exact.errors import InputError
from exact.files import front_files, sol_files
from exact.files.text import FilePath
from exact.model import signs_of
from exact.tolerances import FLAT_RANGE


class Status(StrEnum):
    """How far a front can be trusted."""

    COMPLETE = "complete"  # the method's whole answer, proved
    APPROXIMATE = "approximate"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"  # feasible, with no efficient point
    NONE_FOUND = "none_found"  # a heuristic met no feasible point
    NUMERICAL_ERROR = "numerical_error"


def _no_rows() -> np.ndarray:
    return np.empty((0, 0))


@dataclass(frozen=True, eq=False, repr=False)
class Front:
    """Feasible points and what is known about them. Objective values are in the user's own sense and units.

    Attributes:
        X, F: the variables and the objective values, one row a point.
        status, message: how the method ended, and a sentence on why when there is more to say.
        sense, objective_names, variable_names: copied from the model.
        rays: the extreme directions of the upper image; a line is two opposite rays.
        facets: rows ``(a, b)`` such that the points and rays span ``{y: a @ y >= b}``, where the method finds them.
        incidence: rows ``(i, j)`` saying that facet ``i`` holds point ``j``, or ray ``j - len(F)``.
        scale: the objective ranges in which ``gap`` is measured.
        gap: a proved bound: every feasible outcome has a point of ``conv(F)`` that is worse by at most
            ``gap * scale``. ``None`` when nothing is proved.
        distances: for each point, a proved bound on how far it could improve in all objectives at once, in units
            of ``scale``; infinite where nothing is proved.
        outer: rows ``(a, b)`` such that every feasible outcome has ``a @ y >= b``. The bounds rest on these.
        path: the points that a one-solution method visited, in order, one row of variables each. Unlike ``X`` they
            need not be feasible.
        extreme_points: from ``simplex``, every efficient extreme point; ``X`` holds one for each distinct image.
        bases, basis_points: the efficient bases, and the row of ``extreme_points`` of each. A basis has a code for
            each variable and then each row: 0 if basic, -1 at its lower side, 1 at its upper side, 2 free and at zero.
        edge_points, edge_directions: the unbounded efficient edges, as a row of ``extreme_points`` and a direction.
        segments: on a mixed front, rows ``(i, j)``, each a nondominated segment between two rows of ``F``.
        open_ends: for each row of ``F``, whether it is only a segment's limit and is itself dominated.
        history: pairs of seconds and the objective values held at that time.
        stats: seconds, LP solves, pivots, evaluations and seed.
    """

    X: np.ndarray
    F: np.ndarray
    status: Status = Status.APPROXIMATE
    _: KW_ONLY
    method: str = ""
    message: str = ""
    sense: tuple[str, ...] = ()
    objective_names: tuple[str, ...] = ()
    variable_names: tuple[str, ...] = ()
    rays: np.ndarray = field(default_factory=_no_rows)
    facets: np.ndarray = field(default_factory=_no_rows)
    incidence: np.ndarray = field(default_factory=_no_rows)
    scale: np.ndarray = field(default_factory=_no_rows)
    gap: float | None = None
    distances: np.ndarray = field(default_factory=_no_rows)
    outer: np.ndarray = field(default_factory=_no_rows)
    path: np.ndarray = field(default_factory=_no_rows)
    extreme_points: np.ndarray = field(default_factory=_no_rows)
    bases: np.ndarray = field(default_factory=_no_rows)
    basis_points: np.ndarray = field(default_factory=_no_rows)
    edge_points: np.ndarray = field(default_factory=_no_rows)
    edge_directions: np.ndarray = field(default_factory=_no_rows)
    history: tuple[tuple[float, np.ndarray], ...] = ()
    stats: dict[str, Any] = field(default_factory=dict)
    segments: np.ndarray = field(default_factory=_no_rows)
    open_ends: np.ndarray = field(default_factory=_no_rows)

    def __post_init__(self) -> None:
        X, F = _table(self.X, "X"), _table(self.F, "F")
        if len(X) != len(F):
            raise InputError(f"X has {len(X)} rows but F has {len(F)}")
        q = F.shape[1]
        vars(self).update(
            X=X,
            F=F,
            status=Status(checks.one_of(self.status, map(str, Status), "status")),
            sense=tuple(checks.one_of(word, ("min", "max"), "sense") for word in self.sense) or ("min",) * q,
            objective_names=tuple(self.objective_names) or tuple(f"f{k + 1}" for k in range(q)),
            variable_names=tuple(self.variable_names) or tuple(f"x{j + 1}" for j in range(X.shape[1])),
            rays=_table(self.rays, "rays", q),
            facets=_table(self.facets, "facets", q + 1),
            incidence=np.asarray(self.incidence, dtype=np.int32).reshape(-1, 2),
            path=_table(self.path, "path", X.shape[1]),
            extreme_points=_table(self.extreme_points, "extreme_points", X.shape[1]),
            bases=np.asarray(self.bases, dtype=np.int8),
            basis_points=np.asarray(self.basis_points, dtype=np.int32).ravel(),
            edge_points=np.asarray(self.edge_points, dtype=np.int32).ravel(),
            edge_directions=_table(self.edge_directions, "edge_directions", X.shape[1]),
            segments=np.asarray(self.segments, dtype=np.int32).reshape(-1, 2),
            open_ends=np.asarray(self.open_ends, dtype=bool).ravel()
            if np.size(self.open_ends)
            else np.zeros(len(F), bool),
            outer=_table(self.outer, "outer", q + 1),
            gap=0.0 if self.gap == 0 else self.gap,  # never a negative zero
            distances=_distances(self.distances, len(F)),
            scale=checks.vector(self.scale, q, "scale") if np.size(self.scale) else ranges_of(F),
        )
        for name, count in (("sense", q), ("objective_names", q), ("variable_names", X.shape[1])):
            if len(getattr(self, name)) != count:
                raise InputError(f"{name} must have {count} entries, but has {len(getattr(self, name))}")

    @property
    def signs(self) -> np.ndarray:
        """1 for each minimised objective and -1 for each maximised one."""
        return signs_of(self.sense)

    @cached_property
    def adjacency(self) -> np.ndarray:
        """The edges, as sorted rows ``(i, j)`` with ``i < j``: from point ``i`` to point ``j``, or ray ``j - len(F)``.

        Lines take no part: where there are any, a point stands for a minimal face.
        """
        from exact.polyhedra.skeleton import edges, with_infinity

        on_facet = with_infinity(self._known_incidence(), len(self.facets), len(self), len(self.rays))
        pairs = edges(on_facet, self.F.shape[1])
        return pairs[pairs[:, 0] < len(self)]

    def weight_region(self, index: int) -> np.ndarray:
        """The corners, one a row, of the set of weights ``w`` for which this point minimises ``w @ (F * signs)``.

        Each has ``sum(|w|) = 1``, and is non-negative unless the model has an ordering cone.
        """
        incidence = self._known_incidence()
        weights = self.facets[incidence[incidence[:, 1] == self._point(index), 0], :-1] * self.signs
        return weights / abs(weights).sum(axis=1, keepdims=True) + 0.0

    def solution(self, index: int) -> dict[str, float]:
        """The variables of one point, by name."""
        return dict(zip(self.variable_names, self._known_variables()[self._point(index)].tolist(), strict=True))

    def variable(self, name: str) -> np.ndarray:
        """The value of one variable at each point."""
        X = self._known_variables()
        if not isinstance(name, str) or name not in self._columns:
            close = difflib.get_close_matches(str(name), self.variable_names, n=1)
            raise InputError(f"unknown variable {name!r}" + (f" (did you mean {close[0]!r}?)" if close else ""))
        return X[:, self._columns[name]].copy()

    def to_dataframe(self) -> Any:
        """A pandas table with a row for each point: the objectives, then the variables.

        A variable that shares its name with an objective has the column ``"name (variable)"``.
        """
        try:
            import pandas
        except ImportError as error:
            raise ImportError("to_dataframe needs pandas; install it with: pip install pandas") from error
        titles = list(self.objective_names)
        taken = {*titles, *self.variable_names}
        for name in self.variable_names:
            if name in self.objective_names:
                while name in taken:
                    name += " (variable)"
                taken.add(name)
            titles.append(name)
        return pandas.DataFrame(np.c_[self.F, self.X], columns=titles, copy=False).rename_axis("point")

    @cached_property
    def _columns(self) -> dict[str, int]:
        return {name: j for j, name in enumerate(self.variable_names)}

    def _point(self, index: int) -> int:
        if not len(self):
            raise InputError(f"this front has no points; its status is {self.status}")
        if checks.whole_number(index, "index", -len(self)) >= len(self):
            raise InputError(f"index must be less than {len(self)}, the number of points, not {index}")
        return index % len(self)

    def _known_variables(self) -> np.ndarray:
        if not self.X.shape[1]:
            raise InputError("this front holds objective values only, and no variables")
        return self.X

    def _known_incidence(self) -> np.ndarray:
        if not len(self.incidence):
            raise InputError("this front has no facets and incidence; the benson methods find them")
        if self.incidence.min() < 0 or (self.incidence >= (len(self.facets), len(self) + len(self.rays))).any():
            raise InputError("the front's incidence names facets, points or rays that it does not have")
        return self.incidence

    def save(self, path: FilePath) -> None:
        """Write every field to ``.npz`` or ``.json``, or the points to ``.csv``. ``load_front`` reads them back.

        A name that ends in ``_img_p.sol`` writes that file of Bensolve's and its companions.
        """
        (sol_files if sol_files.is_sol(path) else front_files).save(self, path)

    def __len__(self) -> int:
        return len(self.F)

    def __repr__(self) -> str:
        gap = "" if self.gap is None else f", gap={self.gap:.2g}"
        return f"Front({len(self)} points, {self.F.shape[1]} objectives, {self.status}, method={self.method!r}{gap})"


def ranges_of(F: np.ndarray) -> np.ndarray:
    """The range of each objective over the rows of ``F``; 1 where it is constant."""
    if not len(F):
        return np.ones(F.shape[1])
    span = np.ptp(F, axis=0)
    return np.where(span > FLAT_RANGE * abs(F).max(axis=0), span, 1.0)


def _distances(value: Any, count: int) -> np.ndarray:
    if isinstance(value, list | tuple):  # strict JSON holds an infinite distance as null
        value = [np.inf if entry is None else entry for entry in value]
    return checks.vector(value if np.size(value) else np.inf, count, "distances", allow_infinite=True)


def _table(value: Any, name: str, columns: int | None = None) -> np.ndarray:
    # A float array is taken as it is, since X can be gigabytes.
    ready = isinstance(value, np.ndarray) and value.dtype == float and np.isfinite(value).all()
    table = value if ready else checks.numeric_array(value, name)
    if columns is not None and not table.size:
        return np.empty((0, columns))
    if table.ndim != 2 or columns not in (None, table.shape[1]):
        width = "" if columns is None else f" of {columns} values"
        raise InputError(f"{name} must be a table with rows{width}, but has shape {table.shape}")
    return table
