"""Compares two transcripts of a dialogue with Maude's matcher, in a process of its own.

Reads [module, [[command, reply, reference], ...]] as JSON, and prints each command that differs.
"""

import json
import re
import sys

import maude


def rows(reply, letter):
    """Each answer's variables, and a list of its terms. New variables get the letter."""
    found = []
    for block in re.split(r"(?:Unifier|Matcher|Variant) \d+\n|result ", reply)[1:]:
        bindings = sorted(re.findall(r"^(\S+) --> (.*)", block, re.M))
        terms = [value for _, value in bindings] + re.findall(r"^[A-Z]\w+: (.*)", block, re.M)
        text = "".join(f"cons({term}, " for term in terms) + "nil" + ")" * len(terms)
        text = text.replace("#", f"{letter}0").replace("%", f"{letter}1")
        found.append(([name for name, _ in bindings], text))
    return found


def canonical(module, text):
    term = module.parseTerm(text)
    term.reduce()  # the module has no equations, so this only orders AC arguments
    return term


def covers(module, general, special, exact):
    """Whether each of the special answers is an instance of a general one."""
    patterns = [(names, canonical(module, text)) for names, text in general]
    for names, text in special:
        term = canonical(module, text)
        if not any(
            names == others
            and (term.equal(pattern) if exact else next(term.match(pattern), None) is not None)
            for others, pattern in patterns
        ):
            return False
    return True


def main():
    text, cases = json.load(sys.stdin)
    maude.init(advise=False)
    maude.input(re.sub(r"(?m)^\s*eq .*\n", "", text))
    module = maude.getModule("MSG")
    for command, reply, reference in cases:
        ours, theirs = rows(reply, "a"), rows(reference, "b")
        exact = command.startswith(("reduce", "match"))
        same = covers(module, ours, theirs, exact) and covers(module, theirs, ours, exact)
        if not same or len(ours) > len(theirs):
            print(command, reply, reference, sep="\n")


if __name__ == "__main__":
    main()
