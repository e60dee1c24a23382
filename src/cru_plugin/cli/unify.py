"""`cru unify`."""

from argparse import ArgumentParser, Namespace

from cru_plugin.cli import answers, models, options


def add_arguments(parser: ArgumentParser) -> None:
    options.add_theory(parser)
    options.add_solving(parser)
    parser.add_argument("problem", help="'l =? r', or several joined by /\\")


def run(args: Namespace) -> int:
    model, query = models.model_and_query(args)
    return answers.solve_and_print(args, model, "Unifier", lambda: model.theory.solve(query))
