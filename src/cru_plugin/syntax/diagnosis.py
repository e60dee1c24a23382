"""Says why some tokens are not a term."""

from __future__ import annotations

from typing import Final

from cru_plugin.errors import CruError
from cru_plugin.syntax.chart import Node, Stuck, argument_lists
from cru_plugin.syntax.grammar import BESIDE, END, Grammar
from cru_plugin.syntax.lexer import NESTING, SPECIALS, Token
from cru_plugin.syntax.printer import Printer, Style
from cru_plugin.syntax.vocabulary import Vocabulary
from cru_plugin.syntax.wording import short, suggestion, undeclared_sort
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.term import Term

_POLYMORPHIC: Final = {
    "==": "_==_",
    "=/=": "_=/=_",
    **dict.fromkeys(["if", "then", "else", "fi"], "if_then_else_fi"),
}


def unknown(vocabulary: Vocabulary, token: Token, implicit: bool) -> CruError:
    text = token.text
    name, _, sort = text.rpartition(":")
    if (name and sort) or (text[0] == "." and text[1:2].isupper()):
        sort = sort.removeprefix(".")
        return token.sort_error(undeclared_sort(sort, list(vocabulary.signature.sorts)))
    if text == '"':
        return token.error("this string is never closed")
    if text in SPECIALS:
        return token.error(f"unexpected `{text}`: no operator is written with it")
    hint = suggestion(text, [*vocabulary.tokens, *vocabulary.variables])
    signs = sorted(t for t in vocabulary.tokens | {"=?"} if not t[0].isalnum() and t in text)
    if text in _POLYMORPHIC and not implicit:
        hint = f", and BOOL's polymorphic operator `{_POLYMORPHIC[text]}` is not supported"
    elif text[0] == '"':
        hint = ", and Maude's built-in strings are not supported"
    elif text.isdigit() and not implicit:
        hint = "; for numerals, import NAT"
    elif text[0] == "'" and not implicit:
        hint = "; for quoted identifiers, import QID"
    elif text.lstrip("-")[:1].isdigit() and not implicit:
        hint = ", and of Maude's built-in numbers only the natural ones are supported"
    elif signs:
        hint = f"; if `{max(signs, key=len)}` is meant as an operator, put spaces around it"
    elif text[0].isupper() and not implicit and not hint:
        hint = f"; declare a variable with `var`, or write it as {short(text)}:Sort"
    return token.error(f"`{short(text)}` is not declared{hint}")


def unexpected(
    vocabulary: Vocabulary, grammar: Grammar, tokens: list[Token], stuck: Stuck
) -> CruError:
    position = stuck.position
    at_end = position == len(tokens) or tokens[position].text == BESIDE
    token = tokens[position - 1].after() if at_end else tokens[position]
    reason = "the text ends too soon" if at_end else f"unexpected `{short(token.text)}`"
    wanted = ["a term"] if stuck.wanted & (1 << len(grammar.kinds)) - 1 else []
    for text, bit in grammar.bits.items():
        if stuck.wanted & bit and text[0] != " ":
            wanted.append(f"`{text}`")
    if stuck.wanted & grammar.bits[END]:
        wanted.append("the end")
    if 0 < len(wanted) <= 5:
        reason += f"; expected {' or '.join(wanted)}"
    return token.error(reason + _call_hint(vocabulary, tokens, position))


def unclear(token: Token, candidates: list[Term]) -> CruError:
    sorts = [leaf.sort.name for leaf in candidates]
    return token.sort_error(
        f"the kind of {token.text} is unclear: its sort could be {short(' or '.join(sorts))}. "
        f"Write it with its sort, as in {token.text}:{sorts[0]}"
    )


def two_kinds(token: Token, here: Term, elsewhere: Term) -> CruError:
    return token.sort_error(
        f"{token.text} must be of the kind {here.sort.kind} here, "
        f"but of the kind {elsewhere.sort.kind} elsewhere"
    )


