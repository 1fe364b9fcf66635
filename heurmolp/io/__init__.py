"""Files: models, fronts and plain tables of points."""

from exact.files.front_files import to_record
from heurmolp.io.fronts import load_front, read_points
from heurmolp.io.models import FORMATS, read, write

__all__ = ["FORMATS", "load_front", "read", "read_points", "to_record", "write"]
