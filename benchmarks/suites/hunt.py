"""The hunt for cliffs: seeded random theories and queries, and the worst of their ratios."""

from collections.abc import Iterator
from typing import NamedTuple

from benchmarks import referee
from benchmarks.cases import Case, parse_cases
from benchmarks.cliffs import families, mixtures
from benchmarks.cliffs.bound import BOUND, FACTOR, FLOOR, is_past
from benchmarks.peer import time_maude
from benchmarks.report import Settings, Table, figure, outcome
from benchmarks.timing import Timing, time_cases

_OF_A_FAMILY = 3
_MIXTURES = 40
_OF_A_MIXTURE = 10
_LISTED = 12


class Suspect(NamedTuple):
    name: str
    case: Case
    auto: Timing
    variant: Timing
    maude: Timing

    @property
    def ratio(self) -> float:
        return self.maude.seconds / self.auto.seconds

    @property
    def is_undecided(self) -> bool:
        return self.auto.answers is None and self.maude.answers is None


def run(settings: Settings) -> Table:
    count = 0
    suspects: list[Suspect] = []
    for script in _scripts(settings.seed):
        cases = parse_cases(script)
        count += len(cases)
        suspects += _suspects(cases, settings)

    decided = [each for each in suspects if not each.is_undecided]
    past = [each for each in decided if each.auto.answers is None or is_past(each.auto, each.maude)]
    beaten = [
        each
        for each in suspects
        if each.variant.answers is not None and is_past(each.auto, each.variant)
    ]
    columns = ["", "Maude", "`auto`", "ratio", "`variant`"]
    table = Table(f"The hunt for cliffs, with seed {settings.seed}", columns)
    for each in sorted(decided, key=lambda each: each.ratio)[:_LISTED]:
        times = outcome(each.maude), outcome(each.auto), figure(each.ratio), outcome(each.variant)
        table.rows.append([each.name, *times])
    table.notes.append(
        f"Solving alone. Of {count} commands, {len(suspects)} took `auto` over {FLOOR * 1e3:g} ms; "
        f"these are the worst. Only those go to Maude and `variant`, which are stopped once they "
        f"cannot win. {BOUND} {len(past)} are past it. With `variant` in Maude's place, "
        f"{len(beaten)} are. On {len(suspects) - len(decided)}, both we and Maude were stopped at "
        f"{_stop(settings):g} s."
    )
    for each in dict.fromkeys(past + beaten):
        table.notes.append(f"\n    *** {each.name}\n    {each.case.command.strip()}")
    return table


def _scripts(seed: int) -> Iterator[str]:
    for name in families.FAMILIES:
        yield families.script(name, seed, _OF_A_FAMILY)
    for number in range(_MIXTURES):
        yield mixtures.script(seed * _MIXTURES + number, _OF_A_MIXTURE)


def _stop(settings: Settings) -> float:
    return settings.brief / 8


def _suspects(cases: list[Case], settings: Settings) -> list[Suspect]:
    ours = time_cases(cases, _stop(settings), 1)
    slow = [i for i, timing in enumerate(ours) if timing.seconds > FLOOR]
    if not slow:
        return []
    if any(ours[i].answers is not None for i in slow):
        ours = time_cases(cases, _stop(settings), settings.rounds)  # once may be bad luck
        slow = [i for i in slow if ours[i].seconds > FLOOR]
    chosen = [cases[i] for i in slow]
    longest = max((ours[i].seconds for i in slow), default=0)
    theirs = time_maude(chosen, longest)
    plain = time_cases(cases, longest / FACTOR, 1, "variant")
    referee.compare_existence([ours[i].answers for i in slow], [t.answers for t in theirs])
    return [
        Suspect(f"{cases[i].module.lower()} {i + 1}", cases[i], ours[i], plain[i], their)
        for i, their in zip(slow, theirs, strict=True)
    ]
