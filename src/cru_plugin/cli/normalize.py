"""`cru normalize`."""

from argparse import ArgumentParser, Namespace

from cru_plugin import to_json
from cru_plugin.cli import console, fitness, models, options


def add_arguments(parser: ArgumentParser) -> None:
    options.add_theory(parser)
    options.add_solving(parser)
    parser.add_argument("term")


def run(args: Namespace) -> int:
    model = models.model_for(args, args.term)
    fitness.is_unfit(args, model)  # a normal form is right even where it is not the only one
    with console.progress("rewriting"):
        term = model.theory.normalize(model.parse_term(args.term), limits=options.limits(args))
    print(to_json(term) if args.json else model.format_term(term))
    return console.DONE
