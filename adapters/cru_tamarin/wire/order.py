"""The order in which Maude lists a command's variables.

Tamarin numbers its new variables by the order of the bindings, and a saved proof names them.
Maude lists variables as it meets them once the arguments of commutative operators are sorted.
"""

from __future__ import annotations

from itertools import chain

from cru_tamarin.wire.syntax import TOKEN, Module, WireError

# A term's symbols in prefix order, as ranks, so that keys compare as Maude's terms do. A variable
# also leaves its text. Keys are flat, since comparing nested tuples would recurse.
_Key = tuple[int | str, ...]

_ARITY = 1 << 32  # operators go by arity, then by declaration
_VARIABLES = _ARITY // 2  # after the constants


class Order:
    """Variables go by when the dialogue first used their sort, and then their name."""

    def __init__(self, module: Module) -> None:
        self._module = module
        self._ranks = {
            (name, arity): arity * _ARITY + n for n, (name, arity) in enumerate(module.declared)
        }
        self._sorts: dict[str, int] = {}
        self._names: dict[str, int] = {}
        self._variables: dict[str, _Key] = {}
        for sides in module.equations:
            self.meet(" ".join(sides))

    def meet(self, text: str) -> None:
        """Take note of a command's variables."""
        found = self._module.variables(text)
        new = {token: token.split(":") for token in found if token not in self._variables}
        sorts, names = self._sorts, self._names
        if any(sort not in sorts for _, sort in new.values()):
            for token in filter(new.__contains__, self._as_built(text)):
                sorts.setdefault(new[token][1], len(sorts))
        for token, (name, sort) in new.items():
            rank = _VARIABLES + sorts.setdefault(sort, len(sorts))
            self._variables[token] = rank, names.setdefault(name, len(names)), token

    def _as_built(self, text: str) -> list[str]:
        """The leaves in the order that Maude builds them, which in a sum is from the right."""
        args: list[list[str]] = []
        calls: list[tuple[str, list[list[str]]]] = []
        for token in TOKEN.findall(text):
            if token[-1] == "(":
                calls.append((token[:-1], args))
                args = []
            elif token == ")" and calls:
                name, outer = calls.pop()
                outer.append([*chain(*(args[::-1] if name in self._module.sums else args))])
                args = outer
            else:
                args.append([token])
        return [*chain(*args)]

    def variables(self, terms: list[str]) -> list[str]:
        """The distinct variables of terms that have been met."""
        found: list[int | str] = []
        for text in dict.fromkeys(terms):
            try:
                found += self._key(text)
            except (KeyError, IndexError):
                raise WireError(f"this is not a term of the module: {text[:200]}") from None
        return [part for part in dict.fromkeys(found) if isinstance(part, str)]

    def _key(self, text: str) -> _Key:
        ranks, variables = self._ranks, self._variables
        sums, commutative = self._module.sums, self._module.commutative
        args: list[_Key] = []
        calls: list[tuple[str, list[_Key]]] = []
        for token in TOKEN.findall(text):
            if token == ")":
                name, outer = calls.pop()
                if name not in sums:
                    if name in commutative:
                        args.sort()
                    outer.append(sum(args, (ranks[name, len(args)],)))
                elif calls and calls[-1][0] == name:
                    outer += args
                else:
                    outer.append(_sum_key(ranks[name, 2], args))
                args = outer
            elif token[-1] == "(":
                calls.append((token[:-1], args))
                args = []
            elif token in variables:
                args.append(variables[token])
            elif token[-1] == ")":
                args.append((ranks[token[0], 1], int(token[2:-1])))
            else:
                args.append((ranks[token, 0],))
        return args[0]


def _sum_key(rank: int, args: list[_Key]) -> _Key:
    """Sums go by their number of different arguments, then each one's multiplicity and itself."""
    counts: dict[_Key, int] = {}
    for arg in sorted(args):
        counts[arg] = counts.get(arg, 0) + 1
    key: list[int | str] = [rank, len(counts)]
    for arg, count in counts.items():
        key.append(count)
        key += arg
    return tuple(key)
