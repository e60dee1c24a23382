"""Reads single declarations of sorts, variables, operators, equations and rules."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, Final, NamedTuple

from cru_plugin.errors import ParseError, SortError
from cru_plugin.syntax.lexer import NESTING, SPECIALS, Token
from cru_plugin.syntax.names import HOLE, is_sort_name, join_name, pieces
from cru_plugin.syntax.notation import Notation
from cru_plugin.syntax.spec import (
    EquationSpec,
    OperatorSpec,
    Portable,
    RuleSpec,
    UnreadRule,
    encode,
    split_metadata,
)
from cru_plugin.syntax.statements import DECLARATIONS, Cursor, Statement
from cru_plugin.syntax.strings import unquote
from cru_plugin.syntax.wording import suggestion, undeclared_sort

_FLAGS: Final = {
    "assoc": "assoc", "associative": "assoc", "comm": "comm", "commutative": "comm",
    "idem": "idem", "idempotent": "idem", "ctor": "ctor", "constructor": "ctor",
    "iter": "iterated", "iterated": "iterated",
}  # fmt: skip
_IGNORED: Final = (
    "memo", "format", "latex", "config", "configuration", "obj", "object", "msg",
    "message", "portal", "pconst",
)  # fmt: skip
_NAMES_TOO: Final = (*_IGNORED, "frozen")  # after `id:`, these are the identity
_REFUSED: Final = {
    "special": "a built-in operator",
    "poly": "a polymorphic operator",
    "polymorphic": "a polymorphic operator",
    "strat": "an evaluation strategy",
    "strategy": "an evaluation strategy",
}
OPERATOR_ATTRIBUTES: Final = frozenset([
    *_FLAGS, *_IGNORED, *_REFUSED, "id:", "identity:", "left", "right", "prec", "precedence",
    "gather", "ditto", "metadata", "rpo", "frozen",
])  # fmt: skip
_EQUATION_ATTRIBUTES: Final = frozenset([
    "variant", "nonexec", "label", "metadata", "owise", "otherwise", "print", "narrowing", "dnt",
    "extension",
])  # fmt: skip
_ARROWS: Final = ("->", "~>")


class OperatorText(NamedTuple):
    """An operator whose identity cannot be parsed until all the others are known."""

    spec: OperatorSpec
    identity: list[Token]
    ditto: Token | None


def unsupported(token: Token, what: str) -> ParseError:
    return token.error(f"{what} (`{token.text}`) is not supported")


def read_sorts(statement: Statement) -> list[str]:
    cursor = Cursor(*statement[:2])
    names = [_sort_name(cursor)]
    while cursor:
        if cursor.peek().text in DECLARATIONS and cursor.peek().line is not statement.keyword.line:
            cursor.finish()
        names.append(_sort_name(cursor))
    return names


def read_subsorts(statement: Statement, sorts: Collection[str]) -> list[tuple[str, str]]:
    cursor = Cursor(*statement[:2])
    levels = [[_declared_sort(cursor, sorts)]]
    while cursor:
        if cursor.accept("<"):
            levels.append([])
        levels[-1].append(_declared_sort(cursor, sorts))
    if len(levels) == 1:
        cursor.expect("<")
    steps = zip(levels, levels[1:], strict=False)  # noqa: RUF007
    return [(low, high) for lower, upper in steps for low in lower for high in upper]


def read_variables(statement: Statement, sorts: Collection[str]) -> list[tuple[Token, str]]:
    cursor = Cursor(*statement[:2])
    names = [cursor.take("a variable's name"), *cursor.until((":",))]
    for name in names:
        if name.text in SPECIALS or name.text == ":":
            raise name.error(f"expected a variable's name, not `{name.text}`")
    if not cursor:
        raise names[-1].error("expected ` : Sort` after the names, with spaces around the colon")
    cursor.expect(":")
    sort = _sort_or_kind(cursor, sorts)
    cursor.finish()
    return [(name, sort) for name in names]


def read_operators(statement: Statement, sorts: Collection[str]) -> list[OperatorText]:
    keyword = statement.keyword
    tokens = [part for token in statement.rest for part in _unglued(token)]
    colon = _find_colon(keyword, tokens)
    cursor = Cursor(tokens[colon], tokens[colon + 1 :])
    domain = []
    while cursor and cursor.peek().text not in _ARROWS:
        if cursor.peek().text == "Universal" and "Universal" not in sorts:
            raise cursor.peek().error("a polymorphic operator (`poly`) is not supported")
        domain.append(_sort_or_kind(cursor, sorts))
    partial = cursor.take("`->`").text == "~>"
    rank = [*domain, _sort_or_kind(cursor, sorts)]
    if partial:
        rank = [name if name[0] == "[" else f"[{name}]" for name in rank]
    template = OperatorSpec("", tuple(rank[:-1]), rank[-1], place=keyword.place)
    text = OperatorText(template, [], None)
    if cursor.accept("["):
        text = _operator_attributes(cursor, template)
    cursor.finish()
    names = _split_names(tokens[:colon]) if keyword.text == "ops" else [tokens[:colon]]
    return [
        text._replace(spec=text.spec._replace(name=_operator_name(n, len(domain)))) for n in names
    ]


def read_equation(statement: Statement, notation: Notation) -> EquationSpec:
    left, right, fields = _read_sides(statement, notation, "an equation", "=")
    fields.pop("narrowing", None)
    return EquationSpec(left, right, **fields)


def read_rule(statement: Statement, notation: Notation) -> RuleSpec | UnreadRule:
    """A module with a rule that cannot be read still serves every query but a search."""
    keyword, tokens, _ = statement
    if keyword.text == "crl":  # Maude does not narrow with one either
        return UnreadRule(f"{keyword.place}: a conditional rule (`crl`) is not supported")
    try:
        left, right, fields = _read_sides(statement, notation, "a rule", "=>")
    except (ParseError, SortError) as error:
        attributes = tokens[_attributes_start(tokens, notation) :]
        narrowing = any(token.text == "narrowing" for token in attributes)
        return UnreadRule(str(error).partition("\n")[0], narrowing)
    fields.pop("variant", None)
    return RuleSpec(left, right, **fields)


def _read_sides(
    statement: Statement, notation: Notation, what: str, sign: str
) -> tuple[Portable, Portable, dict[str, Any]]:
    keyword, tokens, _ = statement
    fields: dict[str, Any] = {"place": keyword.place}
    if len(tokens) > 3 and [tokens[i].text for i in (0, 2, 3)] == ["[", "]", ":"]:
        fields["label"] = tokens[1].text
        tokens = tokens[4:]
    start = _attributes_start(tokens, notation)
    if start < len(tokens):
        fields |= _equation_attributes(Cursor(tokens[start], tokens[start + 1 : -1]))
    if start == 0:
        raise keyword.after().error(f"expected {what}, `left {sign} right`")
    left, right = notation.phrase(tokens[:start], (sign,))
    return encode(left), encode(right), fields


def _sort_name(cursor: Cursor) -> str:
    token = cursor.take("a sort")
    name = token.text.replace("`", "")
    if name in ("<", *_ARROWS) or not is_sort_name(name):
        raise token.error(f"expected a sort, not `{token.text}`")
    while cursor.accept("{"):
        name += "{" + "".join(part.text for part in cursor.until(("}",))) + "}"
        cursor.expect("}")
    if not is_sort_name(name):
        raise token.error(f"`{name}` cannot name a sort")
    return name


def _declared_sort(cursor: Cursor, sorts: Collection[str]) -> str:
    token = cursor.peek()
    name = _sort_name(cursor)
    if name not in sorts:
        if name in DECLARATIONS:
            raise token.error(f"unexpected `{name}`; is a ` .` missing before it?")
        raise token.error(undeclared_sort(name, list(sorts)))
    return name


def _sort_or_kind(cursor: Cursor, sorts: Collection[str]) -> str:
    if not cursor.accept("["):
        return _declared_sort(cursor, sorts)
    names = [_declared_sort(cursor, sorts)]
    while cursor.accept(","):
        names.append(_declared_sort(cursor, sorts))
    cursor.expect("]")
    return f"[{','.join(names)}]"


def _unglued(token: Token) -> list[Token]:
    """Published models write `op a :-> S`, which can mean only one thing."""
    if token.text not in (":->", ":~>"):
        return [token]
    line, column = token.line, token.column
    return [Token(":", line, column), Token(token.text[1:], line, column + 1)]


def _find_colon(keyword: Token, tokens: list[Token]) -> int:
    """The last colon before the arrow: the name may hold both."""
    colon = 0
    for position, token in enumerate(tokens):
        if token.text == ":":
            colon = position
        elif colon and token.text in _ARROWS:
            return colon
    raise keyword.error(
        "expected `op name : Sorts -> Sort`, with spaces around the colon and the arrow"
    )


def _split_names(tokens: list[Token]) -> list[list[Token]]:
    names: list[list[Token]] = []
    depth = 0
    for token in tokens:
        if names and (depth or (names[-1][-1].touches(token) and names[-1][0].text != "(")):
            names[-1].append(token)
        else:
            names.append([token])
        if token.text in "()":
            depth += NESTING[token.text]
    return names


def _operator_name(tokens: list[Token], arity: int) -> str:
    if len(tokens) > 2 and tokens[0].text == "(":
        inside = Cursor(tokens[0], tokens[1:]).until((")",))
        if len(inside) == len(tokens) - 2:
            tokens = inside
    name = join_name(token.text for token in tokens)
    # A name like session_key is let through, and is written in prefix form.
    if pieces(name).count(HOLE) != arity and name.strip(HOLE) != name:
        raise tokens[0].error(f"{name} needs one underscore for each of its {arity} arguments")
    return name


def _operator_attributes(cursor: Cursor, spec: OperatorSpec) -> OperatorText:
    fields: dict[str, Any] = {}
    identity: list[Token] = []
    ditto = None
    while not cursor.accept("]"):
        token = cursor.take("`]`")
        word = token.text
        if word in _FLAGS:
            fields[_FLAGS[word]] = True
        elif word in ("id:", "identity:", "left", "right"):
            side = word if word in ("left", "right") else "both"
            if side != "both" and not cursor.accept("identity:"):
                cursor.expect("id:")
            term = [cursor.take("the identity")] if cursor.peek().text in _NAMES_TOO else []
            term += cursor.until(OPERATOR_ATTRIBUTES | {"]"})
            if not term:
                raise cursor.peek().error("expected the identity")
            if identity and [t.text for t in identity] != [t.text for t in term]:
                raise token.error("an operator can have only one identity")
            same = fields.get("identity_side", side) == side
            fields["identity_side"] = side if same else "both"
            identity = term
        elif word in ("prec", "precedence"):
            fields["prec"] = cursor.number("a precedence")
        elif word == "gather":
            fields["gather"] = "".join(letter.text for letter in _parenthesised(cursor))
        elif word == "rpo":  # a hint for termination tools
            cursor.number("a rank in the path order")
        elif word == "frozen":
            fields["frozen"] = _frozen_arguments(cursor, len(spec.domain))
        elif word == "ditto":
            ditto = token
        elif word == "metadata":
            marks, fields["metadata"] = split_metadata(_string(cursor))
            fields |= dict.fromkeys(marks, True)
        elif word in _IGNORED:
            if cursor.peek().text == "(":
                _parenthesised(cursor)
        elif word in _REFUSED:
            raise unsupported(token, _REFUSED[word])
        else:
            raise _unknown_attribute(token, OPERATOR_ATTRIBUTES)
    return OperatorText(spec._replace(**fields), identity, ditto)


def _frozen_arguments(cursor: Cursor, arity: int) -> tuple[int, ...]:
    """Maude disregards a number that is no argument's."""
    if cursor.peek().text != "(":
        return tuple(range(arity))
    listed = [token.text for token in _parenthesised(cursor)]
    return tuple(i for i in range(arity) if str(i + 1) in listed)


