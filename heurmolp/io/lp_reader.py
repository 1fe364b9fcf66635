"""Reading the LP format, with several objectives as Gurobi and CPLEX write them."""

import math
import re
from array import array
from typing import Any

import numpy as np
import scipy.sparse as sp

from exact.files.text import FilePath, line_error, warn
from heurmolp.io import notes
from heurmolp.io.fields import check_sides, check_size
from heurmolp.io.lp_tokens import RELATIONS, SECTIONS, SIGNS, Tokens

UPPER_HALF = "~upper"  # ends the name of a row that repeats the one before to give its other side
CONSTANT = re.compile(r"Constant\d*")  # Gurobi writes a constant as a variable fixed at 1
_MIRRORED = {"<": ">", ">": "<", "=": "="}


def parse(text: str, path: FilePath) -> dict[str, Any]:
    """The arguments of ``MOLP.from_ranges``."""
    tokens = Tokens(text)
    try:
        model = _Reader(tokens, path).read()
    except ValueError as error:
        raise line_error(path, tokens.line, error) from None
    for _, comment in tokens.comments[:3]:
        if title := re.fullmatch(r"\\ ?(?:Problem name:|Model) +(\S+)", comment):
            model["name"] = title[1]
    notes.apply_notes(model, tokens.comments, path)
    return model


