"""What a long-lived host needs: queries that stop, memory that stays flat, and a use for cores."""

import gc
import os
import signal
import subprocess
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from multiprocessing import get_context
from multiprocessing.connection import Connection
from statistics import median
from threading import Event, Timer
from time import monotonic, sleep
from typing import NamedTuple

from benchmarks.report import Settings, Table, duration, figure
from cru_plugin import CruError, LimitExceeded, Limits, Query, Theory

STRATEGIES = ("auto", "variant", "fast", "cr", "cr+fast")
_MOMENTS = (0.003, 0.03, 0.3, 1.0, 3.0)  # seconds into a query
_SPAWN = get_context("spawn")

_COUNTER = """
fmod COUNTER is
  sort Bits .
  op nil : -> Bits .
  ops o l next : Bits -> Bits .
  op repeat : Bits Bits -> Bits .
  vars B N : Bits .
  eq next(nil) = l(nil) .
  eq next(o(B)) = l(B) .
  eq next(l(B)) = o(next(B)) .
  eq repeat(nil, B) = next(B) .
  eq repeat(l(N), B) = repeat(N, repeat(N, B)) .
endfm
"""


def builtin(*names: str) -> Theory:
    return Theory.builtin(*names).with_constructors(h=1, pair=2, a=0, b=0)


def _join(operator: str, pattern: str, count: int) -> str:
    return f" {operator} ".join(pattern.format(n) for n in range(count))


class Hard(NamedTuple):
    """A query that goes on for seconds at least. `easy` is a problem in the same theory."""

    theory: Callable[[], Theory]
    ask: Callable[[Theory, Limits], object]
    easy: str


def _unifying(name: str, problem: str, easy: str, **options: object) -> Hard:
    return Hard(partial(builtin, name), lambda t, at: t.unify(problem, limits=at, **options), easy)


def _count(theory: Theory, limits: Limits) -> object:
    # With no time limit, rewriting would give up by itself within a second.
    timed = Limits(seconds=limits.seconds or 120, cancel=limits.cancel)
    return theory.normalize(f"repeat({'l(' * 40}nil{')' * 40}, nil)", limits=timed)


_BAGS = f"{_join('++', 'X{}', 7)} =? {_join('++', 'Y{}', 7)}", "X ++ Y =? a ++ b"
_HASHES = f"{_join('xor', 'h(X{})', 12)} =? {_join('xor', 'h(Y{})', 12)}", "X xor Y =? a"
_SUMS = f"{_join('+', 'h(X{} + Z)', 11)} =? {_join('+', 'h(Y{})', 11)}", "X + a =? b"
_POWERS = f"{_join('*', 'h(exp(X{}, a))', 9)} =? {_join('*', 'h(Y{})', 9)}", "exp(X, a) =? b"
_SHARES = f"{_join('++', 'X{}', 9)} <=? " + _join("++", "'c{}'", 30)

HARD = {
    **{
        f"unify, {name}, {strategy}": _unifying(name, *problems, strategy=strategy)
        for strategy in STRATEGIES
        for name, problems in (("xor", _HASHES), ("diffie-hellman", _POWERS))
    },
    "unify, abelian-group": _unifying("abelian-group", *_SUMS),
    "unify, multiset": _unifying("multiset", *_BAGS),
    "unify, multiset, minimal": _unifying("multiset", *_BAGS, minimal=True),
    "unifiers": Hard(
        partial(builtin, "xor"), lambda t, at: list(t.unifiers(_HASHES[0], limits=at)), _HASHES[1]
    ),
    "match": Hard(
        partial(builtin, "multiset"), lambda t, at: t.match(_SHARES, limits=at), _BAGS[1]
    ),
    "variants": Hard(
        partial(builtin, "abelian-group"),
        lambda t, at: t.variants(_join("+", "X{}", 8), limits=at),
        _SUMS[1],
    ),
    "normalize": Hard(partial(Theory.parse, _COUNTER), _count, "o(B) =? o(next(nil))"),
}


def time_out(hard: Hard, theory: Theory, moment: float) -> tuple[float, LimitExceeded]:
    """The delay from the moment to the query's end, and its error."""
    return _stop(hard, theory, Limits(seconds=moment), monotonic() + moment)


def cancel(hard: Hard, theory: Theory, moment: float) -> tuple[float, LimitExceeded]:
    # Timed from when the event was due, so a query that starves the other thread pays for it.
    event, due = Event(), monotonic() + moment
    timer = Timer(moment, event.set)
    timer.start()
    try:
        return _stop(hard, theory, Limits(cancel=event), due)
    finally:
        timer.join()


def _stop(hard: Hard, theory: Theory, limits: Limits, due: float) -> tuple[float, LimitExceeded]:
    try:
        hard.ask(theory, limits)
    except LimitExceeded as error:
        if monotonic() < due:
            raise
        return monotonic() - due, error
    raise RuntimeError("the query ended by itself, so it is too easy")


@contextmanager
def interrupter() -> Iterator[Callable[[str, float], tuple[float, list[str]]]]:
    """A function that has a child ask a hard query, and sends it Ctrl-C at a moment.

    It returns the delay, and the answers to the easy problem that the same theory then gave.
    """
    ours, theirs = _SPAWN.Pipe()
    child = _SPAWN.Process(target=_serve, args=(theirs,))
    child.start()
    theirs.close()

    def interrupt(name: str, moment: float) -> tuple[float, list[str]]:
        ours.send(name)
        ours.recv()
        sleep(moment)
        sent = monotonic()
        os.kill(child.pid, signal.SIGINT)
        if not ours.poll(60):
            raise TimeoutError(f"Ctrl-C did not stop {name}")
        stopped, answers = ours.recv()
        return stopped - sent, answers

    try:
        yield interrupt
    finally:
        child.kill()
        child.join()
        ours.close()


