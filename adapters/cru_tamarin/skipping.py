"""Finding where items start, and passing over those that hold no rules or equations."""

from __future__ import annotations

import re

from cru_tamarin.scanner import QUOTED_NAME, Scanner

_GAP = r"(?:\s|//[^\n]*|/\*(?s:.*?)\*/)*+"
# Few words are reserved, so an item is known by what follows its first word.
_ITEM = re.compile(
    rf"""(?P<text>[^\W\d_]+\{{\*)
    |(?:\#(?:ifdef|else|endif|define|include)|rule|let|end|lemma|diffLemma)\b(?![-/]\w)
    |(?:builtins|functions?|macros|predicates?|tactic|heuristic|options|process|configuration
       |equivLemma|diffEquivLemma)(?={_GAP}:)
    |equations(?={_GAP}[:\[])
    |(?:restriction|axiom|test|export)\b(?={_GAP}\w+{_GAP}[:\[])""",
    re.VERBOSE,
)
_TOKEN = re.compile(rf"""{QUOTED_NAME}|\#?\w+(?:-\w+)*|//|/\*|\S""")
_BRACKETS = re.compile(rf"""{QUOTED_NAME}|["()\[\]{{}}]|//|/\*""")
_BEFORE_A_NAME = frozenset(
    ["case", "lemma", "diffLemma", "restriction", "axiom", "new", "let", "as", *"=~$%<|!"]
)
_STRINGS = {"export": "export", "tactic": "raw", "heuristic": "raw", "configuration": "raw"}


def item_ahead(scanner: Scanner) -> str | None:
    """The keyword of the item that starts at the position; `{*` for a formal comment."""
    found = _ITEM.match(scanner.text, scanner.at)
    return None if found is None else "{*" if found["text"] else found[0]


def skip_item(scanner: Scanner, keyword: str) -> None:
    """Go from just after an item's keyword to the next item."""
    previous = keyword
    while found := _TOKEN.search(scanner.text, scanner.at):
        token, scanner.at = found[0], found.start()
        if token in ("//", "/*"):
            scanner.skip_space()
            continue
        if token == '"':
            scanner.skip_string(_STRINGS.get(keyword, "formula"))
        elif token in "([{":
            skip_brackets(scanner)
        elif token in ")]}":
            raise scanner.error(f"this `{token}` closes nothing")
        elif previous not in _BEFORE_A_NAME and item_ahead(scanner):
            return
        else:
            scanner.at = found.end()
        previous = token
    scanner.at = len(scanner.text)


def skip_brackets(scanner: Scanner) -> None:
    """Pass the bracket at the position, and all up to its partner."""
    opened: list[int] = []
    while found := _BRACKETS.search(scanner.text, scanner.at):
        token, scanner.at = found[0], found.start()
        if token == '"':
            scanner.skip_string("raw")
        elif token in ("//", "/*"):
            scanner.skip_space()
        else:
            scanner.at = found.end()
            if token in "([{":
                opened.append(found.start())
            elif token in ")]}":
                if scanner.text[opened[-1]] + token not in ("()", "[]", "{}"):
                    break
                opened.pop()
                if not opened:
                    return
    raise scanner.error(f"this `{scanner.text[opened[-1]]}` is never closed", opened[-1])


def skip_formal_comment(scanner: Scanner) -> None:
    if not scanner.take(r"(?s)\w+\{\*(?:[^\\*]|\\.|\*(?!\}))*+\*\}"):
        raise scanner.error("this formal comment is never closed with `*}`")
