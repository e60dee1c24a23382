"""`cru variants`: those of a term or a rule, or how many each rule has."""

import json
from argparse import ArgumentParser, Namespace
from typing import Any

from cru_plugin import LimitExceeded, Limits, OptionError, Result, to_json
from cru_plugin.api.core import hint
from cru_plugin.cli import answers, console, fitness, models, options
from cru_plugin.session.printing import INCOMPLETE, ending


def add_arguments(parser: ArgumentParser) -> None:
    options.add_theory(parser)
    options.add_solving(parser)
    subject = parser.add_mutually_exclusive_group()
    subject.add_argument("term", nargs="?", help="with no term or rule, count each rule's variants")
    subject.add_argument("--rule", metavar="NAME", help="a rule of a Tamarin model")


def run(args: Namespace) -> int:
    if args.term is not None:
        model = models.model_for(args, args.term)
        term, limits = model.parse_term(args.term), options.limits(args)
        return answers.solve_and_print(
            args, model, "Variant", lambda: model.theory.variants(term, limits=limits)
        )
    model = models.open_model(args.theory, args)
    if not hasattr(model, "rule_variants"):
        raise OptionError(f"give a term: {args.theory} has no rules")
    unfit = fitness.is_unfit(args, model)
    status = _tabulate(args, model) if args.rule is None else _list(args, model, unfit)
    return console.LIMIT if unfit else status


def _variants_of(args: Namespace, model: Any, rule: Any) -> Any:
    limits = {} if options.limits(args) == Limits() else {"limits": options.limits(args)}
    with console.progress(f"rule {rule.name}"):
        return model.rule_variants(rule, **limits)


def _list(args: Namespace, model: Any, unfit: bool) -> int:
    rules = [rule for rule in model.rules if rule.name == args.rule]
    if not rules:
        advice = hint(args.rule, (rule.name for rule in model.rules))
        raise OptionError(f"{args.theory} has no rule {args.rule}{advice}")
    for rule in rules:
        variants = _variants_of(args, model, rule)
        found = [getattr(variant, "substitution", variant) for variant in variants]
        complete = not isinstance(variants, Result) or variants.complete
        if args.json:
            print(f"[{', '.join(map(to_json, found))}]")
        else:
            for line in answers.printer_for(model).answers("Variant", found):
                print(line)
            print(ending("Variant", len(found), complete and not unfit))
        if not complete:
            console.say(f"warning: {INCOMPLETE}")
    return console.DONE


def _tabulate(args: Namespace, model: Any) -> int:
    status, rows = console.DONE, []
    width = max([len("Rule"), *(len(rule.name) for rule in model.rules)])
    if not args.json:
        print(f"{'Rule':<{width}}  Variants")
    for rule in model.rules:
        count = None
        try:
            count = len(_variants_of(args, model, rule))
        except LimitExceeded as error:
            status = console.report(error, f"rule {rule.name}")
        rows.append({"rule": rule.name, "variants": count})
        if not args.json:
            print(f"{rule.name:<{width}}  {'limit' if count is None else count:>8}", flush=True)
    if args.json:
        print(json.dumps(rows))
    return status
