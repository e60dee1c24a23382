"""Finding Tamarin's builtins in any theory, by their equations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from cru_plugin import App, Literal, Operator, Term, Theory, Var
from cru_tamarin.builtin import NAMES, attributes, builtin_theory
from cru_tamarin.names import can_spell
from cru_tamarin.signature import MARKS
from cru_tamarin.walking import subterms

_DEPTH = 4  # no builtin's equation is deeper
_FREE_THEORIES = (
    *("pairing", "asymmetric-encryption", "signing", "revealing-signing"),
    *("symmetric-encryption", "locations-report"),
)


class Function(NamedTuple):
    """The declarations that become one function when all sorts are Msg."""

    name: str
    arity: int
    axioms: tuple[bool, bool, bool]  # assoc, comm, idem
    identity: Term | None


class Functions:
    """A theory's functions, each with its declarations."""

    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self.of_a_model = {("Fresh", "Msg"), ("Pub", "Msg")} <= set(theory.subsorts)
        self._by_kinds: dict[tuple[str, ...], Function] = {}
        self.declarations: dict[Function, list[Operator]] = {}
        for op in theory.operators:
            function = Function(op.name, op.arity, (op.assoc, op.comm, op.idem), op.identity)
            self._by_kinds[op.name, *map(theory.kind, (op.result, *op.domain))] = function
            self.declarations.setdefault(function, []).append(op)

    def __getitem__(self, function: Function) -> Operator:
        return self.declarations[function][0]

    def marks(self, function: Function) -> list[str]:
        return [m for m in MARKS if any(getattr(op, m) for op in self.declarations[function])]

    def is_own_sum(self, function: Function) -> bool:
        """Whether a model has declared it `[AC]`, or only such a declaration can mark it."""
        named = self.of_a_model and can_spell(function.name)
        return all(function.axioms[:2]) and (named or bool(self.marks(function)))

    def root(self, term: App) -> Function:
        key = term.op, *(self._theory.kind(part.sort) for part in (term, *term.args))
        return self._by_kinds.get(key) or self._by_kinds[key[:4]]  # a flattened sum

    def within(self, *terms: Term) -> set[Function]:
        parts = subterms(terms)
        return {self.root(t) for t in parts if isinstance(t, App) and not isinstance(t, Literal)}


class _Tree(NamedTuple):
    head: Function | Var | None  # None for what no builtin's equation can hold
    args: tuple[_Tree, ...] = ()

    @property
    def axioms(self) -> tuple[bool, ...]:
        return self.head.axioms if isinstance(self.head, Function) else ()


_Law = tuple[_Tree, _Tree]
_Roles = dict[str | Var, Function | Var]  # a builtin's operators and variables, and who plays them


def _tree(functions: Functions, term: Term, narrow: Sequence[str] = (), depth: int = 0) -> _Tree:
    if isinstance(term, Var):
        return _Tree(None if term.sort in narrow else term)
    if not isinstance(term, App) or isinstance(term, Literal) or depth > _DEPTH:
        return _Tree(None)
    args = tuple(_tree(functions, arg, narrow, depth + 1) for arg in term.args[:4])
    function = functions.root(term)
    return _Tree(function, args)


def _matches(patterns: Sequence[_Tree], trees: Sequence[_Tree], roles: _Roles) -> Iterator[_Roles]:
    """The one-to-one renamings that turn the patterns into the trees."""
    if not patterns:
        yield roles
        return
    pattern, tree = patterns[0], trees[0]
    if pattern.head is None or tree.head is None or type(pattern.head) is not type(tree.head):
        return
    if pattern.axioms != tree.axioms or len(pattern.args) != len(tree.args):
        return
    role = pattern.head if isinstance(pattern.head, Var) else pattern.head.name
    if roles[role] != tree.head if role in roles else tree.head in roles.values():
        return
    for args in permutations(tree.args) if any(tree.axioms) else [tree.args]:
        inner = [*pattern.args, *patterns[1:]], [*args, *trees[1:]]
        yield from _matches(*inner, {**roles, role: tree.head})


def _casts(pattern: _Law, law: _Law, roles: _Roles) -> Iterator[_Roles]:
    for found in _matches(pattern, law, roles):
        yield {role: player for role, player in found.items() if isinstance(role, str)}


def _names(tree: _Tree) -> set[str]:
    own = {tree.head.name} if isinstance(tree.head, Function) else set()
    return own.union(*map(_names, tree.args))


