"""Writing any theory as a .spthy file."""

from __future__ import annotations

import re
import string
import warnings
from collections.abc import Callable, Iterator
from functools import reduce
from itertools import chain, count

from cru_plugin import App, Equation, Literal, Term, Theory, TheoryError, Var
from cru_tamarin import builtin
from cru_tamarin.names import KEYWORDS, RESERVED, spell_function
from cru_tamarin.reader import loads
from cru_tamarin.recognition import Function, Functions, Recognition
from cru_tamarin.walking import fold

_PLAIN = re.compile(r"[A-Za-z0-9]\w*", re.ASCII)


def dumps(theory: Theory, *, lossy: bool = False) -> str:
    """The theory as a .spthy file.

    What Tamarin cannot express is a `TheoryError`, or with `lossy` a warning for each thing.
    """
    text, losses = export(theory)
    if losses and not lossy:
        raise TheoryError(f"Tamarin cannot express {'; '.join(losses)}")
    for loss in losses:
        warnings.warn(f"Tamarin cannot express {loss}", stacklevel=2)
    return text


def export(theory: Theory, term: Term | None = None) -> tuple[str, tuple[str, ...]]:
    """The nearest .spthy file, or a term in that file's syntax; and a phrase for each loss."""
    writer = _Writer(theory)
    text = writer.text if term is None else writer.term(theory.term(term))
    return text, tuple(dict.fromkeys(writer.losses))


