"""What a destructor's rules come to, modulo the equations among constructors."""

from __future__ import annotations

from itertools import count

from cru_plugin import App, LimitExceeded, Substitution, Term, Theory, TheoryError
from cru_proverif import names
from cru_proverif.signature import Rule, Signature
from cru_proverif.terms import EFFORT, parts_of


class Overlaps:
    def __init__(self, constructors: Theory, signature: Signature) -> None:
        self.theory = constructors
        self.rewritten = {e.left.op for e in constructors.equations if isinstance(e.left, App)}
        functions = signature.functions().values()
        self.transparent = {f.operator for f in functions if f.data or not f.domain}
        self.transparent -= constructors.private

    def clash(self, earlier: list[Rule], rule: Rule) -> bool | None:
        """Whether an earlier rule gives another result for the same arguments; None if unknown."""
        found = {self._clash(each, self._renamed(rule)) for each in earlier}
        return True if True in found else None if None in found else False

    def _renamed(self, rule: Rule) -> Rule:
        variables = {v for term in rule.args if term for v in term.variables}
        apart = Substitution({v: self.theory.fresh(v.sort) for v in variables})
        *args, result = (term and apart(term) for term in (*rule.args, rule.result))
        return Rule(tuple(args), result, frozenset(map(apart, rule.may_fail)), rule.word)

    def _clash(self, one: Rule, other: Rule) -> bool | None:
        problem = []
        for a, b in zip(one.args, other.args, strict=True):
            if a and b:
                problem.append((a, b))
            elif (a or b) and (a or b) not in one.may_fail | other.may_fail:
                return False
        if one.result == other.result:
            return False
        try:
            unifiers = self.theory.unify(problem, limits=EFFORT)
            if not one.result or not other.result:
                differ = len(unifiers) > 0
            else:
                sides = [(unifier(one.result), unifier(other.result)) for unifier in unifiers]
                differ = not all(self.theory.equal(*each, limits=EFFORT) for each in sides)
        except (LimitExceeded, TheoryError):
            return None
        return differ or (False if unifiers.complete else None)

    def tells_nothing(self, rule: Rule) -> bool:
        """Whether the attacker can do as much by taking data apart, comparing and building."""
        if rule.result is None:
            return True
        taken = {p.op for arg in rule.args if arg for p in parts_of(arg) if isinstance(p, App)}
        built = {part.op for part in parts_of(rule.result) if isinstance(part, App)}
        return taken <= self.transparent and built.isdisjoint(self.theory.private)

    def variants(self, rule: Rule) -> list[list[Term]]:
        """The arguments and the result, in each normal form that the arguments can have."""
        terms = [term for term in (*rule.args, rule.result) if term]
        used = {p.op for arg in terms[:-1] for p in parts_of(arg) if isinstance(p, App)}
        if used.isdisjoint(self.rewritten):
            return [terms]
        theory = self.theory
        whole = theory.app("true")
        for arg in terms[:-1]:
            whole = theory.app(names.tuple_of(2), arg, whole)
        found = []
        for variant in theory.variants(whole, limits=EFFORT):
            instance = [theory.normalize(variant.substitution(t), limits=EFFORT) for t in terms]
            found.append(self._tidy(instance))
        return found

    def _tidy(self, terms: list[Term]) -> list[Term]:
        """With plain names for the variables that narrowing made."""
        variables = dict.fromkeys(v for term in terms for v in term.variables)
        taken = {variable.name for variable in variables}
        spare = (name for number in count(1) if (name := f"x{number}") not in taken)
        made = [variable for variable in variables if variable.name.startswith("#")]
        renaming = Substitution({v: self.theory.var(next(spare), v.sort) for v in made})
        return [renaming(term) for term in terms]
