"""The grammar of declarations, rules, terms and formulas.

An item has no end marker, so the parser is fed one token at a time until one does not fit.
"""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

from lark import Lark, Token, Transformer, UnexpectedToken, v_args

from cru_plugin import ParseError
from cru_tamarin.names import IDENTIFIER
from cru_tamarin.scanner import QUOTED_NAME, Scanner
from cru_tamarin.skipping import item_ahead

MAX_BRACKETS = 20_000  # finding the term too deep would first take a whole parse

# A parenthesis may hold a term or a formula, which only its place tells apart.
_GRAMMAR = r"""
builtins: _some{word} -> many
functions: _some{function} -> many
equations: _some{equation} -> many
macros: _some{macro} -> many
predicates: _some{predicate} -> many
rule: [bindings] facts actions facts

word: NAME ("-" NAME)*
function: NAME "/" NAME [attributes]
        | NAME "(" types ")" ":" NAME [attributes] -> typed_function
types: _any{NAME} -> many
attributes: "[" _any{word} "]" -> many
equation: term "=" term
macro: NAME parameters "=" term -> definition
predicate: NAME parameters "<=>" formula -> definition
parameters: "(" _any{variable} ")" -> many

bindings: "let" binding* "in" -> many
binding: variable "=" term -> equation
facts: "[" _any{fact} "]" -> many
actions: "-->" -> many
       | "--[" _any{action} "]->" -> many
?action: fact | "_restrict" "(" formula ")" -> restriction
fact: [BANG] NAME arguments ("[" _any{_annotation} "]")?
_annotation: UNION | "-" | NAME

?term: term UNION natural -> infix | natural
?natural: natural PLUS xor -> infix | xor
?xor: xor XOR product -> infix | product
?product: product TIMES power -> infix | power
?power: power POWER custom -> infix | custom
?custom: custom CUSTOM atom -> infix | atom
?atom: variable
     | [SIGIL] QUOTED -> literal
     | ONE -> one
     | NAME arguments -> call
     | NAME "{" tuple "}" atom -> braces
     | "<" tuple ">"
     | "(" formula ")"
tuple: term ("," term)* -> items
arguments: "(" _any{term} ")" -> many
variable: NAME [INDEX] [":" NAME] -> plain_variable
        | SIGIL NAME [INDEX]

?formula: formula connective negation -> logic | negation
!connective: "&" | "|" | "==>" | "<=>"
?negation: NOT negation -> negation
         | QUANTIFIER variable+ "." formula -> quantified
         | BANG? NAME arguments "@" variable -> event
         | term relation term -> logic
         | term
!relation: "=" | "<" | "<<" | "(<)"

?condition: condition "|" conjunction -> either | conjunction
?conjunction: conjunction "&" flag -> both | flag
?flag: NAME -> plain_variable | NOT flag -> negation | "(" condition ")"

_some{x}: x ("," x)* ","?
_any{x}: _some{x}?

%declare NAME QUOTED SIGIL INDEX ONE BANG UNION PLUS XOR TIMES POWER CUSTOM NOT QUANTIFIER
"""
_STARTS = [
    *("builtins", "functions", "equations", "macros", "predicates"),
    *("rule", "fact", "term", "condition"),
]

_TOKEN = re.compile(
    rf"""\s*+(?:(?P<ONE>%1\b|1:nat\b)|(?P<NAME>{IDENTIFIER})|(?P<QUOTED>{QUOTED_NAME})
    |(?P<INDEX>\.[0-9]+\b)|(?P<comment>//|/\*)
    |(?P<mark>-->|--\[|\]->|<=>|==>|\(<\)|\+\+|%\+|_restrict\b|\S))""",
    re.VERBOSE,
)
_SYNONYMS = {"+": "++", "⊕": "XOR", "∧": "&", "∨": "|", "⇒": "==>", "⇔": "<=>", "⊏": "<<"}
_TYPES = {
    **dict.fromkeys("~$%#", "SIGIL"),
    **dict.fromkeys("∀∃", "QUANTIFIER"),
    **dict.fromkeys("⊤⊥", "NAME"),
    **{"!": "BANG", "++": "UNION", "%+": "PLUS", "XOR": "XOR", "*": "TIMES", "^": "POWER"},
    **{"¬": "NOT", "rule": "RULE"},
}
_LOGIC_WORDS = {"not": "NOT", "All": "QUANTIFIER", "Ex": "QUANTIFIER"}
_SLIP = re.compile(r"[xX]or\b")
_TERM_ENDS = frozenset(["NAME", "QUOTED", "INDEX", "ONE", "RPAR", "MORETHAN"])