def _serve(parent: Connection) -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    while True:
        hard = HARD[parent.recv()]
        theory = hard.theory()
        try:
            parent.send("started")
            hard.ask(theory, Limits())
        except KeyboardInterrupt:
            stopped = monotonic()
        else:
            raise RuntimeError("the query ended by itself, so it is too easy")
        parent.send((stopped, [str(answer) for answer in theory.unify(hard.easy)]))


def stopping(settings: Settings) -> Table:
    columns = ["", "time limit", "cancel", "Ctrl-C", "freeing"]
    table = Table("The longest delay in stopping", columns)
    moments = [moment for moment in _MOMENTS if moment <= settings.seconds] or [settings.seconds]
    worst = 0.0
    with interrupter() as interrupt:
        for name, hard in HARD.items():
            late, freeing = zip(*[_time_out_and_free(hard, at) for at in moments], strict=True)
            delays = [
                max(late),
                max(cancel(hard, hard.theory(), moment)[0] for moment in moments),
                max(interrupt(name, moment)[0] for moment in moments),
            ]
            table.rows.append([name, *map(duration, delays), duration(max(freeing))])
            worst = max(worst, *delays)
    table.notes.append(
        f"Each query is stopped in a new theory, after {', '.join(map(duration, moments))}. "
        f"The longest delay is {duration(worst)}; the target is 100 ms. "
        "Freeing is what it then takes to drop the error, with the search and `.partial`."
    )
    return table


def _time_out_and_free(hard: Hard, moment: float) -> tuple[float, float]:
    delay, error = time_out(hard, hard.theory(), moment)
    start = monotonic()
    del error
    return delay, monotonic() - start


def memory(settings: Settings) -> Table:
    # A process that has run other suites could grow unseen into what they have freed.
    with ProcessPoolExecutor(1, _SPAWN) as pool:
        before, after = pool.submit(_resident_sizes, 20_000, 200_000).result()
    return Table(
        "Resident memory over different queries",
        ["after 20,000", "after 200,000", "growth"],
        [[f"{size / 1e6:.1f} MB" for size in (before, after, after - before)]],
        ["The target is growth under 10 MB."],
    )


def _resident_sizes(*counts: int) -> list[int]:
    theory = builtin("xor", "multiset", "diffie-hellman", "symmetric-encryption")
    sizes = []
    for number in range(1, max(counts) + 1):
        if not theory.solve(_fresh_query(theory, number)):
            raise RuntimeError(f"query {number} lost its unifiers")
        if number in counts:
            gc.collect()
            sizes.append(_resident())
    return sizes


def _fresh_query(theory: Theory, number: int) -> Query:
    """Over variables and a constant that no other query has; one in ten is read from text."""
    app, x, y, c = theory.app, theory.fresh(), theory.fresh(), theory.literal(f"n{number}")
    match number % 5:
        case 0:
            left, right = app("pair", x, app("h", y)), app("pair", c, app("h", x))
        case 1:
            left, right = app("_xor_", x, app("h", y)), app("_xor_", c, y)
        case 2:
            left, right = app("_++_", x, y), app("_++_", c, "a")
        case 3:
            left, right = app("sdec", x, y), app("h", c)
        case _:
            left, right = app("_*_", x, c), app("exp", c, y)
    problem = f"{left} =? {right}" if number % 50 < 5 else [(left, right)]
    return theory.query(problem, strategy=STRATEGIES[number % 499] if number % 499 < 4 else "auto")


def _resident() -> int:
    return 1024 * int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(os.getpid())]))


def parallel(settings: Settings) -> Table:
    theory = builtin("xor")
    solving: dict[int, list[float]] = {1: [], 2: []}
    counting: dict[int, list[float]] = {1: [], 2: []}
    for round_ in range(settings.rounds):
        queries = _batch(theory, f"r{round_}", 64)
        for workers in (1, 2):
            with ProcessPoolExecutor(workers, _SPAWN) as pool:
                theory.solve_many(_batch(theory, "warm", 8), executor=pool)
                start = monotonic()
                outcomes = theory.solve_many(queries, executor=pool)
                solving[workers].append(monotonic() - start)
                start = monotonic()
                list(pool.map(_count, [1_000_000] * 16))
                counting[workers].append(monotonic() - start)
            for outcome in outcomes:
                if isinstance(outcome, CruError):
                    raise outcome
    table = Table("Two processes", ["", "one process", "two processes", "ratio"])
    for name, times in (("64 hard queries", solving), ("a plain loop", counting)):
        one, two = median(times[1]), median(times[2])
        table.rows.append([name, duration(one), duration(two), figure(one / two)])
    table.notes.append(
        "The queries go through `solve_many`, on a pool that has started. The target is 1.6. "
        "The loop shows what the machine itself gives."
    )
    return table


def _count(steps: int) -> int:
    return sum(len(str(step)) for step in range(steps))


def _batch(theory: Theory, prefix: str, count: int) -> list[Query]:
    left, right = _join("xor", "h(X{})", 5), _join("xor", "h(Y{})", 4)
    return [
        theory.query(f"{left} =? {right} xor h('{prefix}-{number}')") for number in range(count)
    ]
