"""The documents of narrowing steps and of paths."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from attrs import astuple

from cru_plugin.api.core import TheoryCore
from cru_plugin.api.declarations import Rule
from cru_plugin.api.result import Result
from cru_plugin.api.steps import Path, Step
from cru_plugin.api.substitution import flatten, from_pairs
from cru_plugin.api.term import wrap
from cru_plugin.storage import schema
from cru_plugin.storage.graphs import Nodes, Table
from cru_plugin.storage.schema import malformed


def steps_document(result: Result[Any]) -> schema.StepsDocument:
    paths: list[Path] = [answer for answer in result if isinstance(answer, Path)]
    steps: list[Step] = [step for path in paths for step in path.steps] if paths else list(result)
    numbers = {rule: n for n, rule in enumerate(dict.fromkeys(step.rule for step in steps))}
    shown = [*(step.term for step in steps), *(path.start for path in paths)]
    shown += [side for rule in numbers for side in (rule.left, rule.right)]
    mappings = [m for step in steps for m in (step.substitution, step.matcher)]
    mappings += [path.substitution for path in paths]
    table = Table([t._inner for t in shown] + [t for m in mappings for t in flatten(m._pairs)])

    def stored(steps: Sequence[Step]) -> list[schema.Step]:
        return [
            schema.Step(
                table.number(step.term._inner),
                table.pairs(step.substitution._pairs),
                numbers[step.rule],
                step.position,
                table.pairs(step.matcher._pairs),
            )
            for step in steps
        ]

    rules = [
        schema.UsedRule(table.number(rule.left._inner), table.number(rule.right._inner), *rule[2:6])
        for rule in numbers
    ]
    written = [
        schema.Path(
            table.number(p.start._inner), table.pairs(p.substitution._pairs), stored(p.steps)
        )
        for p in paths
    ]
    stats, own = schema.Stats(*result.stats), [] if paths else stored(steps)
    return schema.StepsDocument(result.complete, stats, table.graph, rules, own, written)


def steps_result(core: TheoryCore, document: schema.StepsDocument, of_paths: bool) -> Result[Any]:
    nodes = Nodes(core, document.graph)
    rules = [
        Rule(wrap(core, left), wrap(core, right), *astuple(rule)[2:])
        for n, rule in enumerate(document.rules)
        for left, right in nodes.pairs([(rule.left, rule.right)], f"$.rules[{n}]")
    ]

    def step(stored: schema.Step, path: str) -> Step:
        if not 0 <= stored.rule < len(rules):
            raise malformed(f"expected the number of a rule @ {path}.rule")
        return Step(
            wrap(core, nodes.at(stored.term, f"{path}.term")),
            from_pairs(core, nodes.bindings(stored.bindings, f"{path}.bindings")),
            rules[stored.rule],
            stored.position,
            from_pairs(core, nodes.bindings(stored.matcher, f"{path}.matcher")),
        )

    if document.steps if of_paths else document.paths:
        raise malformed(f"unexpected field @ $.{'steps' if of_paths else 'paths'}")
    answers: list[Any] = [step(each, f"$.steps[{n}]") for n, each in enumerate(document.steps)]
    answers += [
        Path(
            tuple(step(each, f"$.paths[{n}].steps[{m}]") for m, each in enumerate(path.steps)),
            from_pairs(core, nodes.bindings(path.bindings, f"$.paths[{n}].bindings")),
            wrap(core, nodes.at(path.start, f"$.paths[{n}].start")),
        )
        for n, path in enumerate(document.paths)
    ]
    noun = "path" if of_paths else "step"
    return Result(answers, noun, document.complete, False, *astuple(document.stats))