class Node(NamedTuple):
    """A term, fact or formula as written. `sort` is a variable's or a name's sigil or suffix."""

    kind: str
    name: str
    args: Sequence[Node]
    at: int
    sort: str = ""


class Function(NamedTuple):
    name: str
    arity: int | str  # the text after the slash, or the number of types
    attributes: list[Node]
    at: int


class Definition(NamedTuple):
    """A macro or a predicate."""

    name: str
    parameters: list[Node]
    body: Node
    at: int


class RuleBody(NamedTuple):
    bindings: list[tuple[Node, Node]]
    premises: list[Node]
    actions: list[Node]
    conclusions: list[Node]


def _node(kind: str, token: Token, args: Sequence[Node] = (), sort: str = "") -> Node:
    return Node(kind, token.value, args, token.start_pos or 0, sort)


def _variable(name: Token, index: Token | None, sort: str, start: Token) -> Node:
    number = index.lstrip(".0") if index else ""
    kind = "variable" if index or sort else "word"  # a bare word may be a constant
    return Node(kind, f"{name}.{number}" if number else name.value, (), start.start_pos or 0, sort)


@v_args(inline=True)
class _Nodes(Transformer[Token, Any]):
    def many(self, *items: Any) -> list[Any]:
        return list(items)

    def word(self, *parts: Token) -> Node:
        return _node("word", parts[0])._replace(name="-".join(parts))

    def function(self, name: Token, arity: Token, attributes: list[Node] | None) -> Function:
        return Function(name.value, arity.value, attributes or [], name.start_pos or 0)

    def typed_function(
        self, name: Token, types: list[Token], result: Token, attributes: list[Node] | None
    ) -> Function:
        return Function(name.value, len(types), attributes or [], name.start_pos or 0)

    def equation(self, left: Node, right: Node) -> tuple[Node, Node]:
        return left, right

    def definition(self, name: Token, parameters: list[Node], body: Node) -> Definition:
        return Definition(name.value, parameters, body, name.start_pos or 0)

    def rule(self, bindings: list[tuple[Node, Node]] | None, *facts: list[Node]) -> RuleBody:
        return RuleBody(bindings or [], *facts)

    def restriction(self, formula: Node) -> Node:
        return Node("restriction", "", [formula], formula.at)

    def fact(self, bang: Token | None, name: Token, args: list[Node], *notes: Token) -> Node:
        return _node("fact", name, args, "!" if bang else "")

    def infix(self, left: Node, operator: Token, right: Node) -> Node:
        return _node("infix", operator, [left, right])

    def literal(self, sigil: Token | None, quoted: Token) -> Node:
        return _node("literal", quoted, (), sigil.value if sigil else "")

    def one(self, token: Token) -> Node:
        return _node("call", token)

    def call(self, name: Token, args: list[Node]) -> Node:
        return _node("call", name, args)

    def braces(self, name: Token, first: Node, second: Node) -> Node:
        return _node("braces", name, [first, second])

    def items(self, *items: Node) -> Node:
        return Node("tuple", "", items, items[0].at)

    def plain_variable(
        self, name: Token, index: Token | None = None, sort: Token | None = None
    ) -> Node:
        return _variable(name, index, sort.value if sort else "", name)

    def variable(self, sigil: Token, name: Token, index: Token | None) -> Node:
        return _variable(name, index, sigil.value, sigil)

    def connective(self, token: Token) -> Token:
        return token

    relation = connective

    def logic(self, left: Node, operator: Token, right: Node) -> Node:
        return _node("logic", operator, [left, right])

    def negation(self, token: Token, inner: Node) -> Node:
        return Node("logic", "not", [inner], token.start_pos or 0)

    def quantified(self, token: Token, *variables_and_body: Node) -> Node:
        return _node("quantified", token, variables_and_body)

    def event(self, *parts: Any) -> Node:
        name, args, _ = parts[-3:]
        return _node("event", name, args)

    def either(self, left: Node, right: Node) -> Node:
        return Node("logic", "|", [left, right], left.at)

    def both(self, left: Node, right: Node) -> Node:
        return Node("logic", "&", [left, right], left.at)


