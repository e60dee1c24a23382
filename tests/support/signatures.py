"""Random mixfix signatures, and terms and texts over them."""

from cru_plugin.errors import TheoryError
from cru_plugin.syntax.reader import read_module
from cru_plugin.terms.term import make, variable

NAMES = [
    "_+_", "_*_", "_;_", "_,_", "__", "-_", "_-_", "_!", "~_", "<_|_>", "[_]", "_[_]", "{_,_}",
    "if_then_fi", "when_do_", "when_do_or_", "_?_:_", "+(_)", "<__>", "_@__", "f", "f", "g",
]  # fmt: skip
SORTS = ["A", "A", "A", "Low", "B"]


def random_module(rng, more=()):
    lines = ["sorts A Low B", "subsort Low < A", "op a : -> A", "op c : -> Low", "op b : -> B"]
    lines += ["op nil : -> A", "op nil : -> B", "var V : A"][: rng.randrange(4)]
    for name in rng.choices(NAMES, k=rng.randint(2, 6)):
        arity = name.count("_") or rng.randint(1, 3 if name == "g" else 2)
        rank = rng.choices(SORTS, k=arity + 1)
        attributes = []
        if arity == 2 and name != "g" and rng.random() < 0.4:
            rank = [rank[0]] * 3
            attributes.append(rng.choice(["assoc", "comm", "assoc comm"]))
        if "_" in name and rng.random() < 0.4:
            attributes.append(f"prec {rng.choice([0, 10, 15, 41, 50, 100])}")
        if "_" in name and rng.random() < 0.3:
            attributes.append(f"gather ({' '.join(rng.choices('eEE&', k=arity))})")
        head = f"op {name} : {' '.join(rank[:-1])} -> {rank[-1]}"
        kinds = head.replace("Low", "A").split(" ->")[0]
        if not any(line.replace("Low", "A").startswith(kinds + " ->") for line in lines):
            lines.append(head + (f" [{' '.join(attributes)}]" if attributes else ""))
            if not any("assoc" in each for each in attributes) and rng.random() < 0.3:
                rank = [sort if sort == "B" else rng.choice(["A", "Low"]) for sort in rank]
                lines.append(f"op {name} : {' '.join(rank[:-1])} -> {rank[-1]} [ditto]")
    try:
        body = "".join(f"{line} .\n" for line in [*lines, *more])
        return read_module(f"fmod M is\n{body}endfm")
    except TheoryError:
        return random_module(rng, more)


def random_term(rng, signature, kind, depth, leaves=(variable,)):
    symbols = [s for s in signature.symbols if s.kind is kind and bool(s.arity) == (depth > 0)]
    if not symbols or rng.random() < 0.15:
        return rng.choice(leaves)(rng.choice("VXY"), rng.choice(kind.members))
    symbol = rng.choice(symbols)
    args = [random_term(rng, signature, k, rng.randrange(depth), leaves) for k in symbol.domain]
    return make(symbol, args)


def random_terms(rng, module, count, leaves=(variable,)):
    signature = module.signature
    kinds = rng.choices(signature.kinds, k=count)
    return [random_term(rng, signature, kind, 4, leaves) for kind in kinds]


def without_some_parentheses(rng, text):
    kept, dropped = [], []
    for position, char in enumerate(text):
        if char == "(":
            dropped.append(text[position - 1 : position] in ("", " ", "(") and rng.random() < 0.8)
        drop = dropped[-1] if char == "(" else char == ")" and dropped.pop()
        kept.append(" " if drop else char)
    return "".join(kept)
