"""The theory that a command line names, and the terms and problems typed in it."""

from __future__ import annotations

import os
import re
from argparse import Namespace

from cru_plugin import (
    CruError,
    Model,
    OptionError,
    ParseError,
    Query,
    Term,
    Theory,
    TheoryError,
    load_model,
    read_text,
)
from cru_plugin.api import composing
from cru_plugin.cli import console, options, typed
from cru_plugin.interchange.problems import pairs_in
from cru_plugin.interchange.registry import NativeModel
from cru_plugin.runtime.depth import deep

_ODD_VARIABLE = re.compile(r"(?<![^\s(,])[A-Z]\w*[^\w\s(),:'][^\s(),]*")
_LIKE_A_VARIABLE = re.compile(r"[u-z][0-9]*'*")


class _TypedModel(NativeModel):
    """Built-in theories, whose terms may be written in the usual ways."""

    def parse_term(self, text: str, /) -> Term:
        return self.theory.term(_reading(self.theory, text).text)


def _builtin_name(part: str) -> str | None:
    name = part.strip()
    if name not in composing.builtin_names() and not os.path.exists(name):
        name = re.sub(r"[\s_–]+", "-", name.lower())
    return name if name in composing.builtin_names() else None


def is_builtin(theory: str) -> bool:
    """Whether `--theory` names built-in theories alone."""
    return all(map(_builtin_name, theory.split(",")))


def builtin(theory: str) -> Theory:
    return Theory.builtin(*(_builtin_name(part) or part.strip() for part in theory.split(",")))


def open_model(theory: str, args: Namespace) -> Model:
    """The model that a command line names: built-in theories, a file, or several of either."""
    whole = not is_builtin(theory) and os.path.exists(theory)
    parts = [theory] if whole else [part.strip() for part in theory.split(",")]
    paths = [part for part in parts if not _builtin_name(part) and _is_path(part)]
    if not paths:
        if args.flags:
            raise OptionError("built-in theories have no preprocessor flags, so -D does not apply")
        if args.libraries:
            raise OptionError("built-in theories have no libraries, so --lib does not apply")
        return _TypedModel(builtin(theory))
    if len(parts) == 1:
        return _load(paths[0], args)
    names = [part for part in parts if part not in paths]
    known = builtin(",".join(names)) if names else _load(paths.pop(0), args).theory
    for path in paths:
        known = _extended(known, path, args)
    return NativeModel(known)


def _is_path(part: str) -> bool:
    return os.path.exists(part) or "." in part or os.sep in part


def _load(path: str, args: Namespace) -> Model:
    model = load_model(path, args.module, flags=args.flags or (), libraries=args.libraries or ())
    for note in getattr(model, "notes", ()):
        console.say(f"note: {note}")
    return model


def _extended(known: Theory, path: str, args: Namespace) -> Theory:
    """Both theories. A Maude file may use the other's operators without importing it."""
    try:
        own = _load(path, args).theory
    except CruError:
        if not path.endswith(".maude"):
            raise
        own = Theory(composing.parsed(read_text(path), args.module, None, path, beside=known))
    return known.combine(own)


def model_for(args: Namespace, *texts: str) -> Model:
    """The model of `--theory`, with the names that the texts do not declare as constructors."""
    model = open_model(args.theory, args)
    if not isinstance(model, NativeModel):
        return model
    theory = model.theory
    arities: dict[str, int] = {}
    for text in texts:
        if isinstance(model, _TypedModel):
            text, notes = _reading(theory, text)
            for note in dict.fromkeys(notes):
                console.say(f"note: {note}")
        for name, arity in deep(theory._core.notation.undeclared)(text).items():
            if arities.setdefault(name, arity) != arity:
                raise OptionError(f"{name} is given {arities[name]} and also {arity} arguments")
    if not arities:
        return model
    listed = ", ".join(f"{name}/{arity}" for name, arity in arities.items())
    try:
        theory = theory.with_constructors(**arities)
    except TheoryError as error:
        # The rest of the message is for a caller of the API.
        cause = str(error).partition(", so declare")[0]
        raise TheoryError(f"the theory does not declare {listed}, and {cause}") from None
    console.say(f"note: undeclared names taken as free constructors: {listed}")
    return type(model)(theory)


def _reading(theory: Theory, text: str) -> typed.Reading:
    names = dict.fromkeys(op.name for op in theory._core.spec.operators)
    try:
        return typed.read(text, names)
    except ParseError as error:
        # Maude's notation allows more, such as `Key-1` for a variable.
        try:
            arities = deep(theory._core.notation.undeclared)(text)
            wider = theory.with_constructors(**arities)
            if "=?" in text:
                deep(wider._core.notation.problem)(text, ("<=?", "=?"))
            else:
                wider.term(text)
        except ParseError as other:
            raise (other if "too deeply" in error.reason else error) from None
        except TheoryError:
            raise error from None
        odd = _ODD_VARIABLE.findall(text)
        if any(not re.fullmatch(r"\w+(-\w+)+", name) for name in odd):
            raise
        return typed.Reading(text, [f"{name} is read as one variable" for name in odd])


def problem_in(model: Model, text: str, arrow: str) -> str | list[tuple[Term, Term]]:
    """The problem, as `Theory.query` takes it. `arrow` is a regular expression."""
    if isinstance(model, _TypedModel):
        _note_constants(model.theory, text)
        return _reading(model.theory, text).text
    if isinstance(model, NativeModel):
        return text
    return pairs_in(model, text, arrow)


def _note_constants(theory: Theory, text: str) -> None:
    """Say so if a problem has no variable, but has names that are usually variables."""
    words = re.findall(r"(?<![\w'])[\w#][\w']*(?::\w)?", text)
    if any((word[0].isupper() and word.lower() != "xor") or ":" in word for word in words):
        return
    constants = {op.name for op in theory.operators if not op.domain}
    for word in words:
        if word in constants and _LIKE_A_VARIABLE.fullmatch(word):
            console.say(
                f"note: the problem has no variable: {word} is a constant, "
                f"and a variable starts with a capital, as in {word.upper()}"
            )
            return


def model_and_query(args: Namespace) -> tuple[Model, Query]:
    """The unification problem that a command line states."""
    model = model_for(args, args.problem)
    query = model.theory.query(
        problem_in(model, args.problem, r"=\?"),
        strategy=args.strategy,
        minimal=args.minimal,
        limits=options.limits(args),
    )
    return model, query
