"""What each sort, operator and equation of a theory is in ProVerif, and what has no part there."""

from __future__ import annotations

from itertools import chain, count

from cru_plugin import App, Equation, Literal, Operator, Term, Theory, Var
from cru_proverif import names
from cru_proverif.terms import parts_of

Key = tuple[str, tuple[str, ...], str]  # an operator's name and kinds, which overloads share


class Roles:
    def __init__(self, theory: Theory) -> None:
        self.theory = theory
        self.losses: list[str] = []
        self.operators = {self.key(op): op for op in theory.operators}
        self.defining: dict[Key, list[Equation]] = {key: [] for key in self.operators}
        self.inner: set[Key] = set()  # those that equations use, other than at the left's root
        stated = [each for each in theory.equations if self._is_usable(each)]
        for equation in stated:
            assert isinstance(equation.left, App)
            self.defining[self.root(equation.left)].append(equation)
            self.inner |= self.within(*equation.left.args, equation.right)
        self.inner |= self.within(*(op.identity for op in theory.operators if op.identity))

        self.data: set[Key] = set()
        self.projections: dict[Key, tuple[int, Key]] = {}  # with its place, and its data
        self.builtin: dict[Key, str] = {}
        for key, op in self.operators.items():
            self._find_data(key, op)
        self._find_builtins()
        self.implied = {*self.builtin, *self.projections}
        self.rules = {
            key: self.defining[key]
            for key, op in self.operators.items()
            if key not in self.implied and self._is_destructor(key, op)
        }
        apart = self.implied | {*self.rules}
        self.equations = [e for e in stated if self.root(e.left) not in apart]

        self.types: dict[str, str] = {}  # of each sort, if they are kept
        self.typed = self._find_types()

    def key(self, op: Operator) -> Key:
        return op.name, tuple(map(self._kind, op.domain)), self._kind(op.result)

    def root(self, term: Term) -> Key:
        assert isinstance(term, App)
        key = term.op, tuple(self._kind(arg.sort) for arg in term.args), self._kind(term.sort)
        return key if key in self.operators else (key[0], key[1][:2], key[2])  # or a long sum

    def _kind(self, sort: str) -> str:
        return self.theory.kind(sort)

    def within(self, *terms: Term) -> set[Key]:
        parts = (part for term in terms for part in parts_of(term))
        return {self.root(p) for p in parts if isinstance(p, App) and not isinstance(p, Literal)}

    def _is_usable(self, equation: Equation) -> bool:
        if equation.nonexec:
            self.losses.append(f"the nonexec equation `{equation}`")
        elif isinstance(equation.left, Var | Literal):
            self.losses.append(f"the equation `{equation}`, which has no function on its left")
        else:
            return True
        return False

    def _is_free(self, key: Key) -> bool:
        op = self.operators[key]
        return not (self.defining[key] or op.destructor or has_axioms(op))

    def _find_data(self, key: Key, op: Operator) -> None:
        """Data has a projection for each argument, under the name that the reader gives it."""
        found: dict[Key, tuple[int, Key]] = {}
        for place in range(1, op.arity + 1):
            part = names.projection(place, op.name), key[2:], key[1][place - 1]
            marks = self.operators.get(part)
            if not marks or not marks.destructor or marks.private or part in self.inner:
                return
            match self.defining[part]:
                case [Equation(App(_, (App(op.name, args),)), right)] if right == args[place - 1]:
                    if len({arg for arg in args if isinstance(arg, Var)}) == op.arity:
                        found[part] = place, key
        if op.arity and len(found) == op.arity and self._is_free(key):
            self.data.add(key)
            self.projections |= found

    def _find_builtins(self) -> None:
        for key, op in self.operators.items():
            arity = {"true": 0, "false": 0, names.ZERO: 0, names.SUCCESSOR: 1}.get(op.name)
            arity = names.tuple_size(op.name) if arity is None else arity
            fits = op.arity == arity and (key in self.data or not arity) and not op.private
            if fits and self._is_free(key) and op.name not in self.builtin.values():
                self.builtin[key] = op.name

    def _is_destructor(self, key: Key, op: Operator) -> bool:
        is_partial = op.result.startswith("[")
        if op.destructor and key not in self.inner and not has_axioms(op):
            return True
        if op.destructor:
            self.losses.append(f"the mark destructor on {op.name}, which other laws use")
        elif is_partial:
            self.losses.append(f"that {op.name} is partial, without being a destructor")
        return False

    def _find_types(self) -> bool:
        """Types are sorts with none above another, or only the one that tuples take."""
        theory, used = self.theory, set[str]()
        for op in theory.operators:
            key = self.key(op)
            if key not in self.projections and names.tuple_size(self.builtin.get(key, "")) is None:
                used.update(op.domain, [op.result] * (not op.result.startswith("[")))
            elif key in self.builtin:
                used.add(op.result)
        laws = [*self.equations, *chain(*self.rules.values())]
        used.update(variable.sort for law in laws for variable in law.left.variables)
        used.update(law.right.sort for law in laws)
        self.used = used
        if len(used) <= 1:
            return False
        related = any(a != b and theory.is_subsort(a, b) for a in used for b in used)
        if related or len({op[:3] for op in theory.operators}) > len(self.operators):
            order = ", ".join(f"{lower} < {upper}" for lower, upper in theory.subsorts)
            self.losses.append(f"the sort hierarchy ({order or ', '.join(sorted(used))})")
            return False
        self._name_types([s for s in theory.sorts if s in used or s != names.ANY])
        return True

    def _name_types(self, sorts: list[str]) -> None:
        for key, word in list(self.builtin.items()):  # each has its type in ProVerif
            type = "bool" if word in ("true", "false") else "bitstring"
            type = "nat" if word in (names.ZERO, names.SUCCESSOR) else type
            if self.operators[key].result != type:
                del self.builtin[key]
                self.implied.remove(key)
        for sort in sorts:
            spellings = map(names.spell, chain([sort], (f"{sort}-{n}" for n in count(2))))
            own = sort in names.TYPES and names.ANY in self.theory.sorts
            self.types[sort] = next(
                word for word in chain([sort] * own, spellings) if word not in self.types.values()
            )

    def keeps(self, sort: str) -> bool:
        """Whether a variable of this sort ranges over the same terms in ProVerif."""
        if self.typed:
            return sort in self.types or sort == names.ANY
        return not sort.startswith("[") and (len(self.theory.sorts) == 1 or {sort} == self.used)


def has_axioms(op: Operator) -> bool:
    return op.assoc or op.comm or op.idem or op.identity is not None
