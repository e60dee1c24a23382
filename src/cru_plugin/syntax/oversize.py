"""Finds at a glance what a parse would find too deep or too wide only at its end."""

from __future__ import annotations

from typing import Final

from cru_plugin.runtime.context import Context
from cru_plugin.syntax.grammar import PUNCTUATION
from cru_plugin.syntax.lexer import NESTING, poll
from cru_plugin.syntax.names import HOLE
from cru_plugin.syntax.vocabulary import Vocabulary
from cru_plugin.terms.term import MAX_WIDTH, too_wide

MAX_BRACKETS: Final = 20_000  # above a term's depth, since a long sum may be written nested
_BATCH: Final = 1 << 16  # words between polls


def excess(vocabulary: Vocabulary, words: list[str], context: Context | None) -> tuple[int, str]:
    """Where the words pass a limit, and which; or no reason, if that takes a parse to tell."""
    signs = {*NESTING, *PUNCTUATION}
    chains = {","}  # the signs that may part the arguments of an associative operator
    for symbol, form in vocabulary.fixities.items():
        signs.update(form.pattern)
        if symbol.assoc and form.open_left and form.open_right:
            chains.add(form.pattern[1])  # a hole, for juxtaposition
    enclosing: list[tuple[str, int]] = []
    last = ""  # the last sign within the innermost brackets
    run = 0  # how often it has come with no other between
    after_term = False
    for start in range(0, len(words), _BATCH):
        poll(context)
        for position, word in enumerate(words[start : start + _BATCH], start):
            if word not in signs:
                if not after_term:
                    after_term = True
                    continue
                word = HOLE
            elif word in NESTING:
                after_term = NESTING[word] < 0
                if not after_term:
                    enclosing.append((last, run))
                    run = 0
                    if len(enclosing) > MAX_BRACKETS:
                        return position, f"brackets are nested more than {MAX_BRACKETS:,} deep here"
                elif enclosing:
                    last, run = enclosing.pop()
                continue
            else:
                after_term = False
            run = run + 1 if word == last else 1
            last = word
            if run == MAX_WIDTH and word in chains:
                return 0, str(too_wide())
    return 0, ""
