"""Finding the generalisations of a term among 20,000: by the index, and by matching each."""

from collections.abc import Callable, Iterator
from random import Random
from time import perf_counter

from benchmarks.referee import Disagreement
from benchmarks.report import Settings, Table, duration, figure
from cru_plugin import Substitution, Term, Theory

_TERMS = 20_000
_QUERIES = 200
_SCANNED = 5  # of the queries are also matched against every term
_ARITIES = {"h": 1, "pk": 1, "pair": 2, "enc": 2, "sign": 2}
_FACTS = [f"fact{n}" for n in range(6)]
_CONSTANTS = list("abcdef")

_Tree = tuple[object, ...] | str


def run(settings: Settings) -> Table:
    columns = ["", "adding one", "candidates", "that match", "matching each", "index", "ratio"]
    columns += ["confirmed", "ratio"]
    table = Table("The term index", columns)
    for name, theory, terms, queries in _workloads():
        index = theory.index()
        started = perf_counter()
        for number, term in enumerate(terms):
            index.add(term, number)
        adding = (perf_counter() - started) / len(terms)

        started = perf_counter()
        candidates = [list(index.generalizations(query)) for query in queries]
        finding = (perf_counter() - started) / len(queries)
        found = [
            [number for term, number in pairs if theory.match([(term, query)])]
            for query, pairs in zip(queries, candidates, strict=True)
        ]
        indexed = (perf_counter() - started) / len(queries)

        started = perf_counter()
        scanned = [
            [number for number, term in enumerate(terms) if theory.match([(term, query)])]
            for query in queries[:_SCANNED]
        ]
        scanning = (perf_counter() - started) / _SCANNED
        if scanned != found[:_SCANNED]:
            raise Disagreement(f"the index lost a term among the {name}")
        counts = [f"{sum(map(len, each)) / len(queries):.1f}" for each in (candidates, found)]
        times = [duration(scanning)]
        for seconds in (finding, indexed):
            times += [duration(seconds), figure(scanning / seconds)]
        table.rows.append([name, duration(adding), *counts, *times])
    table.notes.append(
        f"Means for one query among {_TERMS:,} distinct terms. Confirmed adds matching each "
        "candidate. Both leave out building the index. The target is a ratio of at least 50."
    )
    return table


def _workloads() -> Iterator[tuple[str, Theory, list[Term], list[Term]]]:
    constructors = _ARITIES | dict.fromkeys(_CONSTANTS, 0) | dict.fromkeys(_FACTS, 2)
    theory = Theory.builtin("xor", "multiset").with_constructors(**constructors)
    random = Random(1)

    def message(depth: int, arities: dict[str, int], variables: float = 0.3) -> _Tree:
        if not depth or random.random() < 0.15:
            is_variable = random.random() < variables
            return random.choice("XYZ") if is_variable else (random.choice(_CONSTANTS),)
        root = random.choice(list(arities))
        return (root, *[message(depth - 1, arities, variables) for _ in range(arities[root])])

    def fact(depth: int, arities: dict[str, int]) -> _Tree:
        return (random.choice(_FACTS), message(depth, arities), message(depth, arities))

    def state() -> _Tree:
        return ("_++_", *[fact(1, _ARITIES) for _ in range(random.randint(2, 4))], "Rest")

    shapes: dict[str, Callable[[], _Tree]] = {
        "free facts": lambda: fact(3, _ARITIES),
        "facts with XOR": lambda: fact(3, _ARITIES | {"_xor_": 2}),
        "multisets of facts": state,
    }
    for name, shape in shapes.items():
        distinct: dict[Term, None] = {}
        while len(distinct) < _TERMS:
            distinct[theory.from_tree(shape())] = None
        terms, queries = list(distinct), []
        for term in random.sample(terms, _QUERIES):
            values = {v: theory.from_tree(message(2, _ARITIES, 0)) for v in term.variables}
            queries.append(theory.normalize(Substitution(values)(term)))
        yield name, theory, terms, queries
