"""Queries of every kind and strategy, and their answers as text. Run it to print them."""

from benchmarks.hard import STRATEGIES, builtin

from cru_plugin import Substitution, to_json

PROBLEMS = [
    "X xor Y =? h(Z) xor a",
    "pair(X xor Y, h(Y)) =? pair(a, h(b))",
    "h(X) xor h(Y) =? h(a) xor h('n')",
    "X ++ Y =? U ++ V",
    "X ++ X ++ Y =? a ++ a ++ h(Z) ++ 'n'",
    "sdec(X, K) =? h(sdec(Y, K))",
    "sdec(X, Y) xor a =? b",
    "h(X) =? X ++ a",
]
SUBJECTS = ["X xor Y <=? a xor h(Z)", "X ++ Y <=? a ++ b ++ Z", "sdec(X, Y) <=? a"]
TERMS = ["X xor Y", "sdec(sdec(X, Y), Z)", "h(X xor a) ++ sdec(Y, b)"]


def cold_theory():
    return builtin("xor", "multiset", "symmetric-encryption", "abelian-group")


def lines(answers):
    return [f"{a} {to_json(a if isinstance(a, Substitution) else a.term)}" for a in answers]


JOBS = [
    *(lambda t, p=p, s=s: lines(t.unify(p, strategy=s)) for p in PROBLEMS for s in STRATEGIES),
    *(lambda t, p=p: lines(t.unify(p, minimal=True)) for p in PROBLEMS),
    *(lambda t, p=p: lines(t.unifiers(p)) for p in PROBLEMS),
    *(lambda t, p=p, s=s: lines(t.match(p, strategy=s)) for p in SUBJECTS for s in STRATEGIES),
    *(lambda t, term=term: lines(t.variants(term)) for term in TERMS),
    *(lambda t, term=term: [str(t.normalize(f"({term}) xor Y xor b"))] for term in TERMS),
    lambda t: [str(declaration) for declaration in t.decomposition.constructors],
    lambda t: lines(t.unify("X + X + h(Y) =? a + (- Z)")),
    lambda t: [t.to_maude(), to_json(t)],
]

if __name__ == "__main__":
    theory = cold_theory()
    for job in JOBS:
        print(ascii(job(theory)))
