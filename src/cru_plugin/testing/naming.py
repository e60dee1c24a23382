"""Names that are the same in every run, for the variables that `fresh` and `rename` make."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count

from cru_plugin import Substitution, Term, Theory, Var
from cru_plugin.api.names import is_random


def stable_names(
    theory: Theory, terms: Sequence[Term], title: Callable[[Substitution], str]
) -> Substitution:
    """The renaming to New1, New2, … by the variables' roles in the title.

    Their order in the text will not do: that of a sum's arguments depends on their names.
    """
    variables = {variable: None for term in terms for variable in term.variables}
    unnamed = [variable for variable in variables if is_random(variable.name)]
    taken = {variable.name for variable in variables} | set(theory.variables)
    names = (name for number in count(1) if (name := f"New{number}") not in taken)
    named: dict[Var, Term | str] = {}

    def role(variable: Var) -> str:
        blanks = {each: theory.var("Any'", each.sort) for each in unnamed}
        marked = {variable: theory.var("This'", variable.sort)}
        return f"{variable.sort} {title(Substitution({**blanks, **named, **marked}))}"

    while unnamed:
        first = min(unnamed, key=role)
        named[first] = theory.var(next(names), first.sort)
        unnamed.remove(first)
    return Substitution(named)
