"""Modules and terms as plain data, which belongs to no signature and pickles at any depth."""

from collections.abc import Sequence
from typing import Final, Generic, NamedTuple, TypeVar

from cru_plugin.errors import SortError
from cru_plugin.terms.signature import Declaration, Signature
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import ITERATED, Symbol
from cru_plugin.terms.term import Term, literal, make, power, variable

# The fields of an operator that Maude has no attribute for. They are written as its metadata.
MARKS: Final = ("private", "destructor")
MAX_DIGITS: Final = 600  # of a power's count; a host may have Python convert no more than 640

Identity = TypeVar("Identity")


class Head(NamedTuple):
    """What stands at a node. An operator goes by one of its declarations."""

    role: str  # "op", "var", "literal", or "count" for that of a folded power
    name: str
    sort: str
    domain: tuple[str, ...] = ()
    axioms: str = ""  # such as "assoc comm id: zero"


class Portable(NamedTuple):
    """A term as a flat graph. A node is (head, *earlier nodes), by number; the last is the root."""

    heads: tuple[Head, ...]
    nodes: tuple[tuple[int, ...], ...]


class OperatorRecord(NamedTuple, Generic[Identity]):
    """One `op` line. Sorts go by name; `[S]` is the kind of S."""

    name: str
    domain: tuple[str, ...]
    result: str
    assoc: bool = False
    comm: bool = False
    idem: bool = False
    identity: Identity | None = None
    identity_side: str = "both"  # or "left" or "right"
    ctor: bool = False  # the author's claim; `Theory.decomposition` has the facts
    iterated: bool = False  # `iter`: it may be written f^3(x)
    prec: int | None = None
    gather: str | None = None  # a letter an argument, such as "eE"
    place: str = ""  # such as "file:3:5"
    private: bool = False  # the attacker cannot apply it
    destructor: bool = False  # in a process, it fails where no equation takes it away
    metadata: str = ""
    frozen: tuple[int, ...] = ()  # the arguments, from 0, in which no rule applies


class OperatorSpec(OperatorRecord[Portable]):
    __slots__ = ()

    @property
    def declaration(self) -> Declaration:
        return Declaration(
            self.name, self.domain, self.result, self.assoc, self.comm, self.idem, self.place
        )


class EquationSpec(NamedTuple):
    """One `eq` line."""

    left: Portable
    right: Portable
    label: str = ""
    variant: bool = False
    nonexec: bool = False
    metadata: str = ""
    place: str = ""


class RuleSpec(NamedTuple):
    """One `rl` line."""

    left: Portable
    right: Portable
    label: str = ""
    narrowing: bool = False
    nonexec: bool = False
    metadata: str = ""
    place: str = ""


class UnreadRule(NamedTuple):
    """A rule that is not supported. Only a search that needs it is refused."""

    reason: str  # with the rule's place
    narrowing: bool = False  # whether Maude would narrow with it


class ModuleSpec(NamedTuple):
    """A module with its imports flattened into it."""

    name: str
    sorts: tuple[str, ...] = ()
    subsorts: tuple[tuple[str, str], ...] = ()  # (lower, upper)
    operators: tuple[OperatorSpec, ...] = ()
    variables: tuple[tuple[str, str], ...] = ()  # (name, sort)
    equations: tuple[EquationSpec, ...] = ()
    rules: tuple[RuleSpec, ...] = ()
    unread_rules: tuple[UnreadRule, ...] = ()


def joined_metadata(op: OperatorSpec) -> str:
    """An operator's marks and metadata as the one string that Maude allows: `private; text`."""
    marks = " ".join(mark for mark in MARKS if getattr(op, mark))
    if op.metadata and (marks or split_metadata(op.metadata) != ([], op.metadata)):
        return f"{marks}; {op.metadata}"
    return marks or op.metadata


def split_metadata(text: str) -> tuple[list[str], str]:
    """The marks in such a string, and the rest of it. Prose marks nothing."""
    head, separator, rest = text.partition("; ")
    marks = head.split()
    is_marked = (marks or separator) and all(mark in MARKS for mark in marks)
    return (marks, rest) if is_marked else ([], text)


def encode(term: Term) -> Portable:
    """The term as plain data, with each distinct subterm once."""
    return encode_all([term])[0]


