"""`cru check --derivations`."""

import json
from argparse import Namespace

from cru_plugin import Model, OptionError
from cru_plugin.cli import console, options


def run(args: Namespace, model: Model) -> int:
    if not hasattr(model, "underivable"):
        raise OptionError(
            f"--derivations needs a model with rules, such as Tamarin's: {args.theory}"
        )
    with console.progress("deriving"):
        found = model.underivable(limits=options.limits(args))
    rows = [(each.rule, model.format_term(each.variable), each.doubt) for each in found]
    if args.json:
        findings = [
            {
                "rule": rule,
                "variable": name,
                "verdict": "unknown" if why else "fails",
                "reason": why,
            }
            for rule, name, why in rows
        ]
        print(json.dumps({"theory": model.theory.name, "ok": not rows, "findings": findings}))
    else:
        groups: dict[tuple[str, str], list[str]] = {}
        for rule, name, doubt in rows:
            groups.setdefault((rule, doubt), []).append(name)
        for (rule, doubt), names in groups.items():
            listed = ", ".join(names)
            verdict = f"unknown for {listed}: {doubt}" if doubt else f"cannot derive {listed}"
            print(f"rule {rule}: {verdict}")
        if not rows:
            print(f"{model.theory.name}: every rule's variables are derivable from its premises.")
    if not rows:
        return console.DONE
    return console.LIMIT if all(doubt for _, _, doubt in rows) else console.NO
