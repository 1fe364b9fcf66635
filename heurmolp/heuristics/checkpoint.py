"""Checkpoints: everything that a guided search needs to go on exactly where it was."""

import hashlib
from typing import Any

import numpy as np

from exact.errors import InputError
from exact.files.packed import read_packed, write_packed
from exact.files.text import FilePath
from exact.model import MOLP
from exact.run import Run

FORMAT, VERSION = "heurmolp-checkpoint", 1
INTERVAL = 30.0  # seconds between writes, or twenty times as long as the last one took


def fingerprint(problem: MOLP) -> str:
    """Equal for models with the same numbers, whatever their names."""
    p, digest = problem, hashlib.sha256()
    matrix = (p.A.indptr, p.A.indices, p.A.data)
    for array in (p.C, p.signs, p.offset, *matrix, p.row_lower, p.row_upper, p.lower, p.upper, p.integrality):
        digest.update((np.asarray(array, dtype="<f8") + 0.0).tobytes())
    return digest.hexdigest()


def stored_method(path: FilePath) -> str:
    return str(read_packed(path, FORMAT, VERSION, with_arrays=False).get("settings", {}).get("method"))


def read_checkpoint(path: FilePath, problem: MOLP, wanted: dict[str, Any]) -> dict[str, Any]:
    """The stored run, if it is of this model and agrees with each of the ``wanted`` settings that is not None."""
    stored = read_packed(path, FORMAT, VERSION)
    if stored.get("model") != fingerprint(problem):
        raise InputError(f"{path} is a checkpoint of another model; to reuse its points, pass its front as start")
    for name, value in wanted.items():
        if value is not None and value != stored["settings"][name]:
            raise InputError(
                f"{path} was run with {name}={stored['settings'][name]!r}, so it cannot resume with {value!r}"
            )
    return stored


class Checkpointer:
    """Holds the state after the last whole generation, and writes it now and then."""

    def __init__(self, path: FilePath, problem: MOLP, settings: dict[str, Any]) -> None:
        self.path = path
        self.header = {"model": fingerprint(problem), "settings": settings}
        self.unwritten: dict[str, Any] | None = None
        self.due = 0.0

    def note(self, search: dict[str, Any], run: Run) -> None:
        self.unwritten = {"search": search, "counts": dict(run.counts)}
        if (began := run.seconds) >= self.due:
            self.write()
            self.due = run.seconds + max(INTERVAL, 20 * (run.seconds - began))

    def write(self) -> None:
        if self.unwritten:
            write_packed(self.path, FORMAT, VERSION, self.header | self.unwritten)
            self.unwritten = None
