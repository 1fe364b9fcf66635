"""Reading and writing models, in the format that the caller, the file's name or its contents give."""

import re
from collections.abc import Sequence

from exact import checks
from exact.errors import InputError
from exact.files.atomic import check_writable, write_lines
from exact.files.text import FilePath, read_text, stem_and_extension
from exact.model import MOLP, require_model
from heurmolp.examples import example
from heurmolp.io import lp_reader, lp_writer, mps_reader, mps_writer, vlp
from heurmolp.io.added_objectives import with_objectives

FORMATS = ("vlp", "mop", "mps", "lp")
_OPENING = re.compile(r"^[ \t]*+(?:(?P<vlp>p[ \t]+vlp\b)|(?P<mps>ROWS[ \t]*$))", re.MULTILINE | re.IGNORECASE)
_LP_OPENING = re.compile(r"(?:\s++|\\.*+)*+(?:min|max)(?:imi[sz]e|imum)?\b", re.IGNORECASE)
_PARSERS = {"vlp": vlp.parse, "mop": mps_reader.parse, "mps": mps_reader.parse, "lp": lp_reader.parse}


def read(path: FilePath, *, format: str | None = None, objectives: str | Sequence[str] = ()) -> MOLP:
    """Read a VLP, MOP, MPS or LP file, gzipped or not. ``"example:NAME"`` gives a bundled example.

    Without ``format``, the extension decides, and failing that the contents. ``objectives`` are added after the
    file's own, each written like ``"max profit: 3 x + 2 y"`` or ``"min row emissions"``.
    """
    if isinstance(path, str) and path.startswith("example:"):
        return with_objectives(example(path.removeprefix("example:")), objectives)
    return with_objectives(_read_file(path, format), objectives)


def _read_file(path: FilePath, format: str | None) -> MOLP:
    stem, extension = stem_and_extension(path)
    chosen = extension if format is None else _checked(format)
    text = read_text(path)
    if chosen not in FORMATS and _LP_OPENING.match(text):
        chosen = "lp"
    if chosen not in FORMATS:
        if not (opening := _OPENING.search(text)):
            raise InputError(f"{path} is not a model in a known format ({', '.join(FORMATS)})")
        chosen = "vlp" if opening["vlp"] else "mps"
    model = _PARSERS[chosen](text, path)
    try:
        return MOLP.from_ranges(**{"name": stem} | model)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def write(problem: MOLP, path: FilePath, *, format: str | None = None) -> None:
    """Write a model as VLP, MOP, MPS or LP, by ``format`` or else the extension. A further ``.gz`` compresses it.

    What the format cannot hold is an InputError, and an existing file is then left as it was.
    """
    require_model(problem)
    chosen = output_format(path, format)
    if chosen in ("mop", "mps"):
        write_lines(path, mps_writer.lines(problem, weights=chosen == "mps"))
    else:
        write_lines(path, vlp.lines(problem) if chosen == "vlp" else lp_writer.lines(problem))


def output_format(path: FilePath, format: str | None = None) -> str:
    """The format that ``write`` would use. Raises an InputError if it could not write there."""
    chosen = stem_and_extension(path)[1] if format is None else _checked(format)
    if chosen not in FORMATS:
        raise InputError(
            f"cannot tell the format of {path}: end its name in .vlp, .mop, .mps or .lp, or give the format"
        )
    check_writable(path)
    return chosen


def _checked(format: str) -> str:
    return checks.one_of(format.lower() if isinstance(format, str) else format, FORMATS, "format")