class Recognition:
    """The builtins that a theory holds, and what is left of it.

    `narrow` are the sorts that Tamarin keeps: a law over their variables is not a builtin's.
    """

    def __init__(self, theory: Theory, functions: Functions, narrow: Sequence[str]) -> None:
        self.builtins: list[str] = []
        self.partial_group = False  # exponents without inverses, which Tamarin will add
        self._functions = functions
        self._roles: _Roles = {}
        self._equations = [equation for equation in theory.equations if not equation.nonexec]
        self._laws: dict[int | Function, _Law] = {
            number: (_tree(functions, left, narrow), _tree(functions, right, narrow))
            for number, (left, right, *_) in enumerate(self._equations)
        }
        for function in functions.declarations:
            if function.identity is not None:
                variable = _Tree(Var("X", "Msg"))
                unit = _tree(functions, function.identity)
                self._laws[function] = _Tree(function, (variable, unit)), variable

        self._find_algebras()
        for name in _FREE_THEORIES:
            self._find(name)
        self._find_free()

    @property
    def operators(self) -> dict[Function, str]:
        """The builtin operator that each recognised function is."""
        return {f: str(role) for role, f in self._roles.items() if isinstance(f, Function)}

    def covers(self, law: int | Function) -> bool:
        """Whether the builtins have this identity, or this equation of the executable ones."""
        return law not in self._laws

    def cast(self, builtin: str, roles: dict[str, Function]) -> None:
        self.builtins.append(builtin)
        self._roles.update(roles.items())

    def _find_algebras(self) -> None:
        self._find("xor")
        if self._find("bilinear-pairing") or self._find("diffie-hellman"):
            return
        if not self._find("diffie-hellman", only={"_*_", "inv", "1"}):
            self.partial_group = self._find("diffie-hellman", only={"_*_", "exp"})

    def _find(self, name: str, only: set[str] | None = None) -> bool:
        """Look for a builtin, or for its equations over `only` some operators."""
        theory = builtin_theory(name)
        functions = Functions(theory)
        laws = [(_tree(functions, e.left), _tree(functions, e.right)) for e in theory.equations]
        # The engine adds an AC equation's extension itself, so a theory need not state it.
        needed = [
            (left, right)
            for left, right in laws
            if not (any(left.axioms) and len(left.args) > 2)
            and "DH-neutral" not in _names(left)
            and (only is None or _names(left) | _names(right) <= only)
        ]
        for roles in self._search(needed, self._roles):
            covered = set()
            for key, law in self._laws.items():
                for pattern in laws:
                    # Only the neutral element may still be open, or a law could match by chance.
                    if _names(pattern[0]) - {"DH-neutral"} <= roles.keys() and (
                        found := next(_casts(pattern, law, roles), None)
                    ):
                        roles = found
                        covered.add(key)
            if chosen := self._choose(name, roles):
                self.builtins.append(chosen)
                self._roles = roles
                self._laws = {key: law for key, law in self._laws.items() if key not in covered}
                return True
        return False

    def _search(self, needed: list[_Law], roles: _Roles) -> Iterator[_Roles]:
        if not needed:
            yield roles
            return
        seen = []
        for law in self._laws.values():
            for found in _casts(needed[0], law, roles):
                if found not in seen:
                    seen.append(found)
                    yield from self._search(needed[1:], found)

    def _choose(self, name: str, roles: _Roles) -> str | None:
        """The builtin, or its `dest-` form, if the functions lose no mark or name by it."""
        players = {
            op.name: player
            for op in builtin_theory(name).operators
            if isinstance(player := roles.get(op.name), Function)
        }
        for role, function in players.items():
            renamed = role != function.name and can_spell(function.name)
            if (renamed and name in _FREE_THEORIES) or self._functions.is_own_sum(function):
                return None
        marks = {role: set(self._functions.marks(function)) for role, function in players.items()}
        forms = [form for form in (name, f"dest-{name}") if form in (name, *NAMES)]
        fitting = (f for f in forms if all(attributes(f, role) == marks[role] for role in marks))
        return next(fitting, None)

    def _find_free(self) -> None:
        """Builtins without equations have only their names to go by."""
        known = {("h", 1): "hashing", ("pair", 2): "pairing"}
        if "locations-report" in self.builtins:
            known["report", 1] = "locations-report"
        for function in self._functions.declarations:
            name = known.get(function[:2])
            unclaimed = function.name not in self._roles and function not in self.operators
            if (
                name
                and unclaimed
                and not any(function.axioms)
                and not self._functions.marks(function)
            ):
                self.cast(name, {function.name: function})
