"""``heurmolp generate``."""

from argparse import ArgumentParser, Namespace

import heurmolp as hm
from heurmolp.cli import arguments
from heurmolp.cli.streams import Exit, tell
from heurmolp.generators import FAMILIES
from heurmolp.io.models import output_format
from heurmolp.terminal import model_size


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("family", metavar="FAMILY", help=f"one of {', '.join(FAMILIES)}")
    parser.add_argument(
        "-o",
        "--out",
        required=True,
        metavar="FILE",
        help="the file to write: .vlp, .lp, .mps or .mop, with .gz to compress",
    )
    parser.add_argument("--objectives", type=int, metavar="Q", help="number of objectives")
    parser.add_argument("--rows", type=int, metavar="M", help="first size of the family; see heurmolp info")
    parser.add_argument("--columns", type=int, metavar="N", help="second size of the family")
    parser.add_argument("--seed", type=int, metavar="N", help="the same seed gives the same model")


def run(args: Namespace) -> int:
    output_format(args.out)
    arguments.check_outputs([args.out], [])
    problem = hm.generate(args.family, **arguments.given(args, "objectives", "rows", "columns", "seed"))
    hm.write(problem, args.out)
    tell(f"wrote {args.out}: {model_size(problem)}")
    return Exit.OK
