"""`cru match`."""

from argparse import ArgumentParser, Namespace
from functools import partial

from cru_plugin.cli import answers, models, options


def add_arguments(parser: ArgumentParser) -> None:
    options.add_theory(parser)
    options.add_solving(parser)
    parser.add_argument("problem", help="'pattern <=? subject', or several joined by /\\")


def run(args: Namespace) -> int:
    model = models.model_for(args, args.problem)
    solve = partial(
        model.theory.match,
        models.problem_in(model, args.problem, r"<?=\?"),
        strategy=args.strategy,
        minimal=args.minimal,
        limits=options.limits(args),
    )
    return answers.solve_and_print(args, model, "Matcher", solve)
