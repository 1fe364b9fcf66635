"""Tables as CSV, Markdown and LaTeX, with any name made safe."""

import re
from collections.abc import Sequence
from typing import Any

from exact.files.cells import csv_lines

Cells = Sequence[Sequence[str]]

_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}", "\n": " "}
)


def as_csv(rows: Sequence[dict[str, Any]], columns: Sequence[str]) -> str:
    return "\n".join(csv_lines([columns, *([row.get(column) for column in columns] for row in rows)]))


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", text).replace("\n", " ")


def as_markdown(cells: Cells) -> str:
    head, *body = ([markdown_text(cell) for cell in row] for row in cells)
    return "\n".join(f"| {' | '.join(row)} |" for row in [head, ["---"] * len(head), *body])


def as_latex(cells: Cells) -> str:
    """A ``tabular`` that needs no package."""
    head, *body = (" & ".join(cell.translate(_LATEX) for cell in row) + r" \\" for row in cells)
    opening = r"\begin{tabular}{" + "l" * len(cells[0]) + "}"
    return "\n".join([opening, r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}"])
