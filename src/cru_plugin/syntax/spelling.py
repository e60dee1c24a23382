"""Respelling the names that Maude cannot read as names, and undoing that.

An odd character becomes `%` and its bytes, as in a URL, and a name that is merely taken gets `%%`
at its end, or if it is mixfix after its first word. The spelling holds all that undoing it needs.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable
from typing import Final, NamedTuple, TypeVar

from cru_plugin.syntax.lexer import SPECIALS
from cru_plugin.syntax.names import HOLE, QIDS, is_verbatim, join_name, pieces
from cru_plugin.syntax.spec import EquationSpec, Head, ModuleSpec, OperatorSpec, Portable, RuleSpec
from cru_plugin.syntax.statements import DECLARATIONS, MODULE_ENDS

TAKEN: Final = "%%"

Reserved = Collection[str | tuple[str, int]]  # names, and operators by name and arity

_Key = TypeVar("_Key")
_Stated = TypeVar("_Stated", EquationSpec, RuleSpec)

_ENDS: Final = frozenset(MODULE_ENDS.values())
_KEYWORDS: Final = frozenset([*DECLARATIONS, *MODULE_ENDS, *_ENDS, "is"])
_PUNCTUATION: Final = frozenset([".", ":", "=", "->", "~>", "(", ")", ","])
_NOT_SORTS: Final = _KEYWORDS | _PUNCTUATION | {"<", "@", "Universal"}
_WORD: Final = re.compile(r'(?!---|\*\*\*)[^\s()\[\]{},:`"]*[^\s()\[\]{},:`".]')
_SORT: Final = re.compile(r"[^{.]+(\{[^.]+\})?")
_ODD: Final = re.compile(r"[^A-Za-z0-9~+*<>^@#$&|!?/;-]|^[-*](?=[-*]{2})")
_MIXFIX: Final = re.compile(r"(?=.*_)(_*[^_()\[\]{},`:]+)((?:_[^()\[\]{},`]*)?)")
_LITERAL: Final = re.compile(r"'([^']+)'@.+")


class Renaming(NamedTuple):
    """New names for sorts and operators, and the literals and constants that change places."""

    sorts: dict[str, str]
    operators: dict[tuple[str, int], str]  # by name and arity
    leaves: dict[Head, Head]

    def sort(self, name: str) -> str:
        if name[0] != "[":
            return self.sorts.get(name, name)
        members = re.findall(r"[^,{]+(?:\{[^\[\]]*?\}+)?", name[1:-1])
        return f"[{','.join(map(self.sort, members))}]"

    def term(self, term: Portable) -> Portable:
        return term._replace(heads=tuple(map(self._head, term.heads)))

    def _head(self, head: Head) -> Head:
        head = head._replace(axioms="")
        head = self.leaves.get(head, head)
        key = head.name, len(head.domain)
        name = self.operators.get(key, head.name) if head.role == "op" else head.name
        return Head(head.role, name, self.sort(head.sort), tuple(map(self.sort, head.domain)))

    def module(self, spec: ModuleSpec) -> ModuleSpec:
        operators = [op for op in spec.operators if _constant(op) not in self.leaves]
        operators += [
            OperatorSpec(head.name, (), head.sort, ctor=True)
            for head in self.leaves.values()
            if head.role == "op"
        ]
        return spec._replace(
            sorts=tuple(map(self.sort, spec.sorts)),
            subsorts=tuple((self.sort(lower), self.sort(upper)) for lower, upper in spec.subsorts),
            operators=tuple(map(self._operator, operators)),
            variables=tuple((name, self.sort(sort)) for name, sort in spec.variables),
            equations=tuple(map(self.statement, spec.equations)),
            rules=tuple(map(self.statement, spec.rules)),
        )

    def statement(self, stated: _Stated) -> _Stated:
        return stated._replace(left=self.term(stated.left), right=self.term(stated.right))

    def _operator(self, op: OperatorSpec) -> OperatorSpec:
        name = self.operators.get(_key(op), op.name)
        if name.count(HOLE) != op.name.count(HOLE):
            op = op._replace(prec=None, gather=None)
        return op._replace(
            name=name,
            domain=tuple(map(self.sort, op.domain)),
            result=self.sort(op.result),
            identity=op.identity and self.term(op.identity),
        )


def readable(spec: ModuleSpec) -> ModuleSpec:
    """The module, with no more respelt than the library's own reader needs."""
    renaming = _respelling(
        spec, lambda sort: not _reads_as_sort(sort), lambda op: not _reads_as_operator(op)
    )
    return with_words(renaming.module(spec) if any(renaming) else spec)