def ambiguous(vocabulary: Vocabulary, token: Token, readings: list[list[Term]]) -> CruError:
    if not readings:
        return token.error("the term can be grouped in too many ways; add parentheses")
    first, second = next(
        (pair for pair in zip(*readings, strict=False) if pair[0] != pair[1]),
        (readings[0][-1], readings[1][-1]),
    )
    printer = Printer(vocabulary)
    one, other = (short(printer.write(term, Style.GROUPED)) for term in (first, second))
    if one == other or (first.sort.kind is not second.sort.kind and not first.args):
        return token.sort_error(
            f"the term is ambiguous: it can be of sort {first.sort} or {second.sort}. "
            "Say which, as in (term).Sort"
        )
    return token.error(
        f"the term is ambiguous: it can be read as `{one}` or as `{other}`; add parentheses"
    )


def ill_kinded(
    vocabulary: Vocabulary, tokens: list[Token], root: Node, wanted: Sort | None, stuck: int
) -> CruError:
    """Find the innermost misfit in a parse that was made without regard to kinds."""
    signature = vocabulary.signature
    kinds: dict[int, list[Sort]] = {}
    todo = [root]
    while True:
        node = todo[-1]
        rule, path, start = node[0]
        args = next(argument_lists(path))
        missing = [arg for arg in args if id(arg) not in kinds]
        if missing:
            todo += missing
            continue
        given = [kinds[id(arg)] for arg in args]
        shown = ["/".join(kind.name for kind in each) for each in given]
        if todo.pop() is root:
            break
        if rule.symbol is None:
            options = given[0] if given else [r.leaf.sort.kind for r, _, _ in node if r.leaf]
        else:
            namesakes = signature.named[rule.symbol.name]
            options = [
                symbol.kind
                for symbol in namesakes
                if (symbol.arity == len(args) or (symbol.assoc and len(args) > 2))
                and all(symbol.domain[min(i, symbol.arity - 1)] in g for i, g in enumerate(given))
            ]
            if not options:
                declared = ", ".join(f"`{signature.declarations[s][0]}`" for s in namesakes)
                if rule.symbol.name == "_,_" and tokens[args[1][0][2] - 1].text == ",":
                    declared += _call_hint(vocabulary, tokens, args[1][0][2] - 1)
                return tokens[start].sort_error(
                    f"{rule.symbol.name} cannot take arguments of the kinds "
                    f"({short(', '.join(shown))}); there is only {declared}"
                )
        kinds[id(node)] = options

    token = tokens[min(stuck, len(tokens) - 1)]
    if wanted is not None and wanted.kind not in given[0]:
        return tokens[0].sort_error(f"the term is of the kind {shown[0]}, not {wanted.kind}")
    if len(given) == 2 and not set(given[0]) & set(given[1]):
        return token.sort_error(f"the two sides are of different kinds, {shown[0]} and {shown[1]}")
    return token.sort_error("the kinds of the terms do not fit together here")


def _call_hint(vocabulary: Vocabulary, tokens: list[Token], position: int) -> str:
    """How many arguments the operator takes whose argument list went wrong."""
    if position == 0:
        return ""
    found = tokens[position].text if position < len(tokens) else ""
    name = tokens[position - 1].text
    if found == "(" and vocabulary.is_implicit(name):
        return f" ({name} is not a declared operator)"
    if found in (",", ")") and name != "(" and not _arities(vocabulary, name) - {0}:
        depth = 0
        for before in range(position - 1, 0, -1):
            depth += NESTING.get(tokens[before].text, 0)
            if depth > 0:
                name = tokens[before - 1].text
                break
    elif found == ")" and position > 1 and name == "(":
        name = tokens[position - 2].text
    arities = _arities(vocabulary, name)
    if not arities or (arities == {0} and found != "("):
        return ""
    counts = " or ".join(map(str, sorted(arities)))
    return f" ({name} takes {counts} argument{'' if counts == '1' else 's'})"


def _arities(vocabulary: Vocabulary, name: str) -> set[int]:
    return {symbol.arity for symbol, form in vocabulary.fixities.items() if form.prefix == name}
