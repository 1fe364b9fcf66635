"""``heurmolp compile``."""

import time
from argparse import ArgumentParser, Namespace

from heurmolp.cli.streams import Exit, tell


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "The code is kept beside the package, or in NUMBA_CACHE_DIR, and suits processors of this kind."


def run(args: Namespace) -> int:
    from heurmolp.precompile import compile_all  # loads numpy

    began = time.perf_counter()
    compile_all(lambda name: tell(f"compiled the {name}"))
    tell(f"done in {time.perf_counter() - began:.0f} s")
    return Exit.OK
