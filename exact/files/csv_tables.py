"""Tables of numbers, as other programs and spreadsheets save them."""

import csv
import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from exact.errors import InputError
from exact.files.text import FilePath, line_error, parse_number, read_text, warn

Row = tuple[int, list[str]]  # a line number and its cells

_NUMERIC = re.compile(r"[-+\N{MINUS SIGN}]?([.,]*\d[\d.,]*([ed][-+]?\d+|/\d+)?|nan|inf|infinity)", re.IGNORECASE)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")
# A row that starts with #N/A or #DIV/0! is a spreadsheet's failed formula, not a comment.
_COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?])|sep=.\s*$")
_QUOTED = re.compile(r'"[^"]*"')
_LABEL = re.compile(r"(?!(n/?a|nan|null|none|inf|infinity)$)[^\W\d]", re.IGNORECASE)


def read_table(path: FilePath) -> tuple[tuple[str, ...] | None, np.ndarray]:
    """The column names, or ``None`` without a header, and the numbers."""
    lines = read_text(path).split("\n")
    delimiter = _delimiter(lines)
    rows = list(_rows(lines, delimiter, path))
    if not rows:
        raise InputError(f"{path} holds no table")
    rows = _without_titles(rows, delimiter, path)
    first_line, first = rows[0]
    if len(rows) > 1 and _is_header(first) and len(first) == len(rows[1][1]) - 1 and _are_labels(rows[1:]):
        first.insert(0, "")  # R leaves out the title of its row labels
    width = len(first)
    for line, cells in rows:
        if len(cells) != width:
            raise line_error(path, line, f"expected {width} values as on line {first_line}, but found {len(cells)}")
    # pandas and R write their row labels under an empty name.
    labelled = not first[0] and (_is_header(first) or first[1:] == [str(k) for k in range(width - 1)])
    if labelled or _is_header(first) or _is_pandas_header(rows, path):
        header = rows.pop(0)[1]
    else:
        header = _commented_header(lines[: first_line - 1], delimiter, width, path)
    kept = [k for k in range(labelled, width) if not _holds_text(rows, k, header)] or list(range(labelled, width))
    if len(kept) < width:
        rows = [(line, [cells[k] for k in kept]) for line, cells in rows]
    names = tuple(header[k] for k in kept) if header else None
    if delimiter != "," and _has_decimal_commas(rows):
        rows = [(line, [cell if "." in cell else cell.replace(",", ".") for cell in cells]) for line, cells in rows]
    if names is not None and "" in names:
        raise line_error(path, first_line, f"column {kept[names.index('')] + 1} has no name")
    return names, np.array([_numbers(path, *row) for row in rows]).reshape(len(rows), len(kept))


def _without_titles(rows: list[Row], delimiter: str | None, path: FilePath) -> list[Row]:
    """The rows from the header on, or from the first point."""
    width = len(rows[-1][1])
    for start, ((line, cells), (_, following)) in enumerate(pairwise(rows)):
        if not cells[0] or _NUMERIC.fullmatch(cells[0]):
            return rows[start:]
        if _is_header(following) or not following[0]:
            if delimiter and len(cells) == width > 1:
                return rows[start:]
        elif (
            len(cells) == len(following)
            or len(cells) == width
            or (_is_header(cells) and len(cells) == width - 1 and _are_labels(rows[start + 1 :]))
        ):
            return rows[start:]
        elif len(cells) > 1:
            if delimiter:
                return rows[start:]
            warn(path, line, f"skipped as a title, since it has {len(cells)} words for {width} columns")
    return rows[-1:]


def _are_labels(rows: list[Row]) -> bool:
    """Whether the first column has only words, or counts three rows or more."""
    labels = [cells[0] for _, cells in rows]
    counts = ([str(first + k) for k in range(len(rows))] for first in (0, 1))
    return all(map(_LABEL.match, labels)) or (len(rows) > 2 and labels in counts)


def _holds_text(rows: list[Row], column: int, header: list[str]) -> bool:
    """Whether a column labels the points. An objective's title, or no title after the first column, rules that out."""
    if header[column].endswith(("(min)", "(max)")) if header else column:
        return False
    return bool(rows) and all(_LABEL.match(cells[column]) for _, cells in rows)


def _is_pandas_header(rows: list[Row], path: FilePath) -> bool:
    """pandas titles unnamed columns 0, 1, ..., and writes each float with a point or an exponent."""
    line, first = rows[0]
    if len(rows) < 2 or len(first) < 2 or first != [str(k) for k in range(len(first))]:
        return False
    if any(cell.lstrip("-").isdigit() for _, cells in rows[1:] for cell in cells):
        return False
    warn(path, line, "read as column numbers; if this is a point, write 0.0 for 0")
    return True


def _commented_header(lines: list[str], delimiter: str | None, width: int, path: FilePath) -> list[str]:
    """NumPy writes its header as a comment on the line above the numbers."""
    if not lines or not lines[-1].lstrip().startswith("#") or '"' in lines[-1]:
        return []
    text = lines[-1].lstrip()
    for _, cells in _rows([text.lstrip("# ")], delimiter, path):
        cells[0] = cells[0] or "#"  # a lone # titles the row numbers
        if len(cells) == width > 1 and all(cells) and _is_header(cells):
            return cells
    return []


def _is_comment(text: str) -> bool:
    return _COMMENT.match(text) is not None


def _delimiter(lines: list[str]) -> str | None:
    """Judged by the last line, which is never a title. ``None`` stands for runs of white space."""
    last = next((text for text in reversed(lines) if text.strip() and not _is_comment(text)), "")
    bare = _QUOTED.sub("x", last).strip()
    if re.fullmatch(r"[-+\deE]++(,[-+\deE]++)?( ++[-+\deE]++(,[-+\deE]++)?)++", bare):
        return None  # any commas are decimal
    return next((mark for mark in ";\t|," if mark in bare), None if " " in bare and "(" not in bare else ",")


def _rows(lines: list[str], delimiter: str | None, path: FilePath) -> Iterator[Row]:
    kept = ("" if _is_comment(text) else (text if delimiter else " ".join(text.split())) + "\n" for text in lines)
    reader = csv.reader(kept, delimiter=delimiter or " ", skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield reader.line_num, cells
    except csv.Error as error:
        raise line_error(path, reader.line_num, error) from None


def _is_header(cells: list[str]) -> bool:
    return not any(map(_NUMERIC.fullmatch, cells))


def _has_decimal_commas(rows: list[Row]) -> bool:
    """Only when some comma cannot separate thousands and no number has a point."""
    return any("," in cell and not _THOUSANDS.fullmatch(cell) for _, cells in rows for cell in cells) and not any(
        "." in cell and "," not in cell for _, cells in rows for cell in cells
    )


def _numbers(path: FilePath, line: int, cells: list[str]) -> np.ndarray:
    try:
        return np.array([_fraction(cell) if "/" in cell else parse_number(cell) for cell in cells])
    except ValueError as error:
        raise line_error(path, line, error) from None


def _fraction(cell: str) -> float:
    if not (match := re.fullmatch(r"([-+]?\d{1,99})/([1-9]\d{0,99})", cell)):
        raise ValueError(f"{cell[:40]!r} is not a number")
    return int(match[1]) / int(match[2])
