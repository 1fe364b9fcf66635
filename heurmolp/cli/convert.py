"""``heurmolp convert``."""

from argparse import ArgumentParser, Namespace

import heurmolp as hm
from heurmolp.cli import arguments
from heurmolp.cli.streams import Exit, tell
from heurmolp.io.models import output_format


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_model(parser)
    parser.add_argument("out", metavar="OUT", help="the file to write: .vlp, .lp, .mps, .mop, .csv or .xlsx")


def run(args: Namespace) -> int:
    output_format(args.out)
    arguments.check_outputs([args.out], [*arguments.model_files(args)])
    hm.write(arguments.load_model(args), args.out)
    tell(f"wrote {args.out}")
    return Exit.OK