class _Reader:
    def __init__(self, tokens: Tokens, path: FilePath) -> None:
        self.tokens, self.path = tokens, path
        self.columns: dict[str, int] = {}
        self.objectives: list[dict[str, float]] = []
        self.objective_names: list[str] = []
        self.senses: list[str] = []
        self.offsets: list[float] = []
        self.row_names: list[str] = []
        self.row_sides: list[list[float]] = []
        self.starts, self.indices, self.values = array("q", [0]), array("q"), array("d")
        self.last_terms: dict[str, float] = {}
        self.lower: dict[int, float] = {}
        self.upper: dict[int, float] = {}
        self.integers: set[int] = set()
        self.binaries: set[int] = set()

    def read(self) -> dict[str, Any]:
        tokens = self.tokens
        if SECTIONS.get(tokens.peek().lower()) not in ("min", "max"):
            raise tokens.unexpected("Minimize or Maximize")
        self._objectives(SECTIONS[tokens.take().lower()])
        statements = {
            "rows": self._row,
            "bounds": self._bound,
            "integers": lambda: self._names(self.integers),
            "binaries": lambda: self._names(self.binaries),
        }
        while (section := SECTIONS.get(keyword := tokens.keyword())) != "end":
            if section is None:
                raise tokens.unexpected("+, - or a section such as Subject To, Bounds or End")
            if section in ("min", "max"):
                raise ValueError("a file has one objective section; list them all under 'Minimize multi-objectives'")
            heading = " ".join(tokens.take() for _ in keyword.split())
            if section == "unsupported" and tokens.peek() and not tokens.keyword():  # an empty one is harmless
                raise ValueError(f"the section {heading} is not supported: models must be linear")
            if keyword == "lazy constraints" and not tokens.starts_line() and tokens.starts_line(1):
                tokens.number()  # Gurobi's degree of laziness
            while tokens.peek() and not tokens.keyword():
                statements[section]()
        tokens.take()
        if tokens.peek():
            raise tokens.unexpected("nothing after End")
        if not self.columns:
            raise ValueError("a model needs at least one variable")
        check_size(len(self.row_names), len(self.columns), len(self.objectives))
        return self._model()

    def _column(self, name: str) -> int:
        return self.columns.setdefault(name, len(self.columns))

    def _objectives(self, sense: str) -> None:
        tokens = self.tokens
        if tokens.peek().lower().startswith("multi-objective") or tokens.peek() == ":":
            tokens.take()
        while not self.objectives or tokens.at_label():
            self.objective_names.append(tokens.label())
            settings = {}
            while tokens.peek().lower() in ("priority", "weight", "abstol", "reltol") and tokens.peek(1) == "=":
                key, _ = tokens.take().lower(), tokens.take()
                settings[key] = tokens.number()
            terms, constant = tokens.expression()
            for name in terms:
                self._column(name)
            self.objectives.append(terms)
            self.offsets.append(constant)
            self.senses.append({"min": "max", "max": "min"}[sense] if settings.get("weight", 1) < 0 else sense)

    def _row(self) -> None:
        tokens = self.tokens
        name = tokens.label()
        limits = []
        if tokens.at_number() and tokens.peek(1 + (tokens.peek() in SIGNS)) in RELATIONS:
            start, value, relation = tokens.place, tokens.number(), tokens.relation()
            if tokens.at_number() and tokens.starts_line(1 + (tokens.peek() in SIGNS)):
                tokens.place = start  # a row with no variables, such as 0 >= -1
            else:
                limits.append((_MIRRORED[relation], value))
        terms, constant = tokens.expression()
        if not limits or tokens.peek() in RELATIONS:
            limits.append((tokens.relation(), tokens.number()))
        if not (tokens.starts_line() or tokens.at_label() or tokens.keyword()):
            raise tokens.unexpected("the row to end with one number on its right")
        lower, upper = _sides(limits)
        sides = [-math.inf if lower is None else lower - constant, math.inf if upper is None else upper - constant]
        repeats = self.row_names and name == self.row_names[-1] + UPPER_HALF and terms == self.last_terms
        if repeats and lower is None and self.row_sides[-1][1] == math.inf:
            self.row_sides[-1][1] = sides[1]
            return
        self.row_names.append(name)
        self.row_sides.append(sides)
        self.indices.extend(map(self._column, terms))
        self.values.extend(terms.values())
        self.starts.append(len(self.values))
        self.last_terms = terms

    def _bound(self) -> None:
        tokens = self.tokens
        limits = []
        if tokens.at_number():
            value = tokens.number()
            limits.append((_MIRRORED[tokens.relation()], value))
        name = tokens.name()
        if not limits and tokens.peek().lower() == "free":
            tokens.take()
            limits = [(">", -math.inf), ("<", math.inf)]
        elif tokens.peek() in RELATIONS:
            limits.append((tokens.relation(), tokens.number()))
        elif not limits:
            raise ValueError(f"expected a bound or a known section, not {name[:40]!r}")
        for side, bounds in zip(_sides(limits), (self.lower, self.upper), strict=True):
            if side is not None:
                bounds[self._column(name)] = side

    def _names(self, chosen: set[int]) -> None:
        """A line of names. An unknown one may be the heading of a section that we do not know, so it gets a warning."""
        while True:
            line, name = self.tokens.line, self.tokens.name()
            if name not in self.columns and SECTIONS.get(name.lower()):
                self.tokens.place -= 1
                if self.tokens.keyword():
                    return
                self.tokens.take()
            if name not in self.columns:
                warn(self.path, line, f"the integer variable {name[:40]!r} is in no objective, row or bound")
            chosen.add(self._column(name))
            if self.tokens.starts_line():
                return

    def _model(self) -> dict[str, Any]:
        n = len(self.columns)
        C = np.zeros((len(self.objectives), n))
        for row, terms in zip(C, self.objectives, strict=True):
            row[[self.columns[name] for name in terms]] = list(terms.values())
        A = sp.csr_array((np.array(self.values), self.indices, self.starts), shape=(len(self.row_names), n))
        lower, upper = np.zeros(n), np.full(n, np.inf)
        lower[list(self.lower)], upper[list(self.upper)] = list(self.lower.values()), list(self.upper.values())
        binaries = list(self.binaries)
        lower[binaries], upper[binaries] = np.maximum(lower[binaries], 0), np.minimum(upper[binaries], 1)
        names = np.array(list(self.columns), dtype=object)
        if empty := [column for column, value in self.upper.items() if value < 0 and column not in self.lower]:
            message = f"{names[empty[0]]!r} has a negative upper bound, and its lower bound is still 0"
            warn(self.path, self.tokens.line, message)
        integer = np.isin(np.arange(n), list(self.integers | self.binaries))
        constant = (lower == 1) & (upper == 1) & ~integer & (np.bincount(A.indices, minlength=n) == 0)
        constant[constant] = [bool(CONSTANT.fullmatch(name)) for name in names[constant]]
        kept = ~constant
        row_lower, row_upper = np.reshape(self.row_sides, (-1, 2)).T
        return {
            "C": C[:, kept],
            "A": A[:, kept],
            "row_lower": row_lower,
            "row_upper": row_upper,
            "lower": lower[kept],
            "upper": upper[kept],
            "sense": self.senses,
            "offset": self.offsets + C[:, constant].sum(axis=1),
            "integrality": integer[kept],
            "objective_names": _distinct(self.objective_names, "f"),
            "variable_names": names[kept].tolist(),
            "row_names": _distinct(self.row_names, "r"),
        }


def _sides(limits: list[tuple[str, float]]) -> tuple[float | None, float | None]:
    lower = [value for relation, value in limits if relation != "<"]
    upper = [value for relation, value in limits if relation != ">"]
    if len(lower) > 1 or len(upper) > 1:
        raise ValueError("two sides must be written as LOWER <= ... <= UPPER")
    check_sides(lower[0] if lower else -math.inf, upper[0] if upper else math.inf)
    return lower[0] if lower else None, upper[0] if upper else None


def _distinct(labels: list[str], prefix: str) -> list[str]:
    """The format lets labels repeat or be missing. Those get their number."""
    given = set(labels)
    names: dict[str, None] = {}
    for number, label in enumerate(labels, 1):
        name = label
        if not label or label in names:
            name = f"{label}_{number}" if label else f"{prefix}{number}"
            while name in given or name in names:
                name += "_"
        names[name] = None
    return list(names)
