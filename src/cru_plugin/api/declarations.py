"""What a theory declares, for tools to read."""

from typing import NamedTuple

from cru_plugin.api.core import TheoryCore
from cru_plugin.api.term import wrap
from cru_plugin.api.typed import Term
from cru_plugin.runtime.context import Context
from cru_plugin.runtime.depth import deep
from cru_plugin.syntax.spec import OperatorRecord, OperatorSpec, decode
from cru_plugin.unification.queries import decomposition as decompose


class Operator(OperatorRecord[Term]):
    """One declaration of an operator. Sorts go by name; `[S]` is the kind of S."""

    __slots__ = ()

    @property
    def arity(self) -> int:
        return len(self.domain)

    def __str__(self) -> str:
        return " ".join(["op", self.name, ":", *self.domain, "->", self.result])


class Equation(NamedTuple):
    """An equation, used from left to right."""

    left: Term
    right: Term
    label: str = ""
    variant: bool = False
    nonexec: bool = False
    metadata: str = ""
    place: str = ""

    def __str__(self) -> str:
        return f"{self.left} = {self.right}"


class Rule(NamedTuple):
    """A transition, from an instance of `left` to that instance of `right`."""

    left: Term
    right: Term
    label: str | None = None
    narrowing: bool = True  # whether Maude's `vu-narrow` uses it; `Theory.search` uses any rule
    nonexec: bool = False
    metadata: str = ""
    place: str = ""

    def reversed(self) -> "Rule":
        """The rule that goes backwards."""
        return self._replace(left=self.right, right=self.left)

    def __str__(self) -> str:
        return f"{f'[{self.label}] ' if self.label else ''}{self.left} => {self.right}"

    def __eq__(self, other: object) -> bool:
        """Wherever the two are stated."""
        return isinstance(other, Rule) and self[:-1] == other[:-1]

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self[:-1])


class Decomposition(NamedTuple):
    """Which declarations build normal forms, and which the equations take away."""

    constructors: tuple[Operator, ...]
    defined: tuple[Operator, ...]
    axioms: tuple[Operator, ...]  # the constructors that have axioms
    equations: tuple[Equation, ...]  # those among constructors

    @property
    def free(self) -> bool:
        """Whether the constructors are free modulo their axioms."""
        return not self.equations


@deep
def operators(core: TheoryCore) -> tuple[Operator, ...]:
    return tuple(_operator(core, spec) for spec in core.spec.operators)


def _operator(core: TheoryCore, spec: OperatorSpec) -> Operator:
    fields = spec._asdict()
    if spec.identity is not None:
        fields["identity"] = wrap(core, decode(core.signature, spec.identity, check_axioms=False))
    return Operator(**fields)


def equations(core: TheoryCore) -> tuple[Equation, ...]:
    return tuple(
        Equation(
            wrap(core, sides.left),
            wrap(core, sides.right),
            *(spec.label, spec.variant, spec.nonexec, spec.metadata, spec.place),
        )
        for spec, sides in zip(core.spec.equations, core.module.equations, strict=True)
    )


def rules(core: TheoryCore) -> tuple[Rule, ...]:
    return tuple(
        Rule(wrap(core, sides.left), wrap(core, sides.right), spec.label or None, *spec[3:])
        for spec, sides in zip(core.spec.rules, core.module.rules, strict=True)
    )


@deep
def decomposition(core: TheoryCore) -> Decomposition:
    defined, among = decompose(core.engine(Context()), Context())
    ranks = {(declaration.name, declaration.domain, declaration.result) for declaration in defined}
    declared = operators(core)
    constructors = tuple(op for op in declared if op[:3] not in ranks)
    stated = {(equation.left, equation.right): equation for equation in equations(core)}
    sides = [(wrap(core, equation.left), wrap(core, equation.right)) for equation in among]
    return Decomposition(
        constructors,
        tuple(op for op in declared if op[:3] in ranks),
        tuple(op for op in constructors if op.assoc or op.comm or op.idem or op.identity),
        tuple(stated.get(pair) or Equation(*pair) for pair in sides),
    )