class _Writer:
    def __init__(self, theory: Theory) -> None:
        self.theory = theory
        self.functions = Functions(theory)
        self.losses: list[str] = []
        self.sorts = {name: name for name in ("Fresh", "Pub", "Nat") if self._is_leaf(name, 0)}
        self.found = Recognition(theory, self.functions, list(self.sorts))
        self._find_sums()
        self.builtin_operators = self.found.operators
        self._check_sorts()
        self._check_axioms()
        self.words = self._choose_words()

        self.model = loads(self._file([]))
        self.operators = {f: self._operator(word, f) for f, word in self.words.items()}
        self.operators |= self.builtin_operators
        self.text = self._file(list(dict.fromkeys(self._equations())))

    def _operator(self, word: str, function: Function) -> str:
        """The operator that the reader made of a word."""
        term = self.model.parse_term(f"{word}({'~x, ' * function.arity})")
        assert isinstance(term, App)
        return term.op

    def _is_leaf(self, sort: str, operators: int) -> bool:
        """Whether the sort has no subsorts, and just so many operators lead to it."""
        return (
            sort in self.theory.sorts
            and all(upper != sort for _, upper in self.theory.subsorts)
            and sum(op.result == sort for op in self.theory.operators) == operators
        )

    def _find_sums(self) -> None:
        """AC operators without laws of their own: a builtin has one on messages, one on numbers."""
        functions, found = self.functions, self.found
        equations = [side for equation in self.theory.equations for side in equation[:2]]
        used = functions.within(*equations)
        sums = [f for f in functions.declarations if functions[f].assoc and functions[f].comm]
        for function in sums:
            op = functions[function]
            if function in found.operators or functions.is_own_sum(function):
                continue
            ones = [f for f in functions.declarations if functions[f][1:3] == ((), op.result)]
            if (
                ones
                and "Nat" not in self.sorts.values()
                and self._is_leaf(op.result, 2)
                and any(lower == op.result for lower, _ in self.theory.subsorts)
                and op.domain == (op.result, op.result)
                and ones[0] not in found.operators
                and not functions.marks(ones[0])
            ):
                self.sorts[op.result] = "Nat"
                found.cast("natural-numbers", {"_%+_": function, "%1": ones[0]})
            elif "multiset" not in found.builtins and function not in used:
                found.cast("multiset", {"_++_": function})
        if "Nat" in self.sorts.values() and "natural-numbers" not in found.builtins:
            found.cast("natural-numbers", {})

    def _check_sorts(self) -> None:
        theory = self.theory
        merged = [sort for sort in theory.sorts if sort not in self.sorts]
        if len(merged) > 1 or not all(theory.is_subsort(s, m) for s in self.sorts for m in merged):
            order = [f"{lower} < {upper}" for lower, upper in theory.subsorts]
            apart = [sort for sort in theory.sorts if sort not in chain(*theory.subsorts)]
            self.losses.append(f"the sort hierarchy ({', '.join(order + apart)})")
            return
        for function, declarations in self.functions.declarations.items():
            for op in declarations:
                result = op.result.strip("[]") if op.destructor else op.result  # which may fail
                typed = result not in merged or not self.sorts.keys().isdisjoint(op.domain)
                if typed and self.builtin_operators.get(function) not in ("_%+_", "%1"):
                    self.losses.append(f"the sorts of `{op}`")

    def _check_axioms(self) -> None:
        if self.found.partial_group:
            self.losses.append("exponents without inverses (its exponents form a group)")
        for function in self.functions.declarations:
            op = self.functions[function]
            known = function in self.builtin_operators or (op.assoc and op.comm)
            axioms = {
                "assoc": op.assoc and not known,
                "comm": op.comm and not known,
                "idem": op.idem,
            }
            if lost := [axiom for axiom, holds in axioms.items() if holds]:
                noun = "axiom" if len(lost) == 1 else "axioms"
                self.losses.append(f"the {noun} {' '.join(lost)} of {op.name}")
            if not self.found.covers(function):
                self.losses.append(f"the identity {op.identity} of {op.name}")

    def _choose_words(self) -> dict[Function, str]:
        """Identifiers for the functions that no builtin has."""
        theories = map(builtin.builtin_theory, ["pairing", *self.found.builtins])
        taken = {
            word for t in theories for op in t.operators for word in builtin.spellings(op.name)
        }
        taken.update(*(builtin.RESERVES.get(name, ()) for name in self.found.builtins))
        words = {}
        for function in self.functions.declarations:
            if function not in self.builtin_operators:
                names = chain([function.name], (f"{function.name}-{n}" for n in count(2)))
                spelt = (spell_function(name, self.functions.of_a_model) for name in names)
                words[function] = next(word for word in spelt if word not in taken)
                taken.add(words[function])
        return words

    def _file(self, equations: list[str]) -> str:
        name = self.theory.name
        if not _PLAIN.fullmatch(name) or name in KEYWORDS:
            name = spell_function(name)
        builtins = ", ".join(sorted(set(self.found.builtins) - {"pairing"}))
        functions = [self._declaration(function, word) for function, word in self.words.items()]
        items = [
            f"theory {name}\nbegin",
            "\n".join(f"// {remark}" for remark in self._remarks()),
            builtins and f"builtins: {builtins}",
            _item("functions", functions),
            _item("equations", equations),
            "end\n",
        ]
        return "\n\n".join(filter(None, items))

    def _declaration(self, function: Function, word: str) -> str:
        attributes = self.functions.marks(function) + ["AC"] * all(function.axioms[:2])
        return f"{word}/{function.arity}" + (f" [{', '.join(attributes)}]" if attributes else "")

    def _remarks(self) -> Iterator[str]:
        """Which names have changed, where `load` cannot restore them."""
        for function, operator in self.builtin_operators.items():
            if function.name != operator:
                yield f"{function.name!a} is written {builtin.spellings(operator)[0]}"
        for function, word in self.words.items():
            if word != spell_function(function.name, self.functions.of_a_model):
                yield f"{function.name!a} is written {word}"
        if any(all(function.axioms[:2]) for function in self.words):
            yield "[AC] needs a later Tamarin than 1.11"

    def _equations(self) -> Iterator[str]:
        for equation in self.theory.equations:
            if equation.nonexec:
                self.losses.append(f"the nonexec equation `{equation}`")
        executable = [equation for equation in self.theory.equations if not equation.nonexec]
        for number, equation in enumerate(executable):
            if self.found.covers(number):
                continue
            if obstacle := self._obstacle(equation):
                self.losses.append(f"the equation `{equation}`, which uses {obstacle}")
            else:
                names = self._safe_names(equation.left.variables)
                yield " = ".join(self._format(side, names.__getitem__) for side in equation[:2])

    def _obstacle(self, equation: Equation) -> str | None:
        """What Tamarin allows in rules, but not in equations."""

        def first(term: Term, obstacles: list[str | None]) -> str | None:
            if isinstance(term, Literal):
                return f"the name '{term.name}'"
            if isinstance(term, App) and term.args:
                operator = self.builtin_operators.get(self.functions.root(term), "")
                if builtin.spellings(operator)[0] in (*builtin.INFIX, *RESERVED):
                    return f"the built-in operator {term.op}"
            return next(filter(None, obstacles), None)

        return fold(equation.left, first) or fold(equation.right, first)

    def _safe_names(self, variables: tuple[Var, ...]) -> dict[Var, str]:
        """Tamarin takes a word that starts with a constant's name for that constant."""
        constants = [self.words[f] for f in self.words if not f.arity]
        prefixes = (*constants, *KEYWORDS, "1", "DH_neutral", "one", "tone", "true", "zero", "cru_")
        letters = [c for c in "xyz" + string.ascii_letters + "23456789" if c not in prefixes]
        spare = (f"{letter}{n}" for n in range(1, len(variables) + 10) for letter in letters)
        names: dict[Var, str] = {}
        for variable in variables:
            for name in chain([variable.name], spare):
                if (
                    _PLAIN.fullmatch(name)
                    and not name.startswith(prefixes)
                    and name not in names.values()
                ):
                    break
            names[variable] = name
        return names

    def term(self, term: Term) -> str:
        names = [variable.name for variable in term.variables]

        def name_of(variable: Var) -> str:  # X:A and X:B stay apart where the sorts merge
            shared = names.count(variable.name) > 1 and variable.sort not in self.sorts
            return f"{variable.name}_{variable.sort}" if shared else variable.name

        return self._format(term, name_of if len(set(names)) < len(names) else lambda v: v.name)

    def _format(self, term: Term, name_of: Callable[[Var], str]) -> str:
        target = self.model.theory

        def carry(part: Term, args: list[Term]) -> Term:
            if isinstance(part, Var):
                return target.var(name_of(part), self.sorts.get(part.sort, "Msg"))
            if isinstance(part, Literal):
                if part.sort not in self.sorts:
                    self.losses.append(f"the sort {part.sort} of the name '{part.name}'")
                return target.literal(part.name, self.sorts.get(part.sort, "Pub"))
            assert isinstance(part, App)
            function = self.functions.root(part)
            operator = self.operators[function]
            if len(args) > function.arity and function in self.words:  # it may have lost assoc
                return reduce(lambda rest, arg: target.app(operator, arg, rest), reversed(args))
            return target.app(operator, *args)

        return self.model.format_term(fold(term, carry))


def _item(keyword: str, entries: list[str]) -> str:
    return f"{keyword}:\n  " + ",\n  ".join(entries) if entries else ""
