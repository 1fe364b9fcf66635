"""A comparison as one offline HTML page. plotly supplies only its JavaScript, and is never imported."""

from importlib.util import find_spec
from pathlib import Path

from exact.errors import InputError
from exact.files.atomic import atomic_write, check_writable
from exact.files.text import FilePath, as_path
from heurmolp.comparison.runs import Runs


def check_report(path: FilePath) -> None:
    """Raise an InputError unless a report could be written there."""
    if as_path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"cannot write {path}: a report's name must end in .html")
    check_writable(path)
    _plotly_script()


def write_report(comparison: Runs, path: FilePath) -> None:
    check_report(path)
    from heurmolp.comparison.report.page import page

    text = page(comparison, _plotly_script().read_text(encoding="utf-8"))
    with atomic_write(path) as file:
        file.write(text.encode(errors="replace"))  # a name taken from a file's name can hold undecodable bytes


def _plotly_script() -> Path:
    spec = find_spec("plotly")
    script = Path(spec.origin).parent / "package_data" / "plotly.min.js" if spec and spec.origin else None
    if script is None or not script.is_file():
        raise InputError("a report needs plotly: run pip install plotly, or install heurmolp's report extra")
    return script
