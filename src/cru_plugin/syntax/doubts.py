"""The operators whose printed terms may have a second reading, despite precedences and kinds.

Text without them has none. Each of its tokens but `(`, `)` and `,` belongs to one operator, so
only those operators can take part in a parse. A prefix form of fixed arity must take its commas,
which leaves none for an operator such as `_,_`.
"""

from __future__ import annotations

from cru_plugin.syntax.fixity import Fixity
from cru_plugin.syntax.names import HOLE
from cru_plugin.syntax.spec import exponent
from cru_plugin.syntax.vocabulary import Vocabulary
from cru_plugin.terms.symbols import Symbol


def doubtful_operators(vocabulary: Vocabulary) -> set[Symbol]:
    fixities, named = vocabulary.fixities, vocabulary.signature.named
    if vocabulary.numerals is not None and any([exponent(token) for token in vocabulary.tokens]):
        return set(fixities)
    roles = dict.fromkeys(["(", ")", ",", *vocabulary.variables], 1)
    for symbols in named.values():
        pattern = max([fixities[symbol].pattern for symbol in symbols])
        if pattern and set(pattern) <= {HOLE, "(", ")"}:  # such as `__`, which fits any text
            return set(fixities)
        for token in (fixities[symbols[0]].prefix, *pattern):
            if token != HOLE:
                roles[token] = roles.get(token, 0) + 1

    doubtful: set[Symbol] = set()
    for name, symbols in named.items():
        first = symbols[0]
        form = fixities[first]
        has_assoc = any([symbol.assoc for symbol in symbols])
        frees_commas = (has_assoc and not form.pattern) or len({s.arity for s in symbols}) > 1
        if (
            (len(symbols) > 1 and (has_assoc or HOLE in name))
            or (frees_commas and roles[","] > 1)
            or any([roles.get(token, 0) > 1 for token in (form.prefix, *form.pattern)])
            or (form.pattern and _is_slippery(first, form))
        ):
            doubtful.update(symbols)
    return doubtful


def _is_slippery(symbol: Symbol, form: Fixity) -> bool:
    """Whether a mixfix operator may take more, or less, than the printer expects."""
    return (
        HOLE * 2 in symbol.name
        or any([kind is not symbol.kind for kind in symbol.domain])
        or (form.open_left and form.gather[0] > form.prec)
        or (form.open_right and form.gather[-1] > form.prec)
        or (form.prec == 0 and (form.open_left or form.open_right))
    )
