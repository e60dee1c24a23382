"""Writing any theory as a .pv file."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from itertools import chain, count

from cru_plugin import App, Equation, Literal, Operator, Term, Theory, TheoryError, Var
from cru_proverif import names
from cru_proverif.printer import application, show
from cru_proverif.reach import beyond_reach
from cru_proverif.roles import Key, Roles
from cru_proverif.terms import parts_of

# Where types are ignored, ProVerif still checks them. These mend that, and then vanish.
_CONVERTERS = {
    "cru_of_bool": "(bool): bitstring",
    "cru_of_nat": "(nat): bitstring",
    "cru_to_nat": "(bitstring): nat",
}


def dumps(theory: Theory, *, lossy: bool = False) -> str:
    """The theory as a .pv file.

    What ProVerif cannot express is a `TheoryError`, or with `lossy` a warning for each thing.
    Equations that it can read, but not reason with, are written with a warning.
    """
    text, losses = export(theory)
    if losses and not lossy:
        raise TheoryError(f"ProVerif cannot express {'; '.join(losses)}")
    for loss in losses:
        warnings.warn(f"ProVerif cannot express {loss}", stacklevel=2)
    return text


def export(theory: Theory, term: Term | None = None) -> tuple[str, tuple[str, ...]]:
    """The nearest .pv file, or a term in that file's syntax; and a phrase for each loss."""
    writer = _Writer(theory)
    text = writer.file() if term is None else writer.term(theory.term(term))
    return text, tuple(dict.fromkeys(writer.losses))


