"""From terms to text."""

from __future__ import annotations

from enum import Enum
from typing import Final, final

from cru_plugin.errors import LimitExceeded
from cru_plugin.syntax.fixity import ANY, PREFIX_GATHER
from cru_plugin.syntax.lexer import POLL_EVERY, poll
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


@final
class _Form:
    """How an operator is written, and what it has in common with others that are written alike."""

    def __init__(self, vocabulary: Vocabulary, symbol: Symbol) -> None:
        fixity = vocabulary.fixities[symbol]
        self.symbol = symbol
        self.fixity = fixity
        self.texts = _texts(fixity.pattern)
        self.mixfix = bool(fixity.pattern) and not _is_word(symbol)
        self.infix = fixity.open_left and fixity.open_right
        self.tightest = min(fixity.gather) if fixity.gather else 0
        self.chains = self.infix and self.tightest < fixity.prec <= max(fixity.gather)

        namesakes = vocabulary.signature.named[symbol.name]
        others = [s for s in namesakes if s is not symbol and s.arity == symbol.arity]
        is_numeral = vocabulary.numerals is not None and exponent(symbol.name) > 0
        is_taken = not symbol.arity and (is_numeral or symbol.name in vocabulary.variables)
        self.overloaded = is_taken or bool(others)
        self.shares_domain = is_taken or any([s.domain == symbol.domain for s in others])
        self.shares_kind = any([s.kind is symbol.kind for s in others])


@final
class _Slot:
    """A term that is yet to be written, and where it stands."""

    __slots__ = ("args", "bound", "kind_known", "left", "parent", "right", "start", "term")

    def __init__(self, term: Term, kind_known: bool, bound: int, parent: _Form | None) -> None:
        self.term = term
        self.kind_known = kind_known
        self.bound = bound
        self.parent = parent
        self.left: _Form | None = None  # the operator just before, which could take an argument
        self.right: _Form | None = None
        # For the arguments of a flattened term from `start` on, written as a term of their own.
        self.args: tuple[Term, ...] | None = None
        self.start = 0