def _attributes_start(tokens: list[Token], notation: Notation) -> int:
    """Where an equation's attributes begin. Its right side may end in brackets too."""
    if tokens and tokens[-1].text == "]":
        for start in range(len(tokens) - 2, 0, -1):
            if tokens[start].text == "[":
                if tokens[start + 1].text in _EQUATION_ATTRIBUTES:
                    return start
                is_kind = tokens[start - 1].text.endswith(":")
                if not is_kind and "[" not in notation.vocabulary.tokens:
                    return start
                break
    return len(tokens)


def _equation_attributes(cursor: Cursor) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    while cursor:
        token = cursor.take("")
        if token.text in ("variant", "nonexec", "narrowing"):
            fields[token.text] = True
        elif token.text == "label":
            fields["label"] = cursor.take("a label").text
        elif token.text == "metadata":
            fields["metadata"] = _string(cursor)
        elif token.text == "print":
            cursor.until(_EQUATION_ATTRIBUTES)
        elif token.text in ("owise", "otherwise"):
            raise unsupported(token, "an equation for the remaining cases")
        elif token.text not in _EQUATION_ATTRIBUTES:
            raise _unknown_attribute(token, _EQUATION_ATTRIBUTES)
    return fields


def _unknown_attribute(token: Token, known: frozenset[str]) -> ParseError:
    return token.error(f"`{token.text}` is not an attribute{suggestion(token.text, known)}")


def _parenthesised(cursor: Cursor) -> list[Token]:
    cursor.expect("(")
    tokens = cursor.until((")",))
    cursor.expect(")")
    return tokens


def _string(cursor: Cursor) -> str:
    token = cursor.take("a string")
    if len(token.text) < 2 or token.text[0] != '"' or token.text[-1] != '"':
        raise token.error("expected a string in double quotes")
    return unquote(token.text)
