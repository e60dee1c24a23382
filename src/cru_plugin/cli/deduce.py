"""`cru deduce`."""

from argparse import ArgumentParser, Namespace

from cru_plugin.cli import console, frames


def add_arguments(parser: ArgumentParser) -> None:
    frames.add_arguments(parser)
    parser.add_argument("frame", nargs="*", metavar="TERM", help="the messages seen: W1, W2, …")
    parser.add_argument("--goal", required=True, metavar="TERM", help="the message to derive")


def run(args: Namespace) -> int:
    setting = frames.Setting(args, [*args.frame, args.goal])
    known = setting.knowledge(args.frame)
    with setting.asking("derivable"):
        recipe = known.recipe(setting.term(args.goal), limits=setting.limits)
    if recipe is None:
        setting.report("not derivable", {"derivable": False}, None)
        return console.NO
    steps = known.derivation(recipe, show=setting.show)
    text = setting.text(recipe)
    verdict = f"derivable by {text or steps.results[0]}"
    setting.report(verdict, {"derivable": True, "recipe": text}, steps)
    return console.DONE