class _Writer:
    def __init__(self, theory: Theory) -> None:
        self.theory = theory
        self.roles = roles = Roles(theory)
        self.losses = roles.losses
        self.converters: set[str] = set()
        self.words = dict(roles.builtin)
        self.taken = {*self.words.values(), *roles.types.values(), *_CONVERTERS}
        for key, op in roles.operators.items():
            if key not in self.words and key not in roles.projections:
                spellings = chain([op.name], (f"{op.name}-{n}" for n in count(2)))
                self.words[key] = next(
                    w for w in map(names.spell, spellings) if w not in self.taken
                )
                self.taken.add(self.words[key])
        for key, (place, data) in roles.projections.items():
            self.words[key] = names.projection(place, self.words[data])

    def file(self) -> str:
        from cru_proverif import comment

        roles = self.roles
        own = {key: op for key, op in roles.operators.items() if key not in roles.implied}
        functions = {key: op for key, op in own.items() if key not in roles.rules}
        axioms = [law for op in functions.values() for law in self._axioms(op)]
        equations = [*axioms, *(self._law(each) for each in roles.equations)]
        destructors = [self._destructor(key, own[key]) for key in roles.rules]
        troubles = beyond_reach(self.theory, list(functions.values()), roles.equations)
        for op in functions.values():
            for axiom in ["idem"] * op.idem + ["identity"] * (op.identity is not None):
                troubles.append(f"the {axiom} axiom of {op.name} is written as an equation")
        unused = [sort for sort in self.theory.sorts if sort not in roles.used]
        if unused and len(self.theory.sorts) > 1 and not roles.typed:
            troubles.append(f"sorts that no function uses are left out: {', '.join(unused)}")
        for trouble in troubles:
            warnings.warn(trouble, stacklevel=4)
        renamed = [
            f"{op.name!a} is written {self.words[key]}"
            for key, op in own.items()
            if self.words[key] != names.spell(op.name)
        ]
        sections = [
            [comment(ascii(line)[1:-1]) for line in troubles] + [*map(comment, renamed)],
            ["set ignoreTypes = false."] * roles.typed,
            [f"type {type}." for type in roles.types.values() if type not in names.TYPES],
            [f"fun {c}{_CONVERTERS[c]} [typeConverter]." for c in sorted(self.converters)],
            [*(self._function(key, op) for key, op in functions.items()), *self._literals()],
            # ProVerif proves that equations converge only if they are declared together.
            ["equation\n  " + ";\n  ".join(equations) + "."] if equations else [],
            destructors,
            [*self._mentions()],
            ["process 0\n"],
        ]
        return "\n\n".join("\n".join(section) for section in sections if section)

    def _type(self, sort: str) -> str:
        return self.roles.types.get(sort, "bitstring")

    def _function(self, key: Key, op: Operator) -> str:
        options = ["data"] * (key in self.roles.data) + ["private"] * op.private
        ending = f"{self._type(op.result)}{' [' + ', '.join(options) + ']' if options else ''}."
        if not op.domain:
            return f"const {self.words[key]}: {ending}"
        return f"fun {self.words[key]}({', '.join(map(self._type, op.domain))}): {ending}"

    def _literals(self) -> Iterator[str]:
        sides = [side for each in self.theory.equations for side in each[:2]]
        sides += [op.identity for op in self.theory.operators if op.identity is not None]
        found = {p.name: p for side in sides for p in parts_of(side) if isinstance(p, Literal)}
        for name, literal in found.items():
            private = " [private]" * (literal.sort == "Fresh")
            yield f"const {names.spell_literal(name)}: {self._type(literal.sort)}{private}."

    def _mentions(self) -> Iterator[str]:
        """A model has numbers and long tuples only if it uses them."""
        for word in self.roles.builtin.values():
            size = names.tuple_size(word)
            if size is not None and size not in names.TUPLES:
                yield f"letfun cru_tuple_{size}(x: bitstring) = ({', '.join('x' * size)})."
            elif word == names.ZERO:
                yield "letfun cru_number(x: nat) = x."

    def _axioms(self, op: Operator) -> Iterator[str]:
        word = self.words[self.roles.key(op)]
        x, y, z = (next(self._spare(letter)) for letter in "xyz")

        def law(variables: list[str], text: str, side: int = 0) -> str:
            type = self._type(op.domain[side])
            return f"forall {', '.join(f'{name}: {type}' for name in variables)}; {text}"

        if op.assoc:
            yield law([x, y, z], f"{word}({word}({x}, {y}), {z}) = {word}({x}, {word}({y}, {z}))")
        if op.comm:
            yield law([x, y], f"{word}({x}, {y}) = {word}({y}, {x})")
        if op.idem:
            yield law([x], f"{word}({x}, {x}) = {x}")
        if op.identity is not None:
            unit = self._text(op.identity, str, in_file=True)
            if op.identity_side != "left" or op.comm:
                yield law([x], f"{word}({x}, {unit}) = {x}")
            if op.identity_side != "right" and not op.comm:
                yield law([x], f"{word}({unit}, {x}) = {x}", 1)

    def _spare(self, stem: str) -> Iterator[str]:
        return (w for w in chain([stem], (f"{stem}{n}" for n in count(1))) if w not in self.taken)

    def _law(self, equation: Equation) -> str:
        spelt: dict[Var, str] = {}
        used = {self.words[key] for key in self.roles.within(*equation[:2])} | {*_CONVERTERS}
        used.update(self.roles.types.values())
        for variable in dict.fromkeys([*equation.left.variables, *equation.right.variables]):
            usable = names.is_plain(variable.name) and variable.name not in used
            words = chain([variable.name] * usable, self._spare("x"))
            spelt[variable] = next(word for word in words if word not in spelt.values())
        binders = ", ".join(f"{word}: {self._type(v.sort)}" for v, word in spelt.items())
        sides = (self._text(side, spelt.__getitem__, in_file=True) for side in equation[:2])
        return f"forall {binders}; " * bool(binders) + " = ".join(sides)

    def _destructor(self, key: Key, op: Operator) -> str:
        word, ending = self.words[key], " [private]." if op.private else "."
        if rules := self.roles.rules[key]:
            return "reduc " + ";\n  ".join(map(self._law, rules)) + ending
        types = [self._type(sort) for sort in op.domain]
        args = [name for name, _ in zip(self._spare("x"), types, strict=False)]
        binders = ", ".join(f"{name}: {type}" for name, type in zip(args, types, strict=True))
        rule = f"forall {binders}; " * bool(args) + f"{word}({', '.join(args)}) = fail"
        return f"fun {word}({', '.join(types)}): {self._type(op.result)} reduc {rule}{ending}"

    def term(self, term: Term) -> str:
        roles, given = self.roles, [variable.name for variable in term.variables]
        for part in parts_of(term):
            if isinstance(part, Var | Literal) and not roles.keeps(part.sort):
                self.losses.append(f"the sort {part.sort} of {part}")

        def name_of(variable: Var) -> str:  # X:A and X:B stay apart
            name = variable.name + f"_{variable.sort}" * (given.count(variable.name) > 1)
            return names.spell_variable(name, name in self.taken)

        return self._text(term, name_of, in_file=False)

    def _text(self, term: Term, variable: Callable[[Var], str], in_file: bool) -> str:
        def converted(converter: str, text: str) -> str:
            self.converters.add(converter)
            return f"{converter}({text})"

        def call(part: App, args: list[str]) -> str:
            key = self.roles.root(part)
            word = self.words[key]
            if in_file and not self.roles.typed:
                if word in ("true", "false"):
                    return converted("cru_of_bool", word)
                if word in (names.ZERO, names.SUCCESSOR):
                    args = [converted("cru_to_nat", arg) for arg in args]
                    return converted("cru_of_nat", application(word, args, len(args)))
            if key in self.roles.rules and not args:
                return f"{word}()"
            return application(word, args, self.roles.operators[key].arity)

        def type_of(sort: str) -> str:
            return self.roles.types.get(sort, "any_type")

        return show(term, call, variable, type_of if self.roles.typed and not in_file else None)
