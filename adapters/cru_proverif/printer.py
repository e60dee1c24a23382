"""Terms in ProVerif's syntax."""

from __future__ import annotations

from collections.abc import Callable

from cru_plugin import App, LimitExceeded, Literal, Term, Var
from cru_proverif import names
from cru_proverif.terms import MAX_NUMBER, parts_of

MAX_LENGTH = 2**26  # shared subterms can make a term's text exponentially long


def show(
    term: Term,
    call: Callable[[App, list[str]], str],
    variable: Callable[[Var], str],
    type_of: Callable[[str], str] | None = None,
) -> str:
    """With `type_of`, for a sort, a variable has its type wherever no function shows it."""

    def stated(part: Term) -> str:
        is_bare = type_of is not None and isinstance(part, Var | Literal)
        return f"{texts[part]}: {type_of(part.sort)}" if type_of and is_bare else texts[part]

    texts: dict[Term, str] = {}
    for part in parts_of(term):
        if isinstance(part, Var):
            texts[part] = variable(part)
        elif isinstance(part, Literal):
            texts[part] = names.spell_literal(part.name)
        elif sum(len(texts[arg]) for arg in part.args) > MAX_LENGTH:
            raise LimitExceeded(f"the term's text is longer than {MAX_LENGTH:,} characters")
        else:
            assert isinstance(part, App)
            is_tuple = names.tuple_size(part.op) is not None
            texts[part] = call(part, [stated(arg) if is_tuple else texts[arg] for arg in part.args])
    return stated(term)


def application(word: str, args: list[str], arity: int) -> str:
    """`word` is an identifier, or the name of one of ProVerif's own operators."""
    if word == names.ZERO:
        return "0"
    if word == names.SUCCESSOR:
        start, plus, number = args[0].rpartition(" + ")
        if number.isdecimal() and int(number) < MAX_NUMBER:
            return f"{start}{plus}{int(number) + 1}"
        return f"{args[0]} + 1"
    if word == names.projection(1, names.SUCCESSOR):
        return f"{args[0]} - 1"
    if names.tuple_size(word) is not None:
        return f"({', '.join(args)})"
    if len(args) > arity:  # an associative function still takes two
        return "".join(f"{word}({arg}, " for arg in args[:-1]) + args[-1] + ")" * (len(args) - 1)
    return f"{word}({', '.join(args)})" if args else word
