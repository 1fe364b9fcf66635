"""What the offline HTML pages share."""

import json
from typing import Any

from exact.errors import InputError
from exact.files.atomic import atomic_write, check_writable
from exact.files.text import FilePath, as_path


def check_page_path(path: FilePath) -> None:
    """Raise an InputError unless a page could be written there."""
    if as_path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"cannot write {path}: a page's name must end in .html")
    check_writable(path)


def write_page(path: FilePath, html: str) -> None:
    with atomic_write(path) as file:
        file.write(html.encode(errors="replace"))  # a name taken from a file's name can hold undecodable bytes


def embedded_json(data: Any) -> str:
    """With no ``<`` in it, the JSON can neither end its element nor open a comment."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
