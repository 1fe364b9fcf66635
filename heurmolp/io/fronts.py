"""Reading fronts and points."""

import numpy as np

from exact.errors import InputError
from exact.files import front_files, sol_files
from exact.files.csv_tables import read_table
from exact.files.text import FilePath
from exact.front import Front
from heurmolp.io.bensolve import read_image


def load_front(path: FilePath) -> Front:
    """Read what ``Front.save`` wrote, or Bensolve's ``NAME_img_p.sol``.

    A ``.csv``, ``.xlsx`` or ``.sol`` file holds no proof, so its front has the status ``approximate``.
    """
    return read_image(path) if sol_files.is_sol(path) else front_files.load(Front, path)


def read_points(path: FilePath) -> tuple[tuple[str, ...] | None, np.ndarray]:
    """Read a table with one point a row: the column names, or ``None`` without a header, and the numbers.

    It is a workbook, or text with commas, semicolons, tabs or spaces between the values. Banners, units, comments
    and columns of text are left out.
    """
    names, points = read_table(path)
    if not len(points):
        raise InputError(f"{path} holds no rows of numbers")
    return names, points