def with_words(spec: ModuleSpec) -> ModuleSpec:
    """With one token for the module's name, for each label and for each declared variable."""
    return spec._replace(
        name=_as_word(spec.name),
        # Maude's `var` takes any word; others are as well off written `name:Sort`.
        variables=tuple(entry for entry in spec.variables if _is_word(entry[0])),
        equations=tuple(map(_with_word_label, spec.equations)),
        rules=tuple(map(_with_word_label, spec.rules)),
    )


def _with_word_label(stated: _Stated) -> _Stated:
    return stated._replace(label=stated.label and _as_word(stated.label))


def for_maude(spec: ModuleSpec, reserved: Reserved) -> Renaming:
    """The renaming after which Maude reads the module, and it uses no `reserved` name."""
    renaming = _respelling(
        spec,
        lambda sort: sort in reserved or not _is_sort_name(sort),
        lambda op: op.name in reserved or _key(op) in reserved or not _is_operator_name(op),
        reserved,
    )
    # Maude would take a literal for a variable, and so an equation about it for a general law.
    terms = [side for each in spec.equations + spec.rules for side in (each.left, each.right)]
    terms += [op.identity for op in spec.operators if op.identity]
    quoted = {op.result for op in spec.operators if op.name == QIDS}  # QID has its own literals
    constants = {
        head: Head("op", f"'{_quoted(head.name)}'@{_quoted(head.sort)}", head.sort)
        for term in terms
        for head in term.heads
        if head.role == "literal" and not (head.sort in quoted and is_verbatim(f"'{head.name}"))
    }
    return renaming._replace(leaves=constants)


def _respelling(
    spec: ModuleSpec,
    is_odd_sort: Callable[[str], bool],
    is_odd_operator: Callable[[OperatorSpec], bool],
    reserved: Reserved = (),
) -> Renaming:
    sorts = {name: _escape(name) for name in spec.sorts if is_odd_sort(name)}
    # Operators of one name share the new one, but for those reserved by their arity.
    odd = {
        op: _key(op) if _key(op) in reserved else op.name
        for op in filter(is_odd_operator, spec.operators)
    }
    wanted = {
        group: (_marked if _is_operator_name(op) else _escape)(op.name) for op, group in odd.items()
    }
    names = _apart(wanted, [op.name for op in spec.operators])
    return Renaming(
        _apart(sorts, spec.sorts), {_key(op): names[group] for op, group in odd.items()}, {}
    )


def restoring(spec: ModuleSpec) -> Renaming:
    """The renaming that undoes `for_maude`."""
    literals = {
        _constant(op): Head("literal", _unquoted(found[1]), op.result)
        for op in spec.operators
        if not op.domain and (found := _LITERAL.fullmatch(op.name))
    }
    declared = set(map(_key, spec.operators))
    operators = {
        _key(op): old
        for op in spec.operators
        if (old := _unescape(op.name) or _unmarked(op.name))
        if (old, len(op.domain)) not in declared
    }
    sorts = {
        name: old
        for name in spec.sorts
        if (old := _unescape(name)) and old not in spec.sorts
        if not re.search(r'[\s()\[\]:`"]', old)
    }
    return Renaming(sorts, operators, literals)


