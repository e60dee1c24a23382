"""`cru explain`."""

import json
from argparse import ArgumentParser, Namespace

from cru_plugin import to_json
from cru_plugin.cli import console, fitness, models, options, pictures
from cru_plugin.explain import Explanation, Node


def add_arguments(parser: ArgumentParser) -> None:
    options.add_theory(parser)
    options.add_solving(parser)
    parser.add_argument("problem", help="'l =? r', or several joined by /\\")
    pictures.add_arguments(parser)
    parser.add_argument("--max-steps", type=int, default=200, metavar="N", help="default: 200")
    parser.add_argument(
        "--max-nodes", type=int, default=25, metavar="N", help="in each tree; default: 25"
    )


def run(args: Namespace) -> int:
    model, query = models.model_and_query(args)
    unfit = fitness.is_unfit(args, model)
    with console.progress("solving"):
        explanation = Explanation(query, args.max_steps, args.max_nodes, model.format_term, unfit)
    if not pictures.takes_output(args):
        print(_as_json(explanation) if args.json else explanation)
    pictures.write(args, explanation)
    if explanation.stopped:
        raise explanation.stopped
    if unfit:
        return console.LIMIT
    return console.DONE if len(explanation.result) or explanation.result.complete else console.LIMIT


def _as_json(explanation: Explanation) -> str:
    def plain(node: Node) -> dict[str, object]:
        return {**node._asdict(), "children": [plain(child) for child in node.children]}

    return json.dumps(
        {
            "result": json.loads(to_json(explanation.result)),
            "steps": [step._asdict() for step in explanation.steps],
            "clashes": [[str(left), str(right)] for left, right in explanation.clashes],
            "trees": [plain(tree.root) for tree in explanation.trees],
        }
    )
