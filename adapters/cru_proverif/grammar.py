"""The declarations that bear on a theory, and terms. The lexer is in tokens.py."""

from __future__ import annotations

from functools import cache
from typing import Any, NamedTuple

from lark import Lark, Token, Transformer, UnexpectedToken

from cru_proverif.tokens import Word

_GRAMMAR = r"""
?declaration: "type" NAME options "."                                      -> type
    | ("free" | "const") names ":" NAME options "."                        -> constants
    | "fun" NAME "(" names ")" ":" NAME options "."                        -> fun
    | "fun" NAME "(" names ")" ":" NAME "reduc" ordered options "."        -> ordered_reduc
    | "reduc" laws options "."                                             -> reduc
    | "equation" laws options "."                                          -> equation
    | "expand" NAME "(" names ")" "."                                      -> expand

heading: ("def" NAME "(" names ")" | "letfun" NAME parameters)
parameters: ("(" (group ("," group)*)? ")")?
names: (NAME ("," NAME)*)?
options: ("[" NAME ("," NAME)* "]")?

ordered: law ("otherwise" law)*
laws: law (";" law)* ";"?
law: forall term
forall: ("forall" group ("," group)* ";")?
group: names ":" NAME                 -> group
    | names ":" NAME "or" "fail"      -> failing_group

?term: either
    | "new" NAME ("[" names "]")? ":" NAME ";" term    -> new
    | NAME "<-R" NAME ";" term                         -> new
    | "if" term "then" term ("else" term)?             -> conditional
    | "let" pattern "=" term "in" term ("else" term)?  -> let
    | variable "<-" term ";" term                      -> let
?either: both | both "||" either                       -> disjunction
?both: test | test "&&" both                           -> conjunction
?test: sum | sum "=" sum                               -> equal
    | sum "<>" sum                                     -> unequal
?sum: atom | sum "+" atom                              -> plus
    | sum "-" NUMBER                                   -> minus
?atom: variable
    | NUMBER                                           -> number
    | "fail"                                           -> fail
    | NAME "(" (term ("," term)*)? ")"                 -> call
    | "(" (term ("," term)*)? ")"                      -> tuple
variable: NAME (":" NAME)?

?pattern: variable
    | "_" (":" NAME)?                                  -> anything
    | "=" sum                                          -> same
    | NAME "(" (pattern ("," pattern)*)? ")"           -> call
    | "(" (pattern ("," pattern)*)? ")"                -> tuple

%declare NAME NUMBER
"""

# These are ProVerif, but no term of a theory.
_REFUSED = {
    "choice": "stands for two terms",
    "diff": "stands for two terms",
    "event": "is a step of a process",
    "insert": "is a step of a process",
    "get": "reads a table",
    "suchthat": "needs a predicate's clauses",
    "is_nat": "is a test that no equation states",
    **dict.fromkeys(["<", ">", "<=", ">="], "is a test that no equation states"),
}
_DESCRIBED = {"NAME": "a name", "NUMBER": "a number", "$END": "the end"}


class Node(NamedTuple):
    kind: str
    word: Word  # its first
    parts: list[Any]  # nodes, names and numbers: neither keywords nor punctuation


class _Nodes(Transformer[Token, Any]):
    def __default__(self, data: str, children: list[Any], meta: object) -> Any:
        if data.startswith("_"):  # a repetition, which lark splices into its parent
            return super().__default__(data, children, meta)  # type: ignore[no-untyped-call]
        items = [child.value if isinstance(child, Token) else child for child in children]
        words = (item.word if isinstance(item, Node) else item for item in items)
        parts = [item for item in items if item.kind != "mark"]
        return Node(str(data), next(filter(None, words), None), parts)  # type: ignore[arg-type]


@cache
def _parser() -> tuple[Lark, dict[str, str]]:
    """The parser, and the type of each fixed token."""
    parser = Lark(
        _GRAMMAR,
        parser="lalr",
        lexer="basic",
        start=["declaration", "heading", "term"],
        transformer=_Nodes(),
        keep_all_tokens=True,
    )
    return parser, {terminal.pattern.value: terminal.name for terminal in parser.terminals}


def parse(words: list[Word], start: str) -> Node:
    """The last word only marks the end."""
    parser, fixed = _parser()
    state = parser.parse_interactive(start=start)
    word = words[0]
    try:
        for word in words[:-1]:
            if word.text in _REFUSED:
                raise word.error(f"`{word.text}` cannot be kept: it {_REFUSED[word.text]}")
            token = Token(fixed.get(word.text, word.kind), word.text)
            token.value = word._replace(kind="mark") if word.text in fixed else word
            state.feed_token(token)
        word = words[-1]
        node: Node = state.feed_token(Token("$END", ""))
    except UnexpectedToken as error:
        raise word.unexpected(_wanted(set(error.expected), fixed)) from None
    return node


def _wanted(expected: set[str], fixed: dict[str, str]) -> str:
    if {"NAME", "NUMBER"} <= expected:
        return "a term"
    spellings = {kind: f"`{text}`" for text, kind in fixed.items()} | _DESCRIBED
    if len(expected) > 6:
        return "an operator, or the end of the term"
    return " or ".join(sorted(spellings[kind] for kind in expected))