def encode_all(terms: Sequence[Term]) -> tuple[Portable, list[int]]:
    """One graph for all the terms, and the number of each one's node."""
    heads: dict[Head, int] = {}
    symbols: dict[Symbol, int] = {}
    nodes: dict[tuple[int, ...], int] = {}
    numbers: dict[int, int] = {}
    todo = list(reversed(terms))
    while todo:
        top = todo[-1]
        args = top.args[:1] if top.symbol.form == ITERATED else top.args
        waiting = [arg for arg in args if id(arg) not in numbers]
        if waiting:
            todo.extend(reversed(waiting))
            continue
        if id(todo.pop()) in numbers:
            continue
        head = symbols.get(top.symbol)
        if head is None:
            head = heads.setdefault(_head(top), len(heads))
            if not top.key:
                symbols[top.symbol] = head
        node = (head, *[numbers[id(arg)] for arg in args])
        if len(args) < len(top.args):
            count = heads.setdefault(_head(top.args[1])._replace(role="count"), len(heads))
            node += (nodes.setdefault((count,), len(nodes)),)
        numbers[id(top)] = nodes.setdefault(node, len(nodes))
    return Portable(tuple(heads), tuple(nodes)), [numbers[id(term)] for term in terms]


def decode(signature: Signature, portable: Portable, *, check_axioms: bool = True) -> Term:
    """The term over `signature`, which must declare its operators alike."""
    return decode_all(signature, portable, check_axioms=check_axioms)[-1]


def decode_all(
    signature: Signature, portable: Portable, *, check_axioms: bool = True
) -> list[Term]:
    """The term at each node."""
    meanings = [_meaning(signature, head, check_axioms) for head in portable.heads]
    terms: list[Term] = []
    for head, *numbers in portable.nodes:
        meaning = meanings[head]
        if isinstance(meaning, Term):
            terms.append(meaning)
            continue
        args = [terms[number] for number in numbers]
        count = _count(meaning, args)
        if meaning not in signature.fitting(meaning.name, args[:1] if count else args):
            sorts = ", ".join(arg.sort.name for arg in args)
            raise SortError(f"{meaning.name} does not take the arguments ({sorts})")
        terms.append(power(meaning, args[0], count) if count else make(meaning, args))
    return terms


def exponent(digits: str) -> int:
    """The number that the text of a power's count spells, or else 0."""
    plain = digits.isascii() and digits.isdigit() and digits[0] != "0"
    return int(digits) if plain and len(digits) <= MAX_DIGITS else 0


def _count(symbol: Symbol, args: list[Term]) -> int:
    """The count, if these are the arguments of a folded power."""
    folded = symbol.form == ITERATED and len(args) == 2 and args[1].is_literal
    return exponent(args[1].name) if folded else 0


def _head(term: Term) -> Head:
    if term.key:
        return Head("var" if term.is_variable else "literal", term.name, term.sort.name)
    symbol = term.symbol
    rank = symbol.ranks[0]
    domain = tuple(sort.name for sort in rank.domain)
    return Head("op", symbol.name, rank.result.name, domain, _axioms(symbol))


def _axioms(symbol: Symbol) -> str:
    flags = (("assoc", symbol.assoc), ("comm", symbol.comm), ("idem", symbol.idem))
    words = [word for word, holds in flags if holds]
    if symbol.identity is not None:
        if symbol.left_identity != symbol.right_identity:
            words.append("left" if symbol.left_identity else "right")
        words.append(f"id: {symbol.identity!r}")
    return " ".join(words)


def _meaning(signature: Signature, head: Head, check_axioms: bool) -> Symbol | Term:
    if head.role != "op":
        leaf = variable if head.role == "var" else literal
        return leaf(head.name, signature.sort(head.sort))
    wanted: list[Sort | None] = [signature.find_sort(name) for name in (*head.domain, head.sort)]
    declaration = Declaration(head.name, head.domain, head.sort)
    for symbol in signature.named.get(head.name, ()):
        if any([*rank.domain, rank.result] == wanted for rank in symbol.ranks):
            if check_axioms and _axioms(symbol) != head.axioms:
                raise SortError(
                    f"the term has `{declaration}` with the axioms [{head.axioms}], "
                    f"but this theory gives it [{_axioms(symbol)}]"
                )
            return symbol
    raise SortError(f"the term uses `{declaration}`, which this theory does not declare")
