"""Random theories that have any mix of what a conversion might lose."""

from cru_plugin import TheoryBuilder

SORTS = ["Key", "Data", "Id", "Fresh", "Public", "Nat", "Real", "Role", "Term", "Strand", "Bool"]
NAMES = [
    ["k", "j", "X", "S", "nil", "empty", "true", "noMsg", "2/1", "initiator"],
    ["h", "-_", "+", "irr", "s", "_inI", "secret", "not_"],
    ["enc", "pair", "_/_", "_;_", "_,_", "_==_", "_<_", "_and_", "__", "_in_", "_+=+_"],
]
TEXTS = ["grammar-arg-1", "private", "private; x", "; ", 'a "b" \\n', "one\rtwo\n", "λ\u2028"]
_AXIOMS = [
    {"comm": True},
    {"assoc": True},
    {"assoc": True, "comm": True},
    {"assoc": True, "comm": True, "identity": "c"},
    {"identity": "c", "identity_side": "left"},
    {"idem": True},
]


def random_theory(random):
    def rarely():
        return random.random() < 0.15

    def marks():
        found = {mark: rarely() for mark in ("ctor", "private", "destructor")}
        return found | {"metadata": random.choice(TEXTS) if rarely() else ""}

    top = random.choice(["Msg", "Msg", "Msg", "Elem"])
    lower = random.sample(SORTS, random.choice([0, 0, 1, 2]))
    builder = TheoryBuilder("RANDOM").sort(top, *lower).op("c", (), top)
    for sort in lower:
        if not rarely():
            builder.subsort(sort, top)
    made = []
    for arity, names in enumerate(NAMES):
        for name in random.sample(names, 2):
            axioms = random.choice(_AXIOMS) if arity == 2 and random.random() < 0.3 else {}
            result = top if arity else random.choice([top, *lower])
            builder.op(name, [top] * arity, result, **axioms, **marks())
            made += [(name, arity)] * bool(arity and not axioms)
    undone = random.sample(made, 2)
    for number in range(len(undone)):
        builder.op(f"undo{number}", [top], top, **marks())
    bare = builder.build()
    for number, (name, arity) in enumerate(undone):
        args = [bare.var(variable, top) for variable in "UV"[:arity]]
        builder.equation(
            bare.app(f"undo{number}", bare.app(name, *args)),
            args[0],
            label=random.choice(["law", "two words"]) if rarely() else "",
            variant=not rarely(),
            nonexec=rarely() and rarely(),
            metadata=random.choice(TEXTS) if rarely() else "",
        )
    return builder.build()
