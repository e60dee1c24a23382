"""The shapes of JSON documents, and the converter that holds input to them."""

from __future__ import annotations

from typing import Any, Literal, TypeVar

from attrs import Factory, define
from cattrs import BaseValidationError, Converter, transform_error
from cattrs.cols import list_structure_factory
from cattrs.v import format_exception

from cru_plugin.errors import ParseError
from cru_plugin.runtime.context import MAX_BINDINGS

T = TypeVar("T")


@define
class Symbol:
    role: Literal["op", "var", "literal", "count"]
    name: str
    sort: str
    domain: tuple[str, ...] = ()
    axioms: str = ""


@define
class Graph:
    """Terms with each distinct subterm once, so that neither depth nor sharing is a burden."""

    symbols: list[Symbol]
    nodes: list[list[int]]


@define
class TermDocument:
    graph: Graph
    root: int
    text: str = ""


@define
class SubstitutionDocument:
    graph: Graph
    bindings: list[tuple[int, int]]
    text: str = ""


@define
class Limits:
    seconds: float | None
    variants: int | None
    unifiers: int | None
    steps: int | None = None
    memory: int | None = None
    bindings: int | None = MAX_BINDINGS


@define
class QueryDocument:
    graph: Graph
    pairs: list[tuple[int, int]]
    irreducible: list[int]
    distinct: list[tuple[int, int]]
    avoid: list[str]
    strategy: str
    minimal: bool
    limits: Limits


@define
class Answer:
    bindings: list[tuple[int, int]]
    term: int | None = None
    text: str = ""


@define
class Stats:
    variants: int
    seconds: float


@define
class ResultDocument:
    complete: bool
    minimal: bool
    answers: list[Answer]
    stats: Stats
    graph: Graph


@define
class UsedRule:
    left: int
    right: int
    label: str | None = None
    narrowing: bool = True
    nonexec: bool = False
    metadata: str = ""


@define
class Step:
    term: int
    bindings: list[tuple[int, int]]
    rule: int
    position: tuple[int, ...]
    matcher: list[tuple[int, int]]


@define
class Path:
    start: int
    bindings: list[tuple[int, int]]
    steps: list[Step]


@define
class StepsDocument:
    complete: bool
    stats: Stats
    graph: Graph
    rules: list[UsedRule]
    steps: list[Step] = Factory(list)
    paths: list[Path] = Factory(list)


@define
class Operator:
    name: str
    domain: tuple[str, ...]
    result: str
    assoc: bool = False
    comm: bool = False
    idem: bool = False
    identity: Graph | None = None
    identity_side: Literal["both", "left", "right"] = "both"
    ctor: bool = False
    iterated: bool = False
    prec: int | None = None
    gather: str | None = None
    private: bool = False
    destructor: bool = False
    metadata: str = ""
    frozen: tuple[int, ...] = ()


@define
class Equation:
    left: Graph
    right: Graph
    label: str = ""
    variant: bool = False
    nonexec: bool = False
    metadata: str = ""


@define
class Rule:
    left: Graph
    right: Graph
    label: str = ""
    narrowing: bool = False
    nonexec: bool = False
    metadata: str = ""


@define
class UnreadRule:
    reason: str
    narrowing: bool = False


@define
class TheoryDocument:
    name: str
    sorts: tuple[str, ...]
    subsorts: tuple[tuple[str, str], ...]
    operators: list[Operator]
    variables: tuple[tuple[str, str], ...]
    equations: list[Equation]
    rules: list[Rule] = Factory(list)
    unread_rules: list[UnreadRule] = Factory(list)


class _Mismatch(Exception):
    pass


def _exactly(value: Any, wanted: type) -> Any:
    """cattrs would coerce, and read `"complete": "false"` as true."""
    if type(value) is not wanted and not (wanted is float and type(value) is int):
        raise _Mismatch(f"expected {wanted.__name__}, not {type(value).__name__}")
    return value


def _one_of(value: Any, wanted: Any) -> Any:
    if value not in wanted.__args__:
        raise _Mismatch(f"expected one of {', '.join(wanted.__args__)}")
    return value


def _array(wanted: Any) -> Any:
    """cattrs would also take a string, or an object's keys, for an array."""
    element = wanted.__args__[0]
    if wanted.__origin__ is tuple and wanted.__args__[1] is not Ellipsis:
        size = len(wanted.__args__)
    else:
        size = None
    convert = list_structure_factory(list[element], _converter)  # type: ignore[valid-type]

    def hook(value: Any, _: object) -> Any:
        if size not in (None, len(_exactly(value, list))):
            raise _Mismatch(f"expected {size} items, not {len(value)}")
        return wanted.__origin__(convert(value, wanted))

    return hook


_converter = Converter(forbid_extra_keys=True, omit_if_default=True)
for _primitive in (str, int, bool, float):
    _converter.register_structure_hook(_primitive, _exactly)
_converter.register_structure_hook_func(
    lambda wanted: getattr(wanted, "__origin__", None) is Literal, _one_of
)
_converter.register_structure_hook_factory(
    lambda wanted: getattr(wanted, "__origin__", None) in (list, tuple), _array
)


def structure(data: object, shape: type[T]) -> T:
    try:
        return _converter.structure(data, shape)
    except BaseValidationError as error:
        faults = transform_error(error, format_exception=_describe)
        raise malformed("; ".join(faults[:3])) from None


def unstructure(document: object) -> dict[str, Any]:
    data: dict[str, Any] = _converter.unstructure(document)
    return data


def malformed(fault: str) -> ParseError:
    return ParseError(f"malformed JSON: {fault}", 0, 0)


def _describe(error: BaseException, wanted: type | None) -> str:
    return str(error) if isinstance(error, _Mismatch) else format_exception(error, wanted)