def portable(stated: _Stated) -> _Stated:
    """With no variable named like Maude's own: #1, %1 or @1; or like a string."""
    heads = [head for side in stated[:2] for head in side.heads if head.role == "var"]
    prefix = "V"
    while any(head.name.startswith(prefix) for head in heads):
        prefix += "V"
    own = {head: head.name for head in heads if re.fullmatch(r"[#%@][0-9]+", head.name)}
    own |= {head: _quoted(head.name) for head in heads if '"' in head.name}
    renaming = Renaming({}, {}, {head: head._replace(name=prefix + own[head]) for head in own})
    return renaming.statement(stated)


def with_old_label(stated: _Stated) -> _Stated:
    old = _unescape(stated.label)
    return stated._replace(label=old) if old and not _is_word(old) else stated


def _as_word(name: str) -> str:
    return name if _is_word(name) else _escape(name)


def _is_word(name: str) -> bool:
    return bool(_WORD.fullmatch(name)) and name.isprintable() and name not in _NOT_SORTS


def _is_sort_name(name: str) -> bool:
    return bool(_SORT.fullmatch(name)) and _is_word(name.partition("{")[0]) and name.isprintable()


def _is_operator_name(op: OperatorSpec) -> bool:
    name = op.name
    parts = pieces(name)
    if not name.isprintable() or '"' in name or join_name([name]) != name:
        return False
    if name.count("(") != name.count(")") or not _ENDS.isdisjoint(parts):
        return False
    if HOLE not in parts:
        if len(parts) > 1 or name in SPECIALS:  # Maude takes it for mixfix
            return len(parts) > 1 and not op.domain and name[0] != "("
        return name not in _PUNCTUATION and ":" not in name and name[-1] != "."
    return parts.count(HOLE) == len(op.domain)


def _reads_as_sort(name: str) -> bool:
    return _is_sort_name(name.replace(".", "x").replace("Universal", "x")) and name[-1] != "."


def _reads_as_operator(op: OperatorSpec) -> bool:
    """Beyond what Maude reads, this lets through such names as check_rep."""
    name = op.name
    parts = pieces(name)
    return (
        name.isprintable()
        and join_name([name]) == name
        and _ENDS.isdisjoint(parts)
        and ('"' not in name or set(SPECIALS).isdisjoint(parts))
        and (parts.count(HOLE) == len(op.domain) or name.strip(HOLE) == name)
    )


def _key(op: OperatorSpec) -> tuple[str, int]:
    return op.name, len(op.domain)


def _constant(op: OperatorSpec) -> Head:
    return Head("op", op.name, op.result, op.domain)


def _apart(wanted: dict[_Key, str], taken: Iterable[str]) -> dict[_Key, str]:
    taken = set(taken)
    found = {}
    for name, new in wanted.items():
        while new in taken:
            new = new.replace("%", "%%", 1) if HOLE in new else new + "%"
        taken.add(new)
        found[name] = new
    return found


def _quoted(name: str) -> str:
    def escaped(found: re.Match[str]) -> str:
        return "".join(f"%{byte:02X}" for byte in found[0].encode("utf-8", "surrogatepass"))

    return _ODD.sub(escaped, name)


def _unquoted(text: str) -> str:
    from urllib.parse import unquote  # slow to import, and seldom needed

    return unquote(text, errors="replace")


def _escape(name: str) -> str:
    text = _quoted(name)
    return text if text != name else name + TAKEN


def _marked(name: str) -> str:
    """A taken operator's new name. `_/_` stays infix, as `_/%%_`."""
    found = _MIXFIX.fullmatch(name)
    return f"{found[1]}{TAKEN}{found[2]}" if found else _escape(name)


def _unmarked(name: str) -> str:
    old = name.replace(TAKEN, "", 1)
    return old if old and old != name and _marked(old) == name else ""


def _unescape(name: str) -> str:
    """The name that is respelt so, or else nothing."""
    old = _unquoted(name.removesuffix(TAKEN)) if "%" in name else ""
    return old if old and _escape(old) == name else ""
