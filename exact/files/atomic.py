"""Output files, written so that a failure never damages what was there."""

import bz2
import gzip
import lzma
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import IO, cast

from exact.errors import InputError
from exact.files.text import FilePath, as_path


def check_writable(path: FilePath) -> None:
    """Raise an InputError if ``path`` could not be written, so that long work need not be lost. Creates nothing."""
    target = as_path(path)
    try:
        folder = _real(target).parent
        if target.is_dir() or os.fspath(path).endswith(os.sep):
            reason = "it is a folder"
        elif target.exists() and not os.access(target, os.W_OK):
            reason = "it is read-only"
        elif _is_stream(target):
            return
        elif not folder.is_dir():
            reason = f"there is no folder {folder}"
        elif not os.access(folder, os.W_OK | os.X_OK):
            reason = f"the folder {folder} is read-only"
        else:
            return
    except OSError as error:
        reason = error.strerror or str(error)
    raise InputError(f"cannot write {target}: {reason}")


@contextmanager
def atomic_write(path: FilePath) -> Iterator[IO[bytes]]:
    """A binary file that replaces ``path`` once the block ends well. ``.gz``, ``.bz2`` and ``.xz`` are compressed."""
    check_writable(path)
    target = as_path(path)
    try:
        with open(target, "wb") if _is_stream(target) else _replacement(_real(target)) as file:
            if target.suffix.lower() == ".gz":
                # Without a name or time in the header, equal contents give equal files.
                with gzip.GzipFile("", "wb", compresslevel=4, fileobj=file, mtime=0) as packed:
                    yield cast(IO[bytes], packed)
            elif packer := {".bz2": bz2.BZ2File, ".xz": lzma.LZMAFile}.get(target.suffix.lower()):
                with packer(file, "wb") as stream:
                    yield stream
            else:
                yield file
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror or error}") from None


def write_lines(path: FilePath, lines: Iterable[str]) -> None:
    """Write UTF-8 text atomically, ending each line."""
    remaining = iter(lines)
    with atomic_write(path) as file:
        while batch := list(islice(remaining, 1000)):
            file.write(("\n".join(batch) + "\n").encode())


@contextmanager
def _replacement(target: Path) -> Iterator[IO[bytes]]:
    draft = target.with_name(f".heurmolp-{secrets.token_hex(6)}.tmp")
    try:
        with open(draft, "xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _is_stream(path: Path) -> bool:
    """Whether this is a pipe or device, which must be written to and not replaced."""
    return path.exists() and not path.is_file()
