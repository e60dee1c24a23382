"""Chooses among the automaton's moves by following them all, without building terms.

Each way gets a stack, and most die within a token or two, as for a constant of several kinds.
"""

from __future__ import annotations

from typing import Final, final

from cru_plugin.runtime.context import Context
from cru_plugin.syntax.automaton import State
from cru_plugin.syntax.grammar import VARIADIC, Step
from cru_plugin.syntax.lexer import POLL_EVERY, poll
from cru_plugin.syntax.lexicon import Meaning

UNDECIDED: Final = -2
SHIFT: Final = -1  # any other choice is a place in `Move.ends`

_MAX_STACKS: Final = 64
_BASE_WORK: Final = 2_000
_WORK_PER_TOKEN: Final = 40


@final
class _Frame:
    """The top of a stack. With nothing `below`, it goes on in the parser's own."""

    __slots__ = ("below", "choice", "height", "state")

    def __init__(self, state: State, below: _Frame | None, height: int, choice: int) -> None:
        self.state = state
        self.below = below
        self.height = height
        self.choice = choice  # the first one that led here


@final
class Lookahead:
    """For one phrase, on which it spends work in step with its length."""

    def __init__(self, states: list[State], text: list[Meaning], context: Context | None) -> None:
        self._states = states  # the parser's stack
        self._text = text
        self._context = context
        self._fuel = _BASE_WORK + _WORK_PER_TOKEN * len(text)

    def choose(self, height: int, start: int) -> int:
        """The only move before the token at `start` that may lead to a parse, or UNDECIDED."""
        stacks = [_Frame(self._states[height], None, height, UNDECIDED)]
        for position in range(start, len(self._text)):
            word = self._text[position].word
            shifted: list[_Frame] = []
            while stacks:
                self._fuel -= 1
                if self._fuel < 0 or len(shifted) > _MAX_STACKS:
                    return UNDECIDED
                if self._fuel % POLL_EVERY == 0:
                    poll(self._context)
                top = stacks.pop()
                is_first = top.choice == UNDECIDED
                move = top.state.move(word)
                if move.shift is not None:
                    choice = SHIFT if is_first else top.choice
                    shifted.append(_Frame(move.shift, top, top.height + 1, choice))
                for i in range(len(move.ends)):
                    stacks.append(self._reduced(top, move.ends[i], i if is_first else top.choice))
            if not shifted:
                break
            choice = shifted[0].choice
            if all([each.choice == choice for each in shifted]):
                return choice
            stacks = shifted
        return UNDECIDED

    def _reduced(self, top: _Frame, last: Step, choice: int) -> _Frame:
        length = last.length
        if length == VARIADIC:
            while not top.state.opens:
                top = self._below(top)
            length = 2
        for _ in range(length):
            top = self._below(top)
        return _Frame(top.state.goto(last.rule), top, top.height + 1, choice)

    def _below(self, top: _Frame) -> _Frame:
        return top.below or _Frame(self._states[top.height - 1], None, top.height - 1, top.choice)
