"""Values to JSON documents, and back."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any, TypeVar

from attrs import asdict, astuple

from cru_plugin.api.base import TheoryBase
from cru_plugin.api.core import TheoryCore
from cru_plugin.api.limits import Limits
from cru_plugin.api.query import Query
from cru_plugin.api.result import Result, Variant, describe
from cru_plugin.api.substitution import Substitution, brief, flatten, from_pairs
from cru_plugin.api.term import LONG, Term, wrap
from cru_plugin.errors import OptionError, ParseError, TheoryError
from cru_plugin.runtime.depth import deep, with_stack
from cru_plugin.storage import schema
from cru_plugin.storage.graphs import Nodes, Table, to_graph, to_portable
from cru_plugin.storage.schema import malformed, structure
from cru_plugin.storage.steps import steps_document, steps_result
from cru_plugin.syntax.source import decode_text
from cru_plugin.syntax.spec import (
    EquationSpec,
    ModuleSpec,
    OperatorSpec,
    Portable,
    RuleSpec,
    UnreadRule,
)
from cru_plugin.unification.problem import Problem

T = TypeVar("T")

FORMAT = "cru-plugin"
VERSION = 2
_TYPES: dict[str, type] = {
    "theory": TheoryBase,
    "term": Term,
    "substitution": Substitution,
    "query": Query,
    "result": Result,
    "variants": Result,
    "steps": Result,
    "paths": Result,
}
_RESULTS = {"answer": "result", "variant": "variants"}  # by what a result calls its answers


def dump(value: object) -> str:
    name, document = _document(value)
    header = {"format": FORMAT, "version": VERSION, "type": name}
    return json.dumps(header | schema.unstructure(document))


def _document(value: object) -> tuple[str, object]:
    match value:
        case TheoryBase():
            return "theory", _theory_document(value._core.spec)
        case Term():
            table = Table([value._inner])
            text = str(value) if value._inner.size <= LONG else ""
            return "term", schema.TermDocument(table.graph, table.number(value._inner), text)
        case Substitution():
            table = Table(flatten(value._pairs))
            bindings = table.pairs(value._pairs)
            return "substitution", schema.SubstitutionDocument(table.graph, bindings, brief(value))
        case Query():
            return "query", _query_document(value)
        case Result() if value._noun in ("step", "path"):
            return f"{value._noun}s", steps_document(value)
        case Result() if value._noun in _RESULTS:
            return _RESULTS[value._noun], _result_document(value)
    raise TypeError(f"a {type(value).__name__} has no JSON form")


def _query_document(query: Query) -> schema.QueryDocument:
    problem = query._problem
    table = Table(flatten(problem.pairs + problem.distinct) + problem.irreducible)
    return schema.QueryDocument(
        table.graph,
        table.pairs(problem.pairs),
        [table.number(term) for term in problem.irreducible],
        table.pairs(problem.distinct),
        sorted(query.avoid),
        query.strategy,
        query.minimal,
        schema.Limits(**query.limits._bounds()),
    )


def _result_document(result: Result[Any]) -> schema.ResultDocument:
    terms = [answer.term._inner for answer in result if isinstance(answer, Variant)]
    bindings = [(answer.substitution if terms else answer)._pairs for answer in result]
    table = Table([term for pairs in bindings for term in flatten(pairs)] + terms)
    answers = [
        schema.Answer(
            table.pairs(pairs), table.number(terms[n]) if terms else None, describe(result[n])
        )
        for n, pairs in enumerate(bindings)
    ]
    stats = schema.Stats(*result.stats)
    return schema.ResultDocument(result.complete, result.minimal, answers, stats, table.graph)


def _theory_document(spec: ModuleSpec) -> schema.TheoryDocument:
    operators = [schema.Operator(**_fields(operator)) for operator in spec.operators]
    equations = [schema.Equation(**_fields(equation)) for equation in spec.equations]
    rules = [schema.Rule(**_fields(rule)) for rule in spec.rules]
    unread = [schema.UnreadRule(*rule) for rule in spec.unread_rules]
    return schema.TheoryDocument(
        spec.name, spec.sorts, spec.subsorts, operators, spec.variables, equations, rules, unread
    )


def _fields(spec: OperatorSpec | EquationSpec | RuleSpec) -> dict[str, Any]:
    return {
        name: to_graph(value) if isinstance(value, Portable) else value
        for name, value in spec._asdict().items()
        if name != "place"
    }


def load(text: str | bytes, wanted: type[T], theory: TheoryBase | None) -> T:
    name, data = _open(text)
    if not issubclass(wanted, _TYPES[name]):
        raise ParseError(f"the JSON holds a {name}, not a {wanted.__name__.lower()} @ $.type", 0, 0)
    if name == "theory":
        make: Callable[..., object] = wanted
        value = make(_theory(structure(data, schema.TheoryDocument)))
    elif theory is None:
        raise OptionError(f"reading a {name} needs the theory that it is over: pass theory=")
    else:
        value = _value(name, data, theory._core)
    if not isinstance(value, wanted):
        raise malformed(f"expected a {wanted.__name__}, not a {type(value).__name__} @ $.root")
    return value


def _open(text: str | bytes) -> tuple[str, dict[str, Any]]:
    """The document's type and its other fields, if this release can read it."""
    text = decode_text(text) if isinstance(text, bytes) else text.removeprefix("\ufeff")
    try:
        data = with_stack(json.loads, text)  # it recurs in C, once for each bracket
    except json.JSONDecodeError as error:
        excerpt = text.split("\n")[error.lineno - 1]
        raise ParseError(f"not JSON: {error.msg}", error.lineno, error.colno, "", excerpt) from None
    except (RecursionError, ValueError):
        raise malformed("arrays nest too deeply, or a number is too long @ $") from None
    if not isinstance(data, dict) or data.pop("format", None) != FORMAT:
        raise malformed(f'expected an object with "format": "{FORMAT}" @ $.format')
    version, name = data.pop("version", None), data.pop("type", None)
    if type(version) is not int or version < 1:
        raise malformed("expected a version number @ $.version")
    if version > VERSION:
        raise ParseError(
            f"the JSON has format version {version}, which is newer than this release's "
            f"version {VERSION}; upgrade cru-plugin to read it",
            *(0, 0),
        )
    if not isinstance(name, str) or name not in _TYPES:
        raise malformed(f"expected one of {', '.join(_TYPES)} @ $.type")
    return name, data


