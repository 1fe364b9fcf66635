"""``heurmolp info``."""

import inspect
import os
from argparse import ArgumentParser, Namespace
from typing import Any

import numpy as np

import heurmolp as hm
from exact import checks
from exact.model import MOLP, has_cone
from heurmolp.cli.arguments import MODEL_HELP, add_more_files, add_objectives, model_files
from heurmolp.cli.streams import Exit, show, show_json
from heurmolp.examples import EXAMPLES
from heurmolp.generators import FAMILIES
from heurmolp.methods import METHODS, default_method
from heurmolp.terminal import definitions, number, paragraph, table


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", nargs="?", metavar="MODEL", help=f"{MODEL_HELP}; or the name of a method")
    add_more_files(parser)
    add_objectives(parser)
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def run(args: Namespace) -> int:
    if args.model is None:
        catalogue = {
            "examples": {f"example:{name}": text for name, text in EXAMPLES.items()},
            "methods": {name: method.summary for name, method in METHODS.items()},
            "families": FAMILIES,
        }
        sections = (f"{kind.capitalize()}\n{definitions([*entries.items()])}" for kind, entries in catalogue.items())
        show_json(catalogue) if args.json else show("\n\n".join(sections))
    elif args.model in METHODS and not os.path.isfile(args.model):
        facts = _method_facts(args.model)
        show_json(facts) if args.json else show(_describe_method(facts))
    else:
        if not (os.path.exists(args.model) or {".", ":", os.sep} & set(args.model)):
            checks.one_of(args.model, METHODS, "file or method")
        facts = _facts(hm.read(model_files(args), objectives=args.objective))
        show_json(facts) if args.json else show(_describe(facts))
    return Exit.OK


def _method_facts(name: str) -> dict[str, Any]:
    method = METHODS[name]
    function = method.load()
    parameters = inspect.signature(function).parameters
    kinds = {"continuous": not method.needs_integers, "integer": method.takes_integers or method.needs_integers}
    source, own = inspect.getdoc(inspect.getmodule(function)) or "", inspect.getdoc(function)
    texts = [source.partition("\n\n")[0], own] if own else [source]
    return {
        "name": name,
        "summary": method.summary,
        "models": [kind for kind, is_taken in (kinds | {"ordered by a cone": method.takes_cones}).items() if is_taken],
        "options": {"time_limit": None} | {option: parameters[option].default for option in method.options()},
        "description": "\n\n".join(filter(None, texts)).replace("``", ""),
    }


def _describe_method(facts: dict[str, Any]) -> str:
    defaults = [[name, "-" if default is None else str(default)] for name, default in facts["options"].items()]
    options = table([["option", "default"], *defaults])
    prose = [paragraph(" ".join(part.split())) for part in facts["description"].split("\n\n") if ">>>" not in part]
    heading = paragraph(f"{facts['name']}: {facts['summary']}. Models: {', '.join(facts['models'])}.")
    return "\n\n".join([heading, options, "Set one with --option NAME=VALUE.", *prose])


def _facts(problem: MOLP) -> dict[str, Any]:
    sizes = abs(problem.A.data)
    return {
        "name": problem.name,
        "objectives": problem.n_objectives,
        "rows": problem.n_rows,
        "variables": problem.n_variables,
        "nonzeros": problem.A.nnz,
        "equalities": int((problem.row_lower == problem.row_upper).sum()),
        "integer_variables": int(problem.integrality.sum()),
        "free_variables": int((np.isinf(problem.lower) & np.isinf(problem.upper)).sum()),
        "fixed_variables": int((problem.lower == problem.upper).sum()),
        "coefficient_range": [sizes.min(), sizes.max()] if len(sizes) else None,
        "ordering_cone": has_cone(problem),
        "objective_names": problem.objective_names,
        "sense": problem.sense,
        "offset": problem.offset,
        "default_method": default_method(problem, {}),
    }


def _describe(facts: dict[str, Any]) -> str:
    kinds = ", ".join(f"{facts[f'{kind}_variables']:,} {kind}" for kind in ("integer", "free", "fixed"))
    span = facts["coefficient_range"]
    entries = [
        ("Name", facts["name"] or "-"),
        ("Objectives", f"{facts['objectives']}" + (", ordered by a cone" if facts["ordering_cone"] else "")),
        ("Rows", f"{facts['rows']:,} ({facts['equalities']:,} equality)"),
        ("Variables", f"{facts['variables']:,} ({kinds})"),
        ("Nonzeros", f"{facts['nonzeros']:,}" + (f", of size {number(span[0])} to {number(span[1])}" if span else "")),
        ("Default method", facts["default_method"]),
    ]
    objectives = zip(facts["objective_names"], facts["sense"], map(number, facts["offset"]), strict=True)
    return f"{definitions(entries)}\n\n{table([('objective', 'sense', 'constant'), *objectives])}"
