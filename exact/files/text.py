"""Input files: opening, unpacking and decoding, and messages that point at a line."""

import codecs
import gzip
import io
import math
import os
import re
import warnings
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from exact.errors import InputError

FilePath = str | os.PathLike[str]

MAX_TEXT_BYTES = 2**31
MAX_EXPANSION = 200  # models shrink about 5 to 30 times
_FREELY_UNPACKED_BYTES = 2**26
_CHUNK_BYTES = 2**22
# UTF-32 comes first because its mark begins like that of UTF-16.
_BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)


def as_path(path: FilePath) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in str(path):
        raise InputError(f"path must be a file name, not {path!r}")
    return Path(os.path.expanduser(path))


def stem_and_extension(path: FilePath) -> tuple[str, str]:
    """The file's name and its lower-case extension without the dot, looking past ``.gz``."""
    name = as_path(path)
    if name.suffix.lower() == ".gz":
        name = name.with_suffix("")
    return name.stem, name.suffix[1:].lower()


def line_error(path: FilePath, line: int, message: object) -> InputError:
    return InputError(f"{path}, line {line}: {message}")


def warn(path: FilePath, line: int, message: str) -> None:
    warnings.warn(f"{path}, line {line}: {message}", stacklevel=2)


def parse_number(word: str, *, allow_infinite: bool = False) -> float:
    """A number as files spell it, Fortran's ``1D5`` included. Raises a ValueError that quotes the word."""
    try:
        value = float(word)
    except ValueError:
        try:
            value = float(word.lower().replace("d", "e").replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            value = math.nan
    if math.isnan(value) or "_" in word:
        hint = "; write it with a decimal point and no commas" if "," in word else ""
        raise ValueError(f"{word[:40]!r} is not a number{hint}")
    if not allow_infinite and math.isinf(value):
        raise ValueError(f"{word[:40]!r} is not a finite number")
    return value


def read_text(path: FilePath) -> str:
    """The text of a file, gzipped or not, with ``\\n`` ending its lines."""
    text = _decode(_read_bytes(path), path).lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    if not text or text.isspace():
        raise InputError(f"{path} is empty")
    return re.sub(r"\r\r\n|\r\n?", "\n", text) if "\r" in text else text


def check_expansion(path: FilePath, packed: int, unpacked: int) -> None:
    """Refuse a small file that would unpack to a huge one."""
    if unpacked > max(_FREELY_UNPACKED_BYTES, MAX_EXPANSION * packed):
        raise InputError(
            f"{path} unpacks to over {MAX_EXPANSION} times its size, which is the limit; "
            "if it is genuine, store it uncompressed"
        )


def _check_length(path: FilePath, length: int) -> None:
    if length > MAX_TEXT_BYTES:
        raise InputError(f"{path} holds more than the limit of {MAX_TEXT_BYTES:,} bytes of text")


def _joined(chunks: Iterator[bytes], path: FilePath) -> bytearray:
    data = bytearray()
    for chunk in chunks:
        data += chunk
        _check_length(path, len(data))
    return data


def _unpacked(file: BinaryIO, path: FilePath) -> Iterator[bytes]:
    file.seek(0)
    length = 0
    with gzip.GzipFile(fileobj=file) as source:
        while chunk := source.read(_CHUNK_BYTES):
            length += len(chunk)
            _check_length(path, length)
            check_expansion(path, file.tell(), length)
            yield chunk


def _read_bytes(path: FilePath) -> bytearray:
    try:
        with open(as_path(path), "rb") as file:
            _check_length(path, os.fstat(file.fileno()).st_size)
            chunks = iter(lambda: file.read(_CHUNK_BYTES), b"")
            if file.peek(2)[:2] != b"\x1f\x8b":
                return _joined(chunks, path)
            packed: BinaryIO = file if file.seekable() else io.BytesIO(_joined(chunks, path))
            for _ in _unpacked(packed, path):  # measured before any of it is kept
                pass
            return _joined(_unpacked(packed, path), path)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path} is a truncated or damaged gzip file ({error})") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None


def _decode(data: bytearray, path: FilePath) -> str:
    encoding = _marked_encoding(bytes(data[:80]))
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"{path} is truncated or is not valid {encoding} text") from None
        if b"\0" not in data:
            line = data.count(b"\n", 0, error.start) + 1
            warn(path, line, "not UTF-8, so read as Windows-1252; save it as UTF-8 if names look wrong")
        return data.decode("cp1252", errors="replace")


def _marked_encoding(head: bytes) -> str:
    for marks, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(marks):
            return encoding
    if re.match(rb"([^\0]\0){2}", head):
        return "utf-16-le"
    if re.match(rb"(\0[^\0]){2}", head):
        return "utf-16-be"
    return "latin-1" if head.startswith(b"* ENCODING=ISO-8859-1") else "utf-8"  # CPLEX declares this
