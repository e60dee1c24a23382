"""`cru check`."""

import json
import os
from argparse import ArgumentParser, Namespace

from cru_plugin import TheoryError
from cru_plugin.cli import console, options


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "theory",
        metavar="NAME[,NAME...]|FILE",
        help="built-in theories, or a Maude, Tamarin, Maude-NPA or JSON file",
    )
    options.add_loading(parser)
    parser.add_argument(
        "--timeout",
        type=options.seconds,
        metavar="SECONDS",
        help="for each property (default: 10)",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(args: Namespace) -> int:
    from cru_plugin.check.checker import check_model, refusal
    from cru_plugin.check.report import Finding
    from cru_plugin.check.subject import SECONDS

    try:
        model = options.open_model(args.theory, args)
    except TheoryError as error:
        # A wrong name on the command line is no fault of a theory.
        if not os.path.isfile(args.theory) or f"there is no module {args.module}," in str(error):
            raise
        reason, _, rest = str(error).partition("\n")
        report = refusal(args.theory, Finding("well-formed", "fails", reason, rest))
    else:
        seconds = SECONDS if args.timeout is None else args.timeout
        report = check_model(model, seconds, lambda name: console.progress(f"checking {name}"))
    if args.json:
        fields = ("property", "verdict", "reason", "witness")
        findings = [{name: getattr(each, name) for name in fields} for each in report.findings]
        print(json.dumps({"theory": report.name, "ok": report.ok, "findings": findings}))
    else:
        print(report)
    return console.DONE if report.ok else console.NO
