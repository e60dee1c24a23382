"""The LR(1) automaton of a grammar. A state is made when a text first reaches it."""

from __future__ import annotations

from typing import Final, final

from cru_plugin.syntax.grammar import CACHE_SIZE, TOKEN, Grammar, Rule, Step, Word
from cru_plugin.terms.sorts import Sort

Item = tuple[Step, int]  # a step, and the tokens that can follow its rule

_STATES_PER_OPERATOR: Final = 16  # past that, all are dropped and made anew


@final
class Move:
    """All that can be done in a state before a token."""

    __slots__ = ("ends", "forks", "only", "shift")

    def __init__(self, shift: State | None, ends: list[Step]) -> None:
        self.shift = shift  # the state after the token, if it can be taken
        self.ends = ends  # the last steps of the rules that can end before it
        self.forks = len(ends) > (1 if shift is None else 0)
        self.only = ends[0] if ends and not self.forks else None


@final
class State:
    __slots__ = (
        "_automaton", "_ended", "_gotos", "_holes", "_moves", "_reach", "_tokens", "only", "opens",
    )  # fmt: skip

    def __init__(
        self, automaton: Automaton, awaited: list[Item], ended: list[Item], opens: bool = False
    ) -> None:
        self.opens = opens  # whether it comes after a `(`
        self.only = ended[0][0] if len(ended) == 1 and not awaited else None  # whatever comes next
        self._automaton = automaton
        self._ended = ended
        self._tokens = [item for item in awaited if item[0].kind == TOKEN]
        self._holes = [item for item in awaited if item[0].kind != TOKEN]
        self._reach = automaton.grammar.reach(tuple([item[0] for item in self._holes]))
        self._moves: dict[Word, Move] = {}
        self._gotos: dict[Rule, State] = {}

    def move(self, word: Word) -> Move:
        move = self._moves.get(word)
        if move is None:
            taken = [item for item in self._tokens if item[0].first & word.mask]
            for step in word.starts:
                if self._reach.allows(step.rule):
                    taken.append(self._begin(step))
            ends = [item[0] for item in self._ended if item[1] & word.mask]
            move = Move(self._automaton.after(taken) if taken else None, ends)
            self._moves[word] = move
        return move

    def goto(self, rule: Rule) -> State:
        """The state after a term that the rule made."""
        state = self._gotos.get(rule)
        if state is None:
            taken = [item for item in self._holes if item[0].takes(rule)]
            for step in self._reach.growth(rule.kind, rule.level)[0]:
                taken.append(self._begin(step))
            state = self._automaton.after(taken)
            self._gotos[rule] = state
        return state

    def _begin(self, first: Step) -> Item:
        rule = first.rule
        if not rule.open_right:
            # Let it end before almost any token, so that its states serve in every context.
            return first, ~self._automaton.grammar.qualifiers
        tokens = self._reach.growth(rule.kind, rule.level)[1]
        for step, follow in self._holes:
            if step.takes(rule):
                tokens |= step.onward or follow
        return first, tokens


@final
class Automaton:
    def __init__(self, grammar: Grammar, operators: int) -> None:
        self.grammar = grammar
        self._most = CACHE_SIZE + _STATES_PER_OPERATOR * operators
        self._states: dict[tuple[Item, ...], State] = {}
        self._starts: dict[tuple[tuple[str, ...], str, Sort | None], State] = {}

    def start(self, between: tuple[str, ...], joiner: str, kind: Sort | None) -> State:
        """The state before a whole text: see `Grammar.goal`."""
        key = (between, joiner, kind)
        state = self._starts.get(key)
        if state is None:
            goal = self.grammar.goal(between, joiner, kind)
            state = State(self, [(step, 0) for step in goal], [])
            self._starts[key] = state
        return state

    def after(self, taken: list[Item]) -> State:
        """The state in which these steps have taken what they wanted."""
        key = tuple(taken)
        state = self._states.get(key)
        if state is None:
            if len(self._states) > self._most:
                self._states.clear()
                self._starts.clear()
            awaited = [(step, item[1]) for item in taken for step in item[0].after]
            ended = [item for item in taken if not item[0].after]
            state = State(self, awaited, ended, taken[0][0].first == self.grammar.bits["("])
            self._states[key] = state
        return state
