"""`cru distinguish`."""

from argparse import ArgumentParser, Namespace

from cru_plugin.cli import console, frames


def add_arguments(parser: ArgumentParser) -> None:
    frames.add_arguments(parser)
    for side in ("left", "right"):
        parser.add_argument(
            f"--{side}",
            required=True,
            nargs="+",
            action="extend",
            metavar="TERM",
            help=f"the messages of the {side} frame",
        )


def run(args: Namespace) -> int:
    setting = frames.Setting(args, args.left + args.right)
    left, right = setting.knowledge(args.left), setting.knowledge(args.right)
    with setting.asking("equivalent"):
        test = left.distinguish(right, limits=setting.limits)
    if test is None:
        setting.report("equivalent", {"equivalent": True}, None)
        return console.NO
    steps = left.derivation(test.left, test.right, beside=right, show=setting.show)
    texts = [setting.text(test.left), setting.text(test.right)]
    first, second = (text or name for text, name in zip(texts, steps.results, strict=True))
    claim = f"{first} succeeds" if test.left == test.right else f"{first} = {second} holds"
    fields = {"left": texts[0], "right": texts[1], "holds_in": test.holds_in}
    verdict = f"distinguishable: {claim} only on the {test.holds_in}"
    setting.report(verdict, {"equivalent": False, "test": fields}, steps)
    return console.DONE
