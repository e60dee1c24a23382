"""What `cru deduce` and `cru distinguish` share: frames from the command line, and verdicts."""

from __future__ import annotations

import json
import re
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Final

from cru_plugin import (
    App,
    CruError,
    Derivation,
    Incomplete,
    Knowledge,
    LimitExceeded,
    Model,
    OptionError,
    Term,
)
from cru_plugin.api.core import hint
from cru_plugin.cli import console, models, options, pictures
from cru_plugin.interchange.problems import terms_in
from cru_plugin.interchange.registry import NativeModel

_LONGEST: Final = 2_000  # symbols in a recipe that is printed whole


def add_arguments(parser: ArgumentParser) -> None:
    options.add_theory(parser, screened=False)  # a "no" comes with its own check
    parser.add_argument(
        "--private",
        action="append",
        default=None,
        metavar="NAME[,NAME...]",
        help="operators and constants that the attacker cannot use, beside the model's",
    )
    parser.add_argument("--timeout", type=options.seconds, metavar="SECONDS")
    parser.add_argument("--json", action="store_true", help="print JSON")
    pictures.add_arguments(parser)


class Setting:
    """The model, and what is private in it."""

    def __init__(self, args: Namespace, texts: list[str]) -> None:
        self.args = args
        self.limits = options.limits(args)
        self.model: Model = models.model_for(args, *texts)
        self._terms: dict[str, list[Term]] = {}  # a text may make a new name each time it is read
        if not isinstance(self.model, NativeModel):
            for text, term in zip(texts, terms_in(self.model, texts), strict=True):
                self._terms.setdefault(text, []).append(term)
        names = [name for listed in args.private or () for name in _names(listed)]
        self.private = [op for name in names if (op := self._operator(name))]

    def _operator(self, name: str) -> str | None:
        """The theory's name for what the model's syntax calls so."""
        declared = {operator.name for operator in self.model.theory.operators}
        for spelling in (name, name.replace("_", "-")):  # adapters keep `_` for arguments
            if spelling in declared:
                return spelling
        try:
            [term] = terms_in(self.model, [name])
        except CruError:
            close = hint(name, declared)
            if name.isidentifier() and f"_{name}_" not in declared:
                console.say(f"warning: --private {name} names nothing that occurs{close}")
                return None
            raise OptionError(f"--private: there is no operator {name}{close}") from None
        if term.args or term.sort in getattr(self.model, "public_sorts", ()) and term.variables:
            raise OptionError(f"--private takes operators, constants and literals, not {name}")
        return term.op if isinstance(term, App) else None  # a variable is private as it is

    def term(self, text: str) -> Term | str:
        """Maude's text stays text, so that a variable has one sort in the whole frame."""
        return text if isinstance(self.model, NativeModel) else self._terms[text].pop(0)

    def knowledge(self, texts: list[str]) -> Knowledge:
        make = getattr(self.model, "knowledge", self.model.theory.knowledge)
        known: Knowledge = make([self.term(text) for text in texts], private=self.private)
        return known

    def show(self, term: Term) -> str:
        try:
            return self.model.format_term(term)
        except CruError:  # the tool has no spelling for the attacker's name
            return str(term)

    def text(self, recipe: Term) -> str | None:
        """None if it is too long as a tree; the derivation shares its parts."""
        return self.show(recipe) if recipe._inner.size <= _LONGEST else None

    @contextmanager
    def asking(self, question: str) -> Iterator[None]:
        """`question` is the JSON field for the verdict, which is null if that is unknown."""
        try:
            with console.progress("saturating"):
                yield
        except (Incomplete, LimitExceeded) as error:
            self.report("unknown", {question: None, "reason": str(error)}, None)
            raise

    def report(self, verdict: str, fields: dict[str, object], steps: Derivation | None) -> None:
        args = self.args
        if steps is not None:
            fields["steps"] = [line._asdict() for line in steps.lines]
            verdict += f"\n\n{steps}"
        elif args.dot or args.svg:
            console.say("note: there is no derivation to draw")
        if steps is None or not pictures.takes_output(args):
            print(json.dumps(fields) if args.json else verdict)
        if steps is not None:
            pictures.write(args, steps)


def _names(listed: str) -> list[str]:
    """A comma within quotes, or between the underscores of `_,_`, is part of a name."""
    return [name.strip() for name in re.findall(r"(?:'[^']*'|_,_|[^,])+", listed) if name.strip()]
