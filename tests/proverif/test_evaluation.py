"""Random rules with `otherwise` and `fail`, against a direct interpreter of their meaning."""

from itertools import product

from cru_plugin import ParseError
from cru_proverif import loads
from support.seeds import randoms

HEAD = "const a, b: bitstring. fun h(bitstring): bitstring. fun p(bitstring, bitstring): bitstring."
FAIL = ("fail",)
MESSAGES = [("a",), ("b",), ("h", ("a",)), ("h", ("b",)), ("p", ("a",), ("b",))]


def text(tree):
    if isinstance(tree, str):
        return tree
    return f"{tree[0]}({', '.join(map(text, tree[1:]))})" if tree[1:] else tree[0]


def leaves(tree):
    return [tree] if isinstance(tree, str) else [x for arg in tree[1:] for x in leaves(arg)]


def random_pattern(random, depth=1):
    if depth and random.random() < 0.3:
        name, arity = random.choice([("h", 1), ("p", 2)])
        return (name, *(random_pattern(random, 0) for _ in range(arity)))
    return random.choice(
        ["x", "y", ("a",), ("b",), *(["u", "v", FAIL] * (random.random() < depth / 4))]
    )


def random_rule(random):
    args = [random_pattern(random), random_pattern(random)]
    return args, random.choice([*leaves(("", *args)), ("a",), ("b",), FAIL])


def matches(pattern, value, bound):
    if isinstance(pattern, str):
        return (value != FAIL or pattern in "uv") and bound.setdefault(pattern, value) == value
    pairs = zip(pattern[1:], value[1:], strict=False)
    return pattern[0] == value[0] and all(matches(*pair, bound) for pair in pairs)


def interpret(rules, args):
    for patterns, result in rules:
        if matches(("f", *patterns), ("f", *args), bound := {}):
            return bound.get(result, result)
    return FAIL


def evaluate(model, args):
    try:
        term = model.theory.normalize(model.parse_term(text(("f", *args))))
    except ParseError as error:
        assert "this term fails" in str(error)
        return FAIL
    return term.to_tree() if term.sort == "Msg" else FAIL


def test_the_first_rule_that_applies_gives_the_value():
    as_equations = as_cases = 0
    for random in randoms(60, "otherwise"):
        rules = [random_rule(random) for _ in range(random.randint(1, 3))]
        forall = "forall x, y: bitstring, u, v: bitstring or fail;"
        laws = [f"{forall} {text(('f', *args))} = {text(result)}" for args, result in rules]
        declaration = f"fun f(bitstring, bitstring): bitstring reduc {' otherwise '.join(laws)}"
        model = loads(f"{HEAD} {declaration} [private].")
        as_cases += bool(model.notes)
        as_equations += not model.notes
        for args in product([*MESSAGES, FAIL], repeat=2):
            assert evaluate(model, args) == interpret(rules, args), (declaration, args)
    assert as_equations and as_cases
