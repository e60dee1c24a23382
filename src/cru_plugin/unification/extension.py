"""Extending a matcher that was found before.

Its values hold two kinds of variable. Those of the earlier subjects are constants. The others are
parameters, as Y is in {X ↦ a xor Y} for `X xor Y <=? a`, and the new pairs may bind them.
"""

from __future__ import annotations

from typing import final

from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.terms.substitution import Bindings, substitute_all
from cru_plugin.terms.term import Pair, pairs_of, sides_of, variable, variables
from cru_plugin.unification.answers import Answer, bindings_of, named
from cru_plugin.unification.problem import Problem


@final
class Extension:
    """A plain matching problem, whose answers `finish` turns into the extended matchers.

    `matched` has the pairs that the matcher was found for. Without them it binds just what it
    lists, and has no parameters.
    """

    __slots__ = ("loose", "matched", "problem")

    def __init__(self, matcher: Answer, matched: list[Pair] | None, new: Problem) -> None:
        earlier = matcher if matched is None else matched
        constants = variables([pair[1] for pair in earlier])
        values = {unknown.key: value for unknown, value in matcher}
        settled: list[Pair] = []
        self.loose: Bindings = {}  # the values with parameters, over variables of their own
        for key, unknown in variables([pair[0] for pair in earlier]).items():
            value = values.get(key, unknown)  # an answer leaves out X ↦ X
            if matched is None or all([each in constants for each in variables([value])]):
                settled.append((unknown, value))
            else:
                self.loose[key] = value
        self.matched = earlier + new.pairs if self.loose else settled + new.pairs
        if not self.loose:
            self.problem = Problem(self.matched, new.irreducible, new.distinct, new.avoid)
            return

        held: Bindings = {}
        for key, inner in variables(list(self.loose.values())).items():
            held[key] = variable(f"held {len(held)}", inner.sort)  # no user's name has a space
            if key in constants:
                settled.append((held[key], inner))
        loose = self.loose = {k: substitute_all([v], held)[0] for k, v in self.loose.items()}
        patterns = substitute_all([pair[0] for pair in new.pairs], loose)
        self.problem = Problem(
            settled + [(patterns[i], new.pairs[i][1]) for i in range(len(patterns))],
            substitute_all(new.irreducible, loose),
            pairs_of(substitute_all(sides_of(new.distinct), loose)),
            new.avoid | Problem(earlier).avoid,
        )

    def finish(self, answer: Answer, rewriter: Rewriter, context: Context) -> Answer:
        """Needed only if some value is loose."""
        unknowns = list(variables([pair[0] for pair in self.matched]).values())
        bindings = {unknown.key: value for unknown, value in answer}
        images = substitute_all(substitute_all(unknowns, self.loose), bindings)
        given = variables([pair[1] for pair in self.problem.pairs])
        fresh = {k: context.fresh(v.sort) for k, v in variables(images).items() if k not in given}
        images = rewriter.canonical_all(substitute_all(images, fresh), context)
        # A parameter may take an unknown's name, unless a constant has it.
        constants = variables([pair[1] for pair in self.matched])
        models = [context.fresh(v.sort) if v.key in constants else v for v in unknowns]
        return bindings_of(unknowns, named(images, models, self.problem.avoid), context)
