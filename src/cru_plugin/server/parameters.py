"""Reading parameters from JSON. A parameter's name says what it holds, in every method."""

from __future__ import annotations

from collections.abc import Callable
from inspect import signature
from typing import Any, Final

from cru_plugin.api.declarations import Rule
from cru_plugin.api.limits import Limits
from cru_plugin.api.query import read_within, singles
from cru_plugin.api.slips import unknown_option
from cru_plugin.api.substitution import Substitution, from_pairs
from cru_plugin.api.term import Term
from cru_plugin.server.call import Call

Reader = Callable[[Call, Any], Any]

_NOUNS: Final = {
    bool: "true or false",
    int: "a whole number",
    float: "a fraction",
    str: "a string",
    list: "an array",
    dict: "an object",
    type(None): "null",
}
_BOUNDS: Final = [name for name in signature(Limits).parameters if name != "cancel"]


def plain(*types: type) -> Reader:
    def read(_: Call, value: Any) -> Any:
        if type(value) not in types:
            wanted = " or ".join(_NOUNS[each] for each in types)
            raise TypeError(f"expected {wanted}, not {_NOUNS[type(value)]}")
        return value

    return read


flag: Final = plain(bool)
string: Final = plain(str)
array: Final = plain(list)
mapping: Final = plain(dict)
whole: Final = plain(int)


def each(reader: Reader) -> Reader:
    """An array; or a string, for an array of that one."""
    return lambda call, value: [
        reader(call, item) for item in ([value] if type(value) is str else array(call, value))
    ]


def handle(kind: str) -> Reader:
    return lambda call, number: call.handles.get(kind, number).value


def term(call: Call, value: Any) -> Term | str:
    """Text stays text, so that the terms of a query are read together."""
    if type(value) is str:
        return value
    if type(value) is not list:
        raise TypeError(f"expected a term's text or its tree, not {_NOUNS[type(value)]}")
    return call.theory.from_tree(value)


def pairs(call: Call, value: Any) -> Any:
    if type(value) is str:
        return value
    for pair in array(call, value):
        if type(pair) is not list or len(pair) != 2:
            raise TypeError("expected an array of [left, right] pairs")
    return [(term(call, left), term(call, right)) for left, right in value]


def substitution(call: Call, value: Any) -> Substitution:
    core = call.theory._core
    groups = [
        [each[0] for each in singles(core, [key, term(call, image)])]
        for key, image in mapping(call, value).items()
    ]
    bindings = [(key, image) for key, image in read_within(core, groups, None)]
    for (key, _), text in zip(bindings, value, strict=True):
        if not key.is_variable:
            raise TypeError(f"{text} is no variable")
    return from_pairs(core, bindings)


def rule(call: Call, value: Any) -> Rule:
    """An object as a reply has it, or `[left, right]` with a label or without."""
    if type(value) is list and len(value) in (2, 3):
        value = dict(zip(Rule._fields, value, strict=False))
    if type(value) is not dict or not {"left", "right"} <= value.keys() <= set(Rule._fields):
        raise TypeError('a rule is {"left": …, "right": …} or [left, right], and may have a label')
    sides = term(call, value["left"]), term(call, value["right"])
    return call.theory.rule(*sides, value.get("label"))


def _limits(call: Call, value: Any) -> Limits:
    for name in mapping(call, value):
        if name not in _BOUNDS:
            raise unknown_option("Limits", name, _BOUNDS)
    return Limits(**value)


def _imports(call: Call, value: Any) -> dict[str, Any]:
    return {name: handle("theory")(call, number) for name, number in mapping(call, value).items()}


def _count(call: Call, value: Any) -> int:
    if not 0 <= whole(call, value) < 1 << 60:
        raise ValueError(f"expected a number of answers, not {value}")
    return int(value)


def _same_kind(call: Call, number: Any) -> Any:
    assert call.receiver is not None
    return call.handles.get(call.receiver.kind, number).value


_STRINGS = "format label lower metadata module name path place result sort source strategy to upper"

READERS: Final[dict[str, Reader]] = {
    **dict.fromkeys(_STRINGS.split(), string),
    **dict.fromkeys(["details", "minimal", "trees"], flag),
    **dict.fromkeys(["builtin", "flags", "libraries", "private"], each(string)),
    **dict.fromkeys(["a", "b", "goal", "left", "new", "right", "start", "term"], term),
    **dict.fromkeys(["args", "avoid", "general", "irreducible", "special", "terms"], each(term)),
    **dict.fromkeys(["distinct", "matched", "pairs", "problem"], pairs),
    **dict.fromkeys(["extending", "substitution"], substitution),
    **dict.fromkeys(["arities", "constructors"], mapping),
    "count": _count,
    "imports": _imports,
    "limits": _limits,
    "other": _same_kind,
    "names": handle("names"),
    "position": array,
    "queries": each(handle("query")),
    "query": handle("query"),
    "rules": each(rule),
    "text": string,
}
