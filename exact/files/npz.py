"""Reading .npz files that may be damaged or hostile."""

import os
from collections.abc import Container

import numpy as np

from exact.errors import InputError
from exact.files.text import FilePath, as_path, check_expansion, check_zip_methods


def read_arrays(path: FilePath, what: str, only: Container[str] | None = None) -> dict[str, np.ndarray]:
    """The arrays by name, without pickle. ``what`` says what the file should be, for the error."""
    try:
        with open(as_path(path), "rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
            members = archive.zip.infolist() if archive.zip else []
            check_expansion(path, os.fstat(file.fileno()).st_size, sum(member.file_size for member in members))
            check_zip_methods(members)
            return {name: np.asarray(archive[name]) for name in archive if only is None or name in only}
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    except Exception as error:  # zipfile and NumPy's header parser raise a dozen kinds
        raise InputError(f"{path} is truncated, or is not {what} ({error})") from None
