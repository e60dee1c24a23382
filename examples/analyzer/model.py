"""What a protocol is: roles that send and receive, and a claim that a value stays secret."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from cru_plugin import Names, Substitution, Term, Var
from examples.analyzer.messages import THEORY


class Step(NamedTuple):
    sent: bool
    message: Term


def send(text: str) -> Step:
    return Step(True, THEORY.term(text, "Msg"))


def receive(text: str) -> Step:
    """A step that accepts any instance of the pattern."""
    return Step(False, THEORY.term(text, "Msg"))


@dataclass(frozen=True, eq=False)
class Role:
    name: str
    player: str  # the variable for the honest agent who plays it
    fresh: tuple[str, ...]  # the variables for the nonces that it makes
    steps: tuple[Step, ...]

    def __post_init__(self) -> None:
        received: set[Var] = set()
        for sent, message in self.steps:
            for variable in message.variables:
                # The search takes a message apart as the role spells it.
                if THEORY.is_subsort("Msg", variable.sort):
                    raise ValueError(f"{self.name}: {variable.name} needs a sort below Msg")
                own = variable.name in self.fresh or THEORY.is_subsort(variable.sort, "Name")
                if sent and not own and variable not in received:
                    raise ValueError(f"{self.name}: {variable.name} is neither fresh nor received")
                received.add(variable)


class Run(NamedTuple):
    """One execution of a role, with a value for each of the role's variables."""

    role: Role
    values: Substitution


def start(role: Role, number: int, given: Mapping[str, str]) -> Run:
    """A run whose variables and nonces bear its number, and so belong to no other run."""
    names = Names(f"R{number}-")
    own = sorted({variable for step in role.steps for variable in step.message.variables})
    values: dict[Var, Term] = dict(zip(own, THEORY.rename(*own, names=names), strict=True))
    values[THEORY.var(role.player)] = THEORY.fresh("Honest", names=names)
    for name in role.fresh:
        values[THEORY.var(name)] = THEORY.literal(f"{name.lower()}{number}", "Nonce")
    for name, value in given.items():
        values[THEORY.var(name)] = THEORY.term(value)
    return Run(role, Substitution(values))


class Protocol(NamedTuple):
    """An attack is a trace in which the `finished` runs end and the intruder learns `secret`.

    Those runs are numbered from 1, so the first one's fresh `NB` is `'nb1':Nonce`.
    """

    name: str
    roles: tuple[Role, ...]
    finished: tuple[tuple[Role, Mapping[str, str]], ...]
    secret: str
