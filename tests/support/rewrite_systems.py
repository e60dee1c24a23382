"""Small random rewrite systems, with no promise of termination or confluence."""

from cru_plugin import Theory, TheoryError


def text(random, depth, leaves):
    if depth == 0 or random.random() < 0.2:
        return random.choice(leaves)
    name, arity = random.choice([("f", 1), ("g", 1), ("p", 2), ("s", 2), ("s", 2)])
    return f"{name}({', '.join(text(random, depth - 1, leaves) for _ in range(arity))})"


def system(random, axioms):
    while True:
        equations = ""
        for _ in range(random.randint(1, 3)):
            left = text(random, 2, "abXXY")
            right = text(random, random.randint(0, 2), ["a", "b", *filter(left.count, "XY")])
            equations += f"eq {left} = {right} . "
        try:
            return Theory.parse(
                f"fmod R is sort S . ops a b : -> S . ops f g : S -> S . op p : S S -> S . "
                f"op s : S S -> S {f'[{axioms}]' * bool(axioms)} . vars X Y : S . {equations} endfm"
            )
        except TheoryError:  # a left side is a variable
            continue
