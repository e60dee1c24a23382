"""Everything that a program may rely on, one line for each name, member or flag.

`python -m support.surface`, from tests/, prints the list that api/surface.txt keeps. That file only
gains lines: a signature that gains an optional parameter is there in both forms.
"""

import argparse
import inspect
from importlib import import_module
from importlib.metadata import distribution

from cru_plugin.api.composing import builtin_names
from cru_plugin.api.query import Options
from cru_plugin.cli.main import build_parser

PACKAGES = [
    "cru_plugin",
    "cru_plugin.explain",
    "cru_plugin.testing",
    "cru_tamarin",
    "cru_maude_npa",
    "cru_proverif",
]
PROTOCOLS = {
    *("__bool__", "__call__", "__contains__", "__eq__", "__getitem__", "__hash__", "__iter__"),
    *("__len__", "_repr_html_"),
}

# Programs get these from the library, and do not construct them.
RECEIVED = {
    *("Derivation", "Explanation", "Format", "Knowledge", "Model", "Query", "Reply", "Result"),
    *("Search", "Term", "TermIndex", "Theory", "Tree"),
}


def surface():
    lines = [f"option {name}" for name in Options.__annotations__]
    lines += [f"theory {name}" for name in builtin_names()]
    points = distribution("cru-plugin").entry_points
    lines += [f"entry point {point.group} {point.name}" for point in points]
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            lines += describe(f"{package.__name__}.{name}", getattr(package, name))
    return sorted({*lines, *flags(build_parser())})


def describe(name, value):
    if not inspect.isclass(value):
        yield name + (parameters(value) if inspect.isroutine(value) else "")
        return
    yield name
    own = [base for base in value.__mro__ if base.__module__.startswith("cru_")]
    for base in value.__mro__[1:]:
        if base.__name__ in ("Exception", "ValueError", "tuple", "Mapping", "Sequence") or (
            base in own and any(base.__name__ in import_module(p).__all__ for p in PACKAGES)
        ):
            yield f"{name} is a {base.__name__}"
    if value.__name__ not in RECEIVED:
        if positions := getattr(value, "__match_args__", ()):
            yield f"{name} matches ({', '.join(positions)})"
        if any("__init__" in vars(base) or "__new__" in vars(base) for base in own):
            yield name + parameters(value)
    for base in own:
        for member in [*vars(base), *inspect.get_annotations(base)]:
            if not member.startswith("_") or member in PROTOCOLS and vars(base).get(member):
                found = getattr(value, member, None)
                called = (
                    inspect.isfunction(found)
                    or inspect.ismethoddescriptor(found)
                    and callable(found)
                )
                plain = called and member[0] != "_" and not member.startswith("test_")
                yield f"{name}.{member}{parameters(found) if plain else ''}"


def parameters(function):
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return str(inspect.Signature([p for p in bare if p.name != "self" and p.name[0] != "_"]))


def extends(new, old):
    """Whether a signature, or a list of fields to match, has only gained at its end."""
    (name, _, after), (old_name, _, before) = new.partition("("), old.partition("(")
    if name != old_name or not before:
        return False
    after, before = (text[:-1].split(", ") if text != ")" else [] for text in (after, before))
    if before[-1:] == after[-1:] and "**" in old:
        after, before = after[:-1], before[:-1]
    optional = name.endswith(" matches ") or all("=" in p or "*" in p for p in after[len(before) :])
    return after[: len(before)] == before and optional


def flags(parser):
    for position, action in enumerate(a for a in parser._actions if not a.option_strings):
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from flags(command)
        else:
            yield f"{parser.prog} argument {position + 1}{' (optional)' * (not action.required)}"
    for action in parser._actions[1:]:  # the first is --help
        for flag in action.option_strings:
            value = "" if action.nargs == 0 else f" VALUE (default {action.default})"
            yield f"{parser.prog} {flag}{value}{' (required)' * action.required}"
            yield from (f"{parser.prog} {flag} {choice}" for choice in action.choices or ())


if __name__ == "__main__":
    print("\n".join(surface()))
