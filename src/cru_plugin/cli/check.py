"""`cru check`."""

import json
import os
from argparse import ArgumentParser, Namespace

from cru_plugin import OptionError, TheoryError
from cru_plugin.cli import console, models, options


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "theory",
        metavar="NAME[,NAME...]|FILE",
        help="built-in theories, or a Maude, Tamarin, ProVerif, Maude-NPA or JSON file",
    )
    options.add_loading(parser)
    parser.add_argument(
        "--timeout",
        type=options.seconds,
        metavar="SECONDS",
        help="for each property (default: 10)",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--strict", action="store_true", help="fail on what is unknown, too")
    parser.add_argument("--fix", action="store_true", help="print the theory, mended by completion")
    parser.add_argument(
        "--exact", action="store_true", help="with --fix: add no equation that does not follow"
    )
    parser.add_argument(
        "--derivations",
        action="store_true",
        help="instead, name each variable of a rule that its premises do not give",
    )


def run(args: Namespace) -> int:
    if args.derivations:
        from cru_plugin.cli import derivations

        if args.fix or args.exact:
            raise OptionError("--derivations looks at the rules, which --fix does not mend")
        return derivations.run(args, models.open_model(args.theory, args))
    from cru_plugin.check.checker import check_model, refusal
    from cru_plugin.check.report import Finding
    from cru_plugin.check.subject import SECONDS

    if args.fix and (args.json or args.strict):
        raise OptionError("--fix prints a theory, not a report, so it takes no --json or --strict")
    if args.exact and not args.fix:
        raise OptionError("--exact goes with --fix")
    try:
        model = models.open_model(args.theory, args)
    except TheoryError as error:
        # A wrong name on the command line is no fault of a theory.
        if not os.path.isfile(args.theory) or f"there is no module {args.module}," in str(error):
            raise
        reason, _, rest = str(error).partition("\n")
        report = refusal(args.theory, Finding("well-formed", "fails", reason, rest))
        if args.fix:
            console.report(error)
            return console.NO
    else:
        if args.fix:
            from cru_plugin.cli import fix

            return fix.run(args, model)
        seconds = SECONDS if args.timeout is None else args.timeout
        report = check_model(model, seconds, lambda name: console.progress(f"checking {name}"))
    if args.json:
        fields = ("property", "verdict", "reason", "witness", "advice")
        findings = [{name: getattr(each, name) for name in fields} for each in report.findings]
        verdict = {"theory": report.name, "ok": report.ok}
        print(json.dumps({**verdict, "findings": findings, "warnings": report.warnings}))
    else:
        print(report)
    return console.DONE if (report.proved if args.strict else report.ok) else console.NO