@final
class Printer:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._forms: dict[Symbol, _Form] = {}

    def write(
        self, term: Term, style: Style, bare: set[Term] | None = None, kind_known: bool = False
    ) -> str:
        """`bare` has the leaves that need no sort where their kind is known."""
        if term.size > MAX_PRINTED:
            raise LimitExceeded(f"the term has more than {MAX_PRINTED:,} symbols to print")
        one_kind = len(self._vocabulary.signature.kinds) == 1
        if term.key:
            return self.leaf(term, bare is not None and (kind_known or one_kind) and term in bare)
        out: list[str] = []
        todo: list[str | _Slot] = [_Slot(term, kind_known, ANY, None)]
        while todo:
            slot = todo.pop()
            if isinstance(slot, str):
                out.append(slot)
            elif slot.term.key:
                is_bare = bare is not None and (slot.kind_known or one_kind) and slot.term in bare
                out.append(self.leaf(slot.term, is_bare))
            elif slot.term.symbol.form == ITERATED:
                out.append(self._power(slot, style, todo))
            else:
                args = readable_args(slot.term) if slot.args is None else slot.args
                out.append(self._application(slot, args, 1, style, todo))
            if len(out) % POLL_EVERY == 0:
                poll(None)
        return "".join(out)

    def leaf(self, term: Term, bare: bool) -> str:
        vocabulary = self._vocabulary
        if term.sort is vocabulary.qid_sort and term.is_literal:
            name = f"'{term.name}"
            if is_verbatim(name) and ":" not in name and name not in vocabulary.tokens:
                return name
        name = spell(term)
        declared = vocabulary.variables.get(name)
        if declared is not None and declared == term and name not in vocabulary.tokens:
            return name
        return name if bare else f"{name}:{term.sort.name}"

    def _power(self, slot: _Slot, style: Style, todo: list[str | _Slot]) -> str:
        vocabulary, term = self._vocabulary, slot.term
        base, count = as_power(term.symbol, term)
        numerals = vocabulary.numerals
        if numerals is None or term.symbol is not numerals[0] or base != numerals[1]:
            return self._application(slot, (base,), count, style, todo)
        is_taken = str(count) in vocabulary.tokens or str(count) in vocabulary.variables
        return f"({count}).{term.sort.name}" if is_taken else str(count)

    def _application(
        self, slot: _Slot, args: tuple[Term, ...], times: int, style: Style, todo: list[str | _Slot]
    ) -> str:
        """What comes before the first argument. The rest goes on `todo`, from last to first."""
        term = slot.term
        symbol = term.symbol
        form = self._forms.get(symbol)
        if form is None:
            form = _Form(self._vocabulary, symbol)
            self._forms[symbol] = form
        if style is Style.PREFIX:
            qualified = form.overloaded
        else:
            qualified = form.shares_domain and not slot.kind_known
        known = not form.overloaded or ((slot.kind_known or qualified) and not form.shares_kind)
        mixfix = form.mixfix and times == 1 and style is not Style.PREFIX
        grouped = qualified or (mixfix and _needs_parentheses(form, slot, style))
        if qualified:
            sort = term.sort.tops()[0] if term.sort.is_kind else term.sort
            todo.append(f").{sort.name}")
        elif grouped:
            todo.append(")")

        count = len(args) - slot.start
        nests = count > symbol.arity and not (form.chains if mixfix else style is Style.PLAIN)
        if nests:
            count = 2
        fixity = form.fixity
        last = count - 1
        for i in range(last, -1, -1):
            if mixfix:
                inner = _Slot(args[slot.start + i], known, form.tightest, form)
                if i == 0 or i == last or count == symbol.arity:
                    inner.bound = fixity.gather[-1 if i == last else i]
                else:
                    inner.left = form
                    inner.right = form
                if i == last and fixity.open_right:
                    inner.left = form
                    inner.right = None if grouped else slot.right
                elif i == 0 and fixity.open_left:
                    inner.left = None if grouped else slot.left
                    inner.right = form
                todo.append(form.texts[-1 if i == last else min(i + 1, symbol.arity - 1)])
            else:
                inner = _Slot(args[slot.start + i], known, PREFIX_GATHER, None)
                todo.append(")" if i == last else ", ")
            if nests and i:
                inner.term = term
                inner.args = args
                inner.start = slot.start + 1
            todo.append(inner)

        if mixfix:
            text = form.texts[0]
        elif times > 1:
            text = f"{fixity.prefix}^{times}("
        else:
            text = fixity.prefix + "(" if count else fixity.prefix
        return "(" + text if grouped else text


def _needs_parentheses(form: _Form, slot: _Slot, style: Style) -> bool:
    fixity, parent = form.fixity, slot.parent
    if fixity.prec > slot.bound:
        return True
    if style is Style.GROUPED:
        return parent is not None or slot.bound < ANY
    if fixity.open_left and _could_take(slot.left, form, 0):
        return True
    if fixity.open_right and _could_take(slot.right, form, -1):
        return True
    if not form.infix:
        return False
    if parent is None:
        return slot.bound == PREFIX_GATHER and "," in fixity.pattern
    # Maude would write a * (b + c) as a * b + c when they tie, which people misread.
    return parent.symbol is not form.symbol and parent.fixity.prec == fixity.prec


def _could_take(neighbour: _Form | None, form: _Form, position: int) -> bool:
    """Whether a term of the neighbour's could be read as that argument of the operator."""
    return (
        neighbour is not None
        and neighbour.symbol.kind is form.symbol.domain[position]
        and neighbour.fixity.prec <= form.fixity.gather[position]
    )


def _is_word(symbol: Symbol) -> bool:
    """Whether it is a name like `key_of`, which nobody means as `key X of`."""
    name = symbol.name
    return symbol.arity == 1 and name.isidentifier() and name.strip(HOLE) == name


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