@cache
def _parser() -> tuple[Lark, dict[str, str]]:
    """The parser, and the type of each fixed token."""
    parser = Lark(_GRAMMAR, parser="lalr", lexer="basic", start=_STARTS, transformer=_Nodes())
    return parser, {terminal.pattern.value: terminal.name for terminal in parser.terminals} | _TYPES


def _tokens(scanner: Scanner, start: str, custom: Container[str]) -> Iterator[Token]:
    """The tokens from the scanner's position, which stays at the latest one."""
    types = _parser()[1]
    text, end = scanner.text, scanner.at
    previous, depth, tuples = "", 0, 0
    logic_depth = -1 if start in ("predicates", "condition") else None  # where a formula began
    while found := _TOKEN.match(text, end):
        kind = found.lastgroup or ""
        value, end = found[kind], found.end()
        scanner.at = found.start(kind)
        if kind == "comment":
            end = scanner.skip_space()
            continue
        if kind == "mark":
            value = _SYNONYMS.get(value, value)
            if value == "<" and previous in _TERM_ENDS and text.startswith("<", end):
                value, end = "<<", end + 1
            kind = types.get(value, "UNKNOWN")
            depth += (value in "([{") - (value in ")]}")
            tuples += (value == "<" and previous not in _TERM_ENDS) - (value == ">")
            if depth + tuples > MAX_BRACKETS:
                raise scanner.error(f"brackets are nested more than {MAX_BRACKETS:,} deep here")
            if value == "_restrict":
                logic_depth = depth
            elif depth == logic_depth:
                logic_depth = None
        elif kind == "ONE":
            value = "%1"
        elif kind == "NAME":
            if previous == "COMMA" and not depth and start != "rule" and item_ahead(scanner):
                return
            if value in ("let", "in", "rule") and previous != "SIGIL":
                kind = types[value]
            elif previous in _TERM_ENDS and (value == "XOR" or value in custom):
                kind = "XOR" if value == "XOR" else "CUSTOM"
            elif logic_depth is not None and previous != "SIGIL":
                kind = _LOGIC_WORDS.get(value, kind)
        previous = kind
        yield Token(kind, value, scanner.at)
    scanner.at = len(text)


def parse(
    scanner: Scanner, start: str, custom: Container[str] = (), words: set[str] | None = None
) -> Any:
    """Read as much as fits the start symbol.

    `custom` are the user's infix operators. The tokens that were read are added to `words`.
    """
    parser = _parser()[0].parse_interactive("", start)
    feed = parser.parser_state.feed_token
    previous = ""
    for token in _tokens(scanner, start, custom):
        try:
            feed(token)
        except UnexpectedToken:
            break
        if words is not None:
            words.add("%" if previous == ":" and token == "nat" else token.value)
        previous = token
    try:
        return feed(Token("$END", ""), True)
    except UnexpectedToken as error:
        raise unexpected(scanner, _describe(set(error.expected), start)) from None


def unexpected(scanner: Scanner, wanted: str) -> ParseError:
    slip = _SLIP.match(scanner.text, scanner.skip_space())
    return scanner.unexpected(wanted, "; did you mean XOR?" if slip else "")


def _describe(expected: set[str], start: str) -> str:
    marks = {name: f"`{value}`" for value, name in _parser()[1].items() if value not in _TYPES}
    if "QUOTED" in expected:
        return " or ".join(["a term", *[marks["RPAR"]] * ("RPAR" in expected)])
    if {marks.get(kind) for kind in expected} >= {"`)`", "`==>`"}:  # a term may stand here too
        return "an operator or `)`"
    wanted = ["a name"] * ("NAME" in expected) + sorted(marks[t] for t in expected if t in marks)
    operator = ["an operator"] * bool(expected & {"UNION", "XOR"})
    return " or ".join(operator + (wanted or [f"the end of the {start}"]))
