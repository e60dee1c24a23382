"""From the text of a module, and what it imports, to the module."""

from __future__ import annotations

from typing import Final

from cru_plugin.errors import CruError
from cru_plugin.syntax import declarations
from cru_plugin.syntax.declarations import OperatorText, unsupported
from cru_plugin.syntax.module import Module, build, equation, merge, sides
from cru_plugin.syntax.spec import ModuleSpec, OperatorSpec, RuleSpec, UnreadRule, encode
from cru_plugin.syntax.statements import DECLARATIONS, MODULE_ENDS, Cursor, ModuleText
from cru_plugin.syntax.wording import suggestion
from cru_plugin.terms.signature import Signature

_REFUSED: Final = {
    **dict.fromkeys(["ceq", "cq"], "a conditional equation"),
    **dict.fromkeys(["mb", "cmb"], "a membership"),
    **dict.fromkeys(["class", "subclass", "subclasses", "msg", "msgs"], "an object declaration"),
    **dict.fromkeys(["strat", "strats", "sd", "csd"], "a strategy"),
    **dict.fromkeys(["smod", "sth"], "a strategy module"),
    **dict.fromkeys(["omod", "oth"], "an object-oriented module"),
    "obj": "a module in OBJ's style",
    "make": "a module made from an expression",
    "view": "a view",
}


def flatten(name: str, text: ModuleText, imported: list[ModuleSpec]) -> Module:
    own = [s for each in text.statements("sort", "sorts") for s in declarations.read_sorts(each)]
    spec = merge(name, [*imported, ModuleSpec(name, tuple(own))])
    sorts = dict.fromkeys(spec.sorts)
    subsorts = list(spec.subsorts)
    for each in text.statements("subsort", "subsorts"):
        subsorts += declarations.read_subsorts(each, sorts)
    variables: dict[str, str] = {}
    for each in text.statements("var", "vars"):
        for token, sort in declarations.read_variables(each, sorts):
            if variables.setdefault(token.text, sort) != sort:
                earlier = variables[token.text]
                raise token.error(f"{token.text} is already a variable of sort {earlier}")
    operators = [
        op
        for each in text.statements("op", "ops")
        for op in declarations.read_operators(each, sorts)
    ]
    spec = spec._replace(
        subsorts=tuple(dict.fromkeys(subsorts)), variables=tuple(variables.items())
    )
    try:
        order = Signature(spec.sorts, spec.subsorts, ())
    except CruError as error:
        raise type(error)(f"{text.keyword.place}: {error}") from None
    module = build(_with_operators(spec, order, operators))

    added = tuple(
        declarations.read_equation(each, module.notation) for each in text.statements("eq")
    )
    stated = [declarations.read_rule(r, module.notation) for r in text.statements("rl", "crl")]
    rules = tuple(rule for rule in stated if isinstance(rule, RuleSpec))
    unread = tuple(rule for rule in stated if isinstance(rule, UnreadRule))
    return module._replace(
        spec=module.spec._replace(
            equations=spec.equations + added,
            rules=spec.rules + rules,
            unread_rules=spec.unread_rules + unread,
        ),
        rules=module.rules + [sides(module.notation, rule) for rule in rules],
        equations=module.equations + [equation(module.notation, each) for each in added],
    )


def check_outline(text: ModuleText) -> str:
    """Refuse a module that is cut short or holds what is not supported. Returns its name."""
    keyword = text.keyword
    if keyword.text in _REFUSED:
        raise unsupported(keyword, _REFUSED[keyword.text])
    cursor = Cursor(keyword, text.header)
    name = cursor.take("the module's name").text
    if cursor.peek().text == "{":
        raise cursor.peek().error(f"a module with parameters (`{name}{{…}}`) is not supported")
    cursor.expect("is")
    for statement in text.body:
        token = statement.keyword
        if token.text in _REFUSED:
            raise unsupported(token, _REFUSED[token.text])
        if token.text not in DECLARATIONS:
            hint = suggestion(token.text, [*DECLARATIONS, MODULE_ENDS[keyword.text]])
            raise token.error(f"`{token.text}` does not begin a declaration{hint}")
        if token.text in ("rl", "crl") and keyword.text in ("fmod", "fth"):
            raise token.error(f"a rule (`{token.text}`) cannot stand in an `{keyword.text}`")
        statement.check_closed()
    end = MODULE_ENDS[keyword.text]
    if text.end is None:
        raise keyword.error(f"the module {name} has no `{end}`")
    if text.end.text != end:
        raise text.end.error(f"expected `{end}`, to close `{keyword.text} {name}`")
    return name


def _with_operators(spec: ModuleSpec, order: Signature, texts: list[OperatorText]) -> ModuleSpec:
    """Add the operators, once each `ditto` is resolved and each identity is parsed."""

    def family(op: OperatorSpec) -> tuple[object, ...]:
        sorts = [order.find_sort(name) for name in (*op.domain, op.result)]
        return (op.name, *[sort and sort.kind for sort in sorts])

    texts = [OperatorText(op, [], None) for op in spec.operators] + texts
    models = {family(text.spec): text for text in reversed(texts) if text.ditto is None}
    for number, (op, _, ditto) in enumerate(texts):
        if ditto is not None:
            model = models.get(family(op))
            if model is None:
                raise ditto.error(f"`ditto` needs another declaration of {op.name} in these kinds")
            op = model.spec._replace(
                domain=op.domain, result=op.result, ctor=op.ctor, place=op.place
            )
            texts[number] = model._replace(spec=op)

    operators = [text.spec for text in texts]
    if any(text.identity for text in texts):
        plain = tuple(op._replace(identity=None) for op in operators)
        notation = build(spec._replace(operators=plain, equations=(), rules=())).notation
        for number, (op, tokens, _) in enumerate(texts):
            if tokens:
                beside = (
                    op.domain[op.identity_side == "right"] if len(op.domain) == 2 else op.result
                )
                [identity] = notation.phrase(tokens, kind=notation.signature.sort(beside))
                operators[number] = op._replace(identity=encode(identity))
    return spec._replace(operators=tuple(operators))
