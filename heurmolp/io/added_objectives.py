"""Objectives that the user adds to a model, written as ``max NAME: 3 x + 2 y`` or ``min row NAME``."""

import difflib
import re
from collections.abc import Sequence

import numpy as np

from exact.errors import InputError
from exact.model import MOLP, has_cone
from heurmolp.io.lp_tokens import SECTIONS, Tokens

_FORM = re.compile(r"([a-z]+)(?![\w:])\s*(?:(\"[^\"]*\"|[^\s:]+)\s*:)?\s*(?:row\s+(?![-+\s]))?(.+)", re.I | re.S)


def with_objectives(problem: MOLP, objectives: str | Sequence[str]) -> MOLP:
    texts = [objectives] if isinstance(objectives, str) else objectives
    if not isinstance(texts, Sequence) or not all(isinstance(text, str) for text in texts):
        raise InputError("objectives must be a list of texts such as 'max profit: 3 x + 2 y'")
    for text in texts:
        if has_cone(problem):
            raise InputError("objectives cannot be added to a model with an ordering cone")
        try:
            problem = _extended(problem, text.strip())
        except ValueError as error:
            raise InputError(f"the objective {text[:60]!r}: {error}") from None
    return problem


def _extended(problem: MOLP, text: str) -> MOLP:
    form = _FORM.fullmatch(text)
    if not form or (sense := SECTIONS.get(form[1].lower())) not in ("min", "max"):
        raise ValueError("expected 'min|max [NAME:] EXPRESSION' or 'min|max [NAME:] row ROW'")
    if text[: form.start(3)].rstrip().lower().endswith("row"):
        name = form[3].strip('"')
        row, constant = problem.A[[_place(name, problem.row_names, "row")]].toarray()[0], 0.0
    else:
        row, constant = _linear(problem, form[3])
        name = form[3] if form[3] in problem.variable_names else f"f{problem.n_objectives + 1}"
    return problem.replace(
        C=np.vstack([problem.C, row]),
        sense=[*problem.sense, sense],
        offset=[*problem.offset, constant],
        priorities=_with_last(problem.priorities),
        objective_names=[*problem.objective_names, (form[2] or name).strip('"')],
    )


def _with_last(priorities: np.ndarray | None) -> np.ndarray | None:
    return None if priorities is None else np.vstack([priorities, [priorities[:, 0].min() - 1, 1, 0, 0]])


def _linear(problem: MOLP, text: str) -> tuple[np.ndarray, float]:
    if text in problem.row_names and text not in problem.variable_names:
        raise ValueError(f"{text!r} is a row; write 'row {text}' to use its left side")
    tokens = Tokens(text, typed=True)
    terms, constant = tokens.expression()
    if tokens.peek():
        raise tokens.unexpected("+ or -")
    if not terms:
        raise ValueError("it has no variable; put a name that looks like a number in double quotes")
    row = np.zeros(problem.n_variables)
    columns = {name: j for j, name in enumerate(problem.variable_names)}
    for name, value in terms.items():
        row[columns[name] if name in columns else _place(name, problem.variable_names, "variable")] = value
    return row, constant


def _place(name: str, names: Sequence[str], kind: str) -> int:
    if name not in names:
        close = difflib.get_close_matches(name, names[:10_000], 1)
        raise ValueError(f"the model has no {kind} {name[:40]!r}" + (f"; did you mean {close[0]!r}?" if close else ""))
    return names.index(name)
