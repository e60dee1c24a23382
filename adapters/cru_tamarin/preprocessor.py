"""A theory's items in order, with `#include`, `#define` and `#ifdef` carried out."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from cru_plugin import read_text
from cru_tamarin.grammar import Node, parse
from cru_tamarin.names import IDENTIFIER, hint
from cru_tamarin.scanner import Scanner
from cru_tamarin.skipping import item_ahead, skip_formal_comment
from cru_tamarin.walking import Walk, run

MAX_INCLUDES = 10_000  # files that each include the next one twice would never end

_COMMON_ITEMS = ["rule", "builtins", "functions", "equations", "macros", "lemma", "restriction"]


class _File(NamedTuple):
    scanner: Scanner
    path: str  # the real one, to find cycles
    branches: list[int]  # where each open #ifdef starts


def items(scanner: Scanner, flags: Iterable[str]) -> Iterator[tuple[str, Scanner]]:
    """Each item's keyword, with a scanner just after it. The caller reads to the item's end."""
    defined = set(flags)
    files = [_File(scanner, os.path.realpath(scanner.source), [])]
    includes = 0
    while files:
        scanner, _, branches = files[-1]
        start = scanner.skip_space()
        keyword = item_ahead(scanner)
        if keyword == "end" if len(files) == 1 else start == len(scanner.text):
            if branches:
                raise scanner.error("this #ifdef has no #endif", branches[-1])
            files.pop()
            continue
        if keyword is None or keyword == "end":
            advice = hint(scanner.take(r"\w+") or "", _COMMON_ITEMS)
            scanner.at = start
            others = "another item, or `end`" if len(files) == 1 else "or another item"
            raise scanner.unexpected(f"a rule, a declaration, {others}", advice)
        if keyword == "{*":
            skip_formal_comment(scanner)
            continue
        scanner.at += len(keyword)
        if keyword == "#define":
            defined.add(scanner.expect(IDENTIFIER, "a flag"))
        elif keyword == "#include":
            includes += 1
            if includes > MAX_INCLUDES:
                raise scanner.error(f"more than {MAX_INCLUDES:,} files are included", start)
            files.append(_include(files))
        elif keyword == "#ifdef":
            holds = run(_holds(parse(scanner, "condition"), defined))
            if holds or _skip_branch(scanner, "#else|#endif", start) == "#else":
                branches.append(start)
        elif keyword in ("#else", "#endif"):
            if not branches:
                raise scanner.error(
                    f"this {keyword} has no #ifdef (as in Tamarin, a branch that is left out "
                    "ends at its first #else or #endif, even a nested one)",
                    start,
                )
            opening = branches.pop()
            if keyword == "#else":
                _skip_branch(scanner, "#endif", opening)
        else:
            yield keyword, scanner


def _skip_branch(scanner: Scanner, ends: str, opening: int) -> str:
    found = re.compile(ends).search(scanner.text, scanner.at)
    if found is None:
        raise scanner.error("this #ifdef has no #endif", opening)
    scanner.at = found.end()
    return found[0]


def _holds(condition: Node, flags: set[str]) -> Walk[bool]:
    if condition.kind == "word":
        return condition.name in flags
    values = []
    for part in condition.args:
        values.append((yield _holds(part, flags)))
    return any(values) if condition.name == "|" else all(values) != (condition.name == "not")


def _include(files: list[_File]) -> _File:
    scanner = files[-1].scanner
    start = scanner.skip_space()
    name = scanner.expect(r'"[^"\n\0]+"', 'a "path"')[1:-1]
    path = os.path.join(os.path.dirname(scanner.source), name)
    real = os.path.realpath(path)
    if any(file.path == real for file in files):
        chain = " includes ".join([*(file.scanner.source or "the text" for file in files), path])
        raise scanner.error(f"the includes form a cycle: {chain}", start)
    if not os.path.isfile(path):
        raise scanner.error(f"cannot include {path}: there is no such regular file", start)
    try:
        return _File(Scanner(read_text(path), path), real, [])
    except OSError as error:
        raise scanner.error(f"cannot include {path}: {error.strerror}", start) from None