@deep
def _value(name: str, data: dict[str, Any], core: TheoryCore) -> object:
    if name == "term":
        term = structure(data, schema.TermDocument)
        return wrap(core, Nodes(core, term.graph).at(term.root, "$.root"))
    if name == "substitution":
        mapping = structure(data, schema.SubstitutionDocument)
        nodes = Nodes(core, mapping.graph)
        return from_pairs(core, nodes.bindings(mapping.bindings, "$.bindings"))
    if name in ("steps", "paths"):
        return steps_result(core, structure(data, schema.StepsDocument), name == "paths")
    if name == "query":
        return _query(core, structure(data, schema.QueryDocument))
    return _result(core, structure(data, schema.ResultDocument), name == "variants")


def _query(core: TheoryCore, document: schema.QueryDocument) -> Query:
    nodes = Nodes(core, document.graph)
    problem = Problem(
        nodes.pairs(document.pairs, "$.pairs"),
        [nodes.at(term, f"$.irreducible[{n}]") for n, term in enumerate(document.irreducible)],
        nodes.pairs(document.distinct, "$.distinct"),
        set(document.avoid),
    )
    path = "$.limits"
    try:
        limits, path = Limits(**asdict(document.limits)), "$.strategy"
        return Query(core, problem, document.strategy, document.minimal, limits)
    except OptionError as error:
        raise malformed(f"{error} @ {path}") from None


def _result(core: TheoryCore, document: schema.ResultDocument, of_variants: bool) -> Result[Any]:
    nodes = Nodes(core, document.graph)
    answers: list[Substitution | Variant] = []
    for n, answer in enumerate(document.answers):
        path = f"$.answers[{n}]"
        bindings = from_pairs(core, nodes.bindings(answer.bindings, f"{path}.bindings"))
        if of_variants:
            answers.append(Variant(wrap(core, nodes.at(answer.term, f"{path}.term")), bindings))
        else:
            answers.append(bindings)
    noun = "variant" if of_variants else "answer"
    return Result(answers, noun, document.complete, document.minimal, *astuple(document.stats))


def _theory(document: schema.TheoryDocument) -> TheoryCore:
    operators = tuple(
        OperatorSpec(**_spec_fields(operator, f"$.operators[{n}]"))
        for n, operator in enumerate(document.operators)
    )
    equations = tuple(
        EquationSpec(**_spec_fields(equation, f"$.equations[{n}]"))
        for n, equation in enumerate(document.equations)
    )
    rules = tuple(
        RuleSpec(**_spec_fields(rule, f"$.rules[{n}]")) for n, rule in enumerate(document.rules)
    )
    unread = tuple(UnreadRule(*astuple(rule)) for rule in document.unread_rules)
    order = document.sorts, document.subsorts
    spec = ModuleSpec(
        document.name, *order, operators, document.variables, equations, rules, unread
    )
    try:
        return TheoryCore(spec)
    except TheoryError as error:
        if str(error).startswith("$"):
            raise
        raise TheoryError(f"$.{_faulty_field(spec)}: {error}") from None


def _faulty_field(spec: ModuleSpec) -> str:
    """The first field that makes a faulty module so. Each needs only those before it."""
    part = ModuleSpec(spec.name)
    for field in ("sorts", "subsorts", "operators", "variables"):
        part = part._replace(**{field: getattr(spec, field)})
        try:
            TheoryCore(part)
        except TheoryError:
            return field
    return "equations"


def _spec_fields(
    declaration: schema.Operator | schema.Equation | schema.Rule, path: str
) -> dict[str, Any]:
    fields = asdict(declaration, recurse=False)
    for name, value in fields.items():
        if isinstance(value, schema.Graph):
            if not value.nodes:
                raise malformed(f"expected at least one node @ {path}.{name}.nodes")
            fields[name] = to_portable(value, f"{path}.{name}")
    return fields | {"place": path}
