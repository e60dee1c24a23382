"""From terms to text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container
from enum import Enum
from functools import cached_property
from typing import Final, NamedTuple

from cru_plugin.errors import LimitExceeded
from cru_plugin.syntax.fixity import ANY, PREFIX_GATHER, Fixity
from cru_plugin.syntax.lexer import SPECIALS
from cru_plugin.syntax.names import HOLE, is_verbatim, spell
from cru_plugin.syntax.order import readable_args
from cru_plugin.syntax.spec import exponent
from cru_plugin.syntax.vocabulary import Vocabulary
from cru_plugin.terms.symbols import ITERATED, Symbol
from cru_plugin.terms.term import Term, as_power

MAX_PRINTED: Final = 10_000_000  # symbols; shared subterms can make a small term's text huge


class Style(Enum):
    """From the easiest to read to the hardest to misread."""

    PLAIN = 0
    GROUPED = 1  # every mixfix argument in parentheses
    PREFIX = 2  # no mixfix, and every overloaded operator with its sort


class _Slot(NamedTuple):
    """Where a term stands."""

    kind_known: bool
    bound: int = ANY
    left: Symbol | None = None  # the operator just before, which could take its first argument
    right: Symbol | None = None
    parent: Symbol | None = None


class _Rest(NamedTuple):
    """The arguments of a flattened term from `start` on, written as a term of their own."""

    term: Term
    args: tuple[Term, ...]
    start: int


class _Overloading(NamedTuple):
    """Whether another operator is written alike, and what else it has in common."""

    any: bool
    same_domain: bool
    same_kind: bool


class Printer:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._fixities = vocabulary.fixities
        self._overloading = {symbol: self._overloads(symbol) for symbol in self._fixities}
        self._texts = {symbol: _texts(form.pattern) for symbol, form in self._fixities.items()}

    @cached_property
    def is_treacherous(self) -> bool:
        """Whether precedences and kinds may not be enough to rule out a second reading."""
        roles = Counter([*SPECIALS[:2], ",", *self._vocabulary.variables])
        if self._vocabulary.numerals and any(map(exponent, self._vocabulary.tokens)):
            return True
        for name, symbols in self._vocabulary.signature.named.items():
            forms = [self._fixities[symbol] for symbol in symbols]
            if len(symbols) > 1 and any(s.assoc or HOLE in name for s in symbols):
                return True
            form = forms[0]
            roles.update([form.prefix, *[piece for piece in form.pattern if piece != HOLE]])
            if form.pattern and (
                HOLE * 2 in name
                or any(kind is not symbols[0].kind for kind in symbols[0].domain)
                or (form.open_left and form.gather[0] > form.prec)
                or (form.open_right and form.gather[-1] > form.prec)
                or (form.prec == 0 and (form.open_left or form.open_right))
            ):
                return True
        return max(roles.values()) > 1

    def write(
        self, term: Term, style: Style, bare: Container[Term] = (), kind_known: bool = False
    ) -> str:
        """`bare` has the leaves that need no sort where their kind is known."""
        if term.size > MAX_PRINTED:
            raise LimitExceeded(f"the term has more than {MAX_PRINTED:,} symbols to print")
        one_kind = len(self._vocabulary.signature.kinds) == 1
        out: list[str] = []
        todo: list[str | tuple[Term | _Rest, _Slot]] = [(term, _Slot(kind_known))]
        while todo:
            task = todo.pop()
            if isinstance(task, str):
                out.append(task)
                continue
            item, slot = task
            if isinstance(item, _Rest):
                todo += reversed(self._application(item, slot, style))
            elif item.key:
                out.append(self.leaf(item, item in bare and (slot.kind_known or one_kind)))
            elif item.symbol.form == ITERATED:
                todo += reversed(self._power(item, slot, style))
            else:
                whole = _Rest(item, readable_args(item), 0)
                todo += reversed(self._application(whole, slot, style))
        return "".join(out)

    def leaf(self, term: Term, bare: bool) -> str:
        if term.sort is self._vocabulary.qid_sort and term.is_literal:
            name = f"'{term.name}"
            if is_verbatim(name) and ":" not in name and name not in self._vocabulary.tokens:
                return name
        name = spell(term)
        declared = self._vocabulary.variables.get(name)
        if declared is not None and declared == term and name not in self._vocabulary.tokens:
            return name
        return name if bare else f"{name}:{term.sort.name}"

    def _overloads(self, symbol: Symbol) -> _Overloading:
        namesakes = self._vocabulary.signature.named[symbol.name]
        others = [s for s in namesakes if s is not symbol and s.arity == symbol.arity]
        is_numeral = self._vocabulary.numerals is not None and exponent(symbol.name) > 0
        is_taken = not symbol.arity and (is_numeral or symbol.name in self._vocabulary.variables)
        return _Overloading(
            is_taken or bool(others),
            is_taken or any(s.domain == symbol.domain for s in others),
            any(s.kind is symbol.kind for s in others),
        )

    def _power(
        self, term: Term, slot: _Slot, style: Style
    ) -> list[str | tuple[Term | _Rest, _Slot]]:
        base, count = as_power(term.symbol, term)
        if (term.symbol, base) != self._vocabulary.numerals:
            return self._application(_Rest(term, (base,), 0), slot, style, count)
        is_taken = str(count) in self._vocabulary.tokens or str(count) in self._vocabulary.variables
        return [f"({count}).{term.sort.name}" if is_taken else str(count)]

    def _application(
        self, item: _Rest, slot: _Slot, style: Style, count: int = 1
    ) -> list[str | tuple[Term | _Rest, _Slot]]:
        term, symbol = item.term, item.term.symbol
        form, overloading = self._fixities[symbol], self._overloading[symbol]
        if style is Style.PREFIX:
            qualified = overloading.any
        else:
            qualified = overloading.same_domain and not slot.kind_known
        known = not overloading.any or (
            (slot.kind_known or qualified) and not overloading.same_kind
        )
        mixfix = bool(form.pattern) and style is not Style.PREFIX and not _is_word(symbol)
        mixfix = mixfix and count == 1
        if mixfix:
            nests_one_way = min(form.gather, default=0) < form.prec <= max(form.gather, default=0)
            flat = form.open_left and form.open_right and nests_one_way
        else:
            flat = style is Style.PLAIN
        args: list[Term | _Rest]
        if flat or len(item.args) - item.start <= symbol.arity:
            args = list(item.args[item.start :])
        else:
            args = [item.args[item.start], item._replace(start=item.start + 1)]

        grouped = qualified or (mixfix and self._needs_parentheses(symbol, slot, style))
        parts: list[str | tuple[Term | _Rest, _Slot]] = ["("] if grouped else []
        if mixfix:
            slots = _slots(symbol, form, _Slot(known) if grouped else slot, known, len(args))
            texts = self._texts[symbol]
            parts.append(texts[0])
            for i, arg in enumerate(args):
                after = texts[-1] if i == len(args) - 1 else texts[min(i + 1, symbol.arity - 1)]
                parts += [(arg, slots[i]), after]
        elif args:
            inside = _Slot(known, PREFIX_GATHER)
            parts.append(form.prefix + ("(" if count == 1 else f"^{count}("))
            for arg in args:
                parts += [(arg, inside), ", "]
            parts[-1] = ")"
        else:
            parts.append(form.prefix)
        if grouped:
            sort = term.sort.tops()[0] if term.sort.is_kind else term.sort
            parts.append(f").{sort.name}" if qualified else ")")
        return parts

    def _needs_parentheses(self, symbol: Symbol, slot: _Slot, style: Style) -> bool:
        form = self._fixities[symbol]
        if form.prec > slot.bound:
            return True
        if style is Style.GROUPED:
            return slot.parent is not None or slot.bound < ANY
        if form.open_left and self._could_take(slot.left, symbol, 0):
            return True
        if form.open_right and self._could_take(slot.right, symbol, -1):
            return True
        if not (form.open_left and form.open_right):
            return False
        if slot.parent is None:
            return slot.bound == PREFIX_GATHER and "," in form.pattern
        # Maude would write a * (b + c) as a * b + c when they tie, which people misread.
        return slot.parent is not symbol and self._fixities[slot.parent].prec == form.prec

    def _could_take(self, neighbour: Symbol | None, symbol: Symbol, position: int) -> bool:
        """Whether a term of the neighbour's could be read as that argument of `symbol`."""
        return (
            neighbour is not None
            and neighbour.kind is symbol.domain[position]
            and self._fixities[neighbour].prec <= self._fixities[symbol].gather[position]
        )


def _is_word(symbol: Symbol) -> bool:
    """Whether it is a name like `key_of`, which nobody means as `key X of`."""
    name = symbol.name
    return symbol.arity == 1 and name.isidentifier() and name.strip(HOLE) == name


def _slots(symbol: Symbol, form: Fixity, outer: _Slot, known: bool, count: int) -> list[_Slot]:
    slots = [_Slot(known, bound, parent=symbol) for bound in form.gather]
    if form.open_left:
        slots[0] = _Slot(known, form.gather[0], outer.left, symbol, symbol)
    if form.open_right:
        slots[-1] = _Slot(known, form.gather[-1], symbol, outer.right, symbol)
    if count > symbol.arity:
        slots[1:1] = [_Slot(known, min(form.gather), symbol, symbol, symbol)] * (count - 2)
    return slots


def _texts(pattern: tuple[str, ...]) -> list[str]:
    """What is written before, between and after the arguments."""
    texts = [""]
    for i, piece in enumerate(pattern):
        if i and pattern[i - 1] not in tuple("([{") and piece not in tuple("()[]},"):
            texts[-1] += " "
        if piece == HOLE:
            texts.append("")
        else:
            texts[-1] += piece
    return texts
