"""A comparison as one offline HTML page. plotly supplies only its JavaScript, and is never imported."""

from importlib.util import find_spec
from pathlib import Path

from exact.display.pages import check_page_path, write_page
from exact.errors import InputError
from exact.files.text import FilePath
from heurmolp.comparison.runs import Runs


def check_report(path: FilePath) -> None:
    """Raise an InputError unless a report could be written there."""
    check_page_path(path)
    _plotly_script()


def write_report(comparison: Runs, path: FilePath) -> None:
    check_report(path)
    from heurmolp.comparison.report.report_html import page

    write_page(path, page(comparison, _plotly_script().read_text(encoding="utf-8")))


def _plotly_script() -> Path:
    spec = find_spec("plotly")
    script = Path(spec.origin).parent / "package_data" / "plotly.min.js" if spec and spec.origin else None
    if script is None or not script.is_file():
        raise InputError("a report needs plotly; install it with: pip install 'heurmolp[report]'")
    return script
