"""`cru search`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from itertools import islice
from time import perf_counter

from cru_plugin import (
    Incomplete,
    LimitExceeded,
    OptionError,
    Path,
    Result,
    Rule,
    Search,
    Theory,
    to_json,
)
from cru_plugin.api.core import hint
from cru_plugin.api.term import TermLike
from cru_plugin.cli import console, fitness, models, options, pictures
from cru_plugin.cli.answers import printer_for
from cru_plugin.interchange.registry import Model, NativeModel
from cru_plugin.session.printing import Printer


def add_arguments(parser: ArgumentParser) -> None:
    options.add_theory(parser)
    options.add_solving(parser, minimal=False)
    parser.add_argument("start", help="a term; or 'start =>* goal'")
    parser.add_argument("goal", nargs="?", help="a term, which may share variables with the start")
    parser.add_argument(
        "--rule",
        dest="rules",
        action="append",
        metavar="LABEL|'l => r'",
        help="use this rule; may be repeated (default: all the theory's rules)",
    )
    parser.add_argument("--depth", type=options.count, metavar="N", help="at most so many steps")
    parser.add_argument(
        "--solutions", type=options.count, default=1, metavar="N", help="default: 1; 0 for all"
    )
    parser.add_argument("--no-fold", action="store_true", help="keep instances of earlier states")
    pictures.add_arguments(parser)
    parser.add_argument(
        "--max-nodes", type=options.count, default=25, metavar="N", help="to draw; default: 25"
    )


def run(args: Namespace) -> int:
    start, arrow, goal = args.start.partition("=>*")
    if bool(arrow) == (args.goal is not None):
        raise OptionError("give a start and a goal, as two arguments or as 'start =>* goal'")
    ends = [start, goal or args.goal or ""]
    written = [side for rule in args.rules or () if "=>" in rule for side in rule.split("=>", 1)]
    model = models.model_for(args, *ends, *written)
    rules = args.rules and [each for text in args.rules for each in _rules(model, text)]
    if not (rules or model.theory.rules or model.theory._core.spec.unread_rules):
        raise OptionError("the theory has no rules; give some with --rule 'left => right'")
    unfit = fitness.is_unfit(args, model)
    search = model.theory.search(
        _term(model, ends[0]),
        _term(model, ends[1]),
        rules,
        depth=args.depth,
        fold=not args.no_fold,
        strategy=args.strategy,
        limits=options.limits(args),
    )
    as_text = not args.json and not pictures.takes_output(args)
    found: list[Path] = []
    started = perf_counter()
    complete = False
    try:
        while not found or len(found) != args.solutions:
            with console.progress(lambda: _progress(search)):
                found += (last := list(islice(search, 1)))
            if not last:
                complete = not unfit
                break
            if as_text:
                print(*_lines(printer_for(model), len(found), last[0]), sep="\n", flush=True)
    except (LimitExceeded, Incomplete) as error:
        console.say(f"stopped at {_progress(search)}")
        return console.report(error)
    finally:
        if args.json and not pictures.takes_output(args):
            print(to_json(Result(found, "path", complete, False, 0, perf_counter() - started)))
        pictures.write(args, search.tree(max_nodes=args.max_nodes, format=model.format_term))
    if as_text and complete:
        within = "" if search.exhausted else f" within depth {args.depth}"
        print(f"No more solutions{within}." if found else f"No solution{within}.")
    return console.DONE if found else console.LIMIT if unfit else console.NO


def _term(model: Model, text: str) -> TermLike:
    """Native text is read with the rest, so that one name is one variable."""
    if isinstance(model, NativeModel):
        return str(models.problem_in(model, text.strip(), ""))
    return model.parse_term(text.strip())


def _rules(model: Model, text: str) -> list[Rule]:
    theory: Theory = model.theory
    left, arrow, right = text.partition("=>")
    if arrow:
        return [theory.rule(_term(model, left), _term(model, right))]
    labelled = [rule for rule in theory.rules if rule.label == text]
    if not labelled:
        known = [rule.label for rule in theory.rules if rule.label]
        raise OptionError(f"no rule has the label {text!r}{hint(text, known)}")
    return labelled


def _progress(search: Search) -> str:
    return f"depth {search.depth}: {search.states:,} states, {search.folded:,} folded"


def _lines(printer: Printer, number: int, path: Path) -> list[str]:
    lines = [f"Solution {number}", f"   {printer.term(path.start)}"]
    for step in path.steps:
        label = f"[{step.rule.label}] " if step.rule.label else ""
        lines.append(f"=> {label}{printer.term(step.term)}")
    return [*lines, *printer.bindings(path.substitution), ""]
